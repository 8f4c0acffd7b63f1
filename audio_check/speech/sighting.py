"""Times a file: samples its transmissions and listens in each for any call of the log."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from msgspec.structs import replace

from audio_check.clock import Sighting
from audio_check.listener import Progress
from audio_check.speech.claims import Claim, question_about
from audio_check.speech.notes import SURE_CALL, Notes, Over, evidence

if TYPE_CHECKING:
    from audio_check.speech.ear import Ear

# A file is sampled in stretches, one sighting each: enough of them to fix the clock to a few seconds, and none so
# long that a pause in the recording could hide in it for more than a few QSOs.
_STRETCHES = 12
_SHORTEST_STRETCH_S, _LONGEST_STRETCH_S = 20.0, 180.0
_TRIES_A_STRETCH = 8
_ENOUGH_TRIES, _ENOUGH_SHARE = 3, 0.6  # the search ends early once this share of the stretches has a sighting
_ANSWER_GAP_S = 1.5  # an answer follows at once; an unanswered CQ does not
_CALL_AND_EXCHANGE_S = 4.0
_REPORT_S = 2.5  # at least, for a call and an exchange
_HEARD_WEIGHT = 0.5  # a station is also heard before and after it is worked, or never worked at all


def sight_file(ear: "Ear", overs: Sequence[Over], claims: Sequence[Claim], progress: Progress) -> list[Sighting]:
    untried = _stretches(overs)
    sightings: list[Sighting] = []
    enough = _ENOUGH_SHARE * len(untried)
    for attempt in range(_TRIES_A_STRETCH):
        if attempt >= _ENOUGH_TRIES and len({each.time_s for each in sightings}) >= enough:
            break
        untried = [stretch for stretch in untried if attempt < len(stretch)]
        questions = [replace(question_about(stretch[attempt], claims), exchanges=()) for stretch in untried]
        found = [
            _sightings(each.over, notes, claims) for each, notes in zip(questions, ear.ask(questions), strict=True)
        ]
        sightings += [sighting for of_stretch in found for sighting in of_stretch]
        untried = [stretch for stretch, of_stretch in zip(untried, found, strict=True) if not of_stretch]
        progress((attempt + 1) / _TRIES_A_STRETCH)
    return sightings


def _stretches(overs: Sequence[Over]) -> list[list[Over]]:
    """The transmissions of each stretch, those likeliest to hold a correspondent's call first."""
    if not overs:
        return []
    length_s = min(max((overs[-1].end_s - overs[0].start_s) / _STRETCHES, _SHORTEST_STRETCH_S), _LONGEST_STRETCH_S)
    close = [pair for pair in pairwise(overs) if pair[1].start_s - pair[0].end_s < _ANSWER_GAP_S]
    answering, answered = {later for _, later in close}, {earlier for earlier, _ in close}
    stretches = defaultdict(list)
    for over in overs:
        stretches[over.start_s // length_s].append(over)

    def own_first(over: Over) -> tuple[bool, bool, float]:
        in_dialogue = over in answering and over in answered
        return not in_dialogue, not over.sound.muted, abs(over.duration_s - _CALL_AND_EXCHANGE_S)

    def received_first(over: Over) -> tuple[bool, bool, float]:
        return over not in answered, over.sound.muted, -over.sound.above_floor_db * min(over.duration_s, 3)

    # A running station says its correspondents' calls itself; a searching one only hears them.
    orders = [
        zip(sorted(each, key=own_first), sorted(each, key=received_first), strict=True) for each in stretches.values()
    ]
    return [list(dict.fromkeys(over for pair in order for over in pair)) for order in orders]


def _sightings(over: Over, notes: Notes, claims: Sequence[Claim]) -> list[Sighting]:
    call = next(iter(notes.calls), None)
    if call is None or evidence(notes.calls, call) < max(SURE_CALL, evidence(notes.own_calls)):
        return []
    is_worked = over.sound.muted and notes.calls[call].is_beyond_doubt and over.duration_s >= _REPORT_S
    weight = 1.0 if is_worked else _HEARD_WEIGHT
    return [Sighting(claim.qso, over.file, over.end_s, weight) for claim in claims if claim.qso.call == call]
