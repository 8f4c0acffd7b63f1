"""What to listen for, in three rounds. Each later one goes only where the earlier ones left a QSO unconfirmed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import replace

from audio_check.speech.claims import Claim, question_about
from audio_check.speech.fits import Fit
from audio_check.speech.matching import LATE_S, Matching, lies_in
from audio_check.speech.notes import SURE_CALL, UNHEARD, Over, Question
from audio_check.speech.rivals import call_carriers
from audio_check.speech.tape import Tape
from audio_check.speech.voices import Voice, may_be_own

_SHORTEST_REPORT_S = 0.8  # "five nine fifteen", gabbled
_SHORTEST_CALL_S = 1.2  # four words
_CLEAR_GAIN = 0.0  # a word below this may be another word


def own_round(claims: Sequence[Claim], tapes: Mapping[str, Tape]) -> Iterator[Question]:
    """What may be the station's own voice. That alone confirms most of a running station's QSOs."""
    near: dict[Over, list[Claim]] = defaultdict(list)
    for claim in claims:
        for span in claim.spans:
            for over in tapes[span.file].during(span.start_s, span.end_s):
                near[over].append(claim)
    for tape in tapes.values():
        possible = may_be_own(tape.overs)
        for over in tape.overs:
            if over in near and over.duration_s >= _SHORTEST_REPORT_S and over in possible:
                yield question_about(over, near[over])


def open_round(matching: Matching, languages: Sequence[str], *, correspondent_required: bool) -> Iterator[Question]:
    """Every voice where an unconfirmed QSO could be, for that QSO alone, so that no likelier call crowds it out."""
    wanted: dict[Over, list[Claim]] = defaultdict(list)
    for claim in matching.claims:
        for over in dict.fromkeys(_to_hear(claim, matching, correspondent_required=correspondent_required)):
            wanted[over].append(claim)
    for over in sorted(wanted, key=_place):
        if over.duration_s >= _SHORTEST_REPORT_S:
            yield from _second_questions(over, wanted[over], matching, languages)


def rival_round(matching: Matching) -> Iterator[Question]:
    """Reads the call afresh wherever another station than the logged one may have been worked."""
    spare = [each for claim in matching.unconfirmed() for each in matching.spare_in_gaps(claim)]
    wanted: dict[Over, list[Claim]] = defaultdict(list)
    for each in [*spare, *matching.confirmed.values()]:
        for over in _to_read(each):
            wanted[over].append(each.claim)
    for over in sorted(wanted, key=_place):
        # The logged call is tried once more too: some voices are clearer at their own speed than slowed.
        calls = question_about(over, wanted[over]).calls
        yield Question(over=over, language=matching.tapes[over.file].language_near(over), calls=calls, any_call=True)


def _second_questions(
    over: Over, claims: Sequence[Claim], matching: Matching, languages: Sequence[str]
) -> Iterator[Question]:
    tape = matching.tapes[over.file]
    question = replace(question_about(over, claims), slowed=True, language=tape.language_near(over))
    if tape.voice(over) is not Voice.OWN:
        received = tuple(dict.fromkeys(claim.received for claim in claims if matching.is_part_of_contact(over)))
        # Unless it is known to be a reply, it may be the station's own report in a voice that was mistaken.
        yield replace(question, exchanges=received or question.exchanges)
    elif matching.is_report(over):
        yield question
    elif not tape.is_signing(over) and over.duration_s >= _SHORTEST_CALL_S:  # it may be in the other language
        yield from (replace(question, language=language) for language in languages)


def _to_hear(claim: Claim, matching: Matching, *, correspondent_required: bool) -> Iterator[Over]:
    if confirmed := matching.confirmed.get(claim):
        if correspondent_required or confirmed.said < SURE_CALL:
            yield from confirmed.contact.received
        return
    for gap in matching.gaps(claim):
        yield from (over for over in matching.tapes[gap.file].during(gap.start_s, gap.end_s) if lies_in(over, gap))
    for span in claim.spans:  # the log's time may be wrong, and lie where no other QSO made anyone listen
        tape = matching.tapes[span.file]
        around = tape.during(span.start_s - LATE_S, span.end_s + LATE_S)
        yield from (over for over in around if tape.notes(over) is UNHEARD and tape.voice(over) is not Voice.RECEIVED)
    for each in matching.fits[claim]:
        if matching.is_spare(each.contact) and not matching.is_expected(each.contact):
            yield from each.contact.overs


def _to_read(each: Fit) -> list[Over]:
    call, contact = each.claim.qso.call, each.contact
    spots = [notes.calls[call] for notes in map(contact.tape.notes, contact.overs) if call in notes.calls]
    if any(min(spot.gains) > _CLEAR_GAIN and spot.evidence >= SURE_CALL for spot in spots):
        return []
    return [over for over in call_carriers(each) if over.duration_s >= _SHORTEST_CALL_S]


def _place(over: Over) -> tuple[str, float, int]:
    return over.file, over.start_s, over.channel
