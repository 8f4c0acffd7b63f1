"""What a judge is shown of the speech. Other talk is never written down."""

from collections.abc import Iterable
from itertools import groupby

from audio_check.decision.observations import Dialogue, Facts
from audio_check.speech.qso.claims import PhoneClaim
from audio_check.speech.qso.contacts import PhoneContact
from audio_check.speech.qso.tape import Tape
from audio_check.speech.recognition.utterances import Utterance
from audio_check.speech.words.calls import as_text, call_phrase, calls_in
from audio_check.speech.words.phrases import FAINT, IS_NUMBER, Phrases, Words, is_heard
from audio_check.speech.words.spelling import written
from audio_check.speech.words.vocabulary import TALK
from log_check.audio_records import HeardExchange, HeardTurn

_CLEAR, _SURE = 0.5, 0.93  # the probability of a word that needs no mark, and of one that can contradict a log
_WRONG = 6.0  # a deficit


def as_turns(tape: Tape, utterances: Iterable[Utterance]) -> list[HeardTurn]:
    in_order = sorted(set(utterances), key=lambda each: (each.start_s, each.channel))
    return [as_turn(each, tape.words_of(each), own=tape.voices[each] > 0.5) for each in in_order]


def as_turn(utterance: Utterance, words: Words, *, own: bool) -> HeardTurn:
    start_s, end_s = round(utterance.start_s, 1), round(utterance.end_s, 1)
    return HeardTurn(start_s=start_s, end_s=end_s, channel=utterance.channel, own=own, text=text_of(words))


def text_of(words: Words) -> str:
    """As it was read, with no help from the log. `?` follows a doubtful group, and `…` is other talk."""
    bounds = {place for call in calls_in(words) for place in (call.match.first, call.match.end)}
    groups = []
    for (_, talk), run in groupby(
        words.best, lambda word: (sum(word[0] >= bound for bound in bounds), word[1] if word[1] in TALK else None)
    ):
        _, meanings, chances = zip(*run, strict=True)
        groups.append(written(meanings) + "?" * (min(chances) < _CLEAR) if talk is None else talk or "…")
    return " ".join(groups) or "…"


def dialogue(claim: PhoneClaim, contact: PhoneContact, facts: Facts) -> Dialogue:
    """Both sides, from the correspondent's last call before the exchange to the reply after it."""
    calls = [claim.call, *([call_phrase(facts.other_call)] if facts.other_call else [])]
    utterances = [each for over in contact.overs for each in over.utterances]
    utterances += [*contact.lead.utterances, *contact.reply.utterances]
    # What comes before the station's thanks or its CQ belongs to the QSO before.
    if not contact.over.named and contact.previous and (not contact.is_running or _is_called_early(calls, contact)):
        parts = (contact.previous, contact.first_call or contact.previous, contact.opening)
        utterances += [each for part in parts for each in part.utterances]
        for call in calls:
            if is_heard(match := call.within(contact.earlier)) and not is_heard(call.within(contact.opening)):
                utterances += contact.earlier.utterances[match.first : match.end]
    elif contact.over.named and contact.closing:
        utterances += contact.closing.utterances[:1]
    giving = max((contact.reply, contact.lead), key=lambda words: claim.received.within(words).evidence)
    sent = _exchange(claim.sent, contact.over.rest, agrees=facts.exchange_said, is_alone=len(contact.overs) == 1)
    received = _exchange(claim.received, giving, agrees=facts.exchange_heard, is_alone=giving is contact.reply)
    return Dialogue(as_turns(contact.tape, utterances), sent, received)


def _is_called_early(calls: Iterable[Phrases], contact: PhoneContact) -> bool:
    return any(is_heard(call.within(words)) for call in calls for words in (contact.opening, contact.earlier))


def _exchange(logged: Phrases, words: Words, *, agrees: bool, is_alone: bool) -> HeardExchange | None:
    """It is said to disagree with the log only if every word of it is there, and is beyond doubt."""
    match = logged.within(words, loose=True)
    if match.evidence < FAINT:
        return None
    if agrees:
        return HeardExchange(text=written(match.way), agrees=True)
    numbers = [(place, chance) for place, _, chance in words.best if words.chances[place, IS_NUMBER].sum() > 0.5]
    first = min(match.first, *(place for place, _ in numbers if place >= match.first - 2), len(words))
    end = max([match.end, *(place + 1 for place, _ in numbers if place < match.end + 3)])
    chances = [chance for place, _, chance in words.best if first <= place < end]
    is_plain = is_alone and len(chances) >= len(match.way) and min(chances) >= _SURE
    is_wrong = is_plain and logged.within(words).deficit >= _WRONG
    return HeardExchange(text=as_text(words, first, end), agrees=False if is_wrong else None)
