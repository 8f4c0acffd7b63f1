"""The QSOs that the station can be heard making, whoever they were with."""

from dataclasses import dataclass
from itertools import takewhile

from audio_check.speech.notes import LIKELY_CALL, SOME_EXCHANGE, SURE_CALL, Notes, Over, evidence
from audio_check.speech.tape import Tape
from audio_check.speech.voices import Voice

_BEFORE_S = 30.0  # a searching station hears a CQ, calls, perhaps calls again, and gets its report in this time
_AFTER_S = 7.0  # the reply, and the "thanks" that follows it
_CALL_S = 1.8  # a transmission this long may hold a whole call
_CHARACTER_S = 0.45  # to say one digit of an exchange, unhurried
_COURTESY_S = 1.2  # "roger, you are"; a call takes longer
_CALLER_S = 7.0  # from the end of a caller's call to the report, with one request to repeat it
_ASKED_AGAIN_S = 6.0  # "again please" takes less than this, and a whole new QSO more
_SAME_TURN_S = 1.0  # a speaker's own pause is shorter
_TURN_GAP_S = 2.0  # in a contest, a reply comes sooner


@dataclass(frozen=True, eq=False)
class Contact:
    """A transmission in which the station gives an exchange, and the talk around it."""

    tape: Tape
    report: Over
    own: tuple[Over, ...]  # its other transmissions nearby
    received: tuple[Over, ...]

    @property
    def overs(self) -> list[Over]:
        return sorted((self.report, *self.own, *self.received), key=lambda over: over.start_s)

    @property
    def notes(self) -> Notes:
        return self.tape.notes(self.report)

    @property
    def is_answer(self) -> bool:
        """Whether the station called somebody and then gave little more than its exchange, as in search and pounce."""
        has_called = any(over.start_s < self.report.start_s and self.tape.is_signing(over) for over in self.own)
        return has_called and _is_bare(self.tape, self.report)

    def repeats(self, other: "Contact") -> bool:
        """Whether it is only the exchange, given again when the correspondent asked."""
        is_soon = 0 < self.report.start_s - other.report.end_s < _ASKED_AGAIN_S
        is_short = self.report.duration_s < other.report.duration_s + _CHARACTER_S and _is_bare(self.tape, self.report)
        has_call = evidence(self.notes.calls) >= LIKELY_CALL
        return is_soon and is_short and not has_call and self.report.channel == other.report.channel

    @property
    def replies(self) -> list[Over]:
        """What was received between the station's last transmission and its report."""
        earlier = [over for over in reversed(self.overs) if over.start_s < self.report.start_s]
        return list(takewhile(lambda over: over in self.received, earlier))

    @property
    def is_called_back(self) -> bool:
        return any(evidence(self.tape.notes(over).own_calls) >= LIKELY_CALL for over in self.replies)


def find_contacts(tape: Tape) -> list[Contact]:
    reports = {over for over in tape.overs if _is_report(tape, over)}
    return [_contact(tape, report, reports) for report in tape.overs if report in reports]


def _is_report(tape: Tape, over: Over) -> bool:
    """A clear call makes up for a slurred exchange, but a call alone is not a QSO."""
    notes, voice = tape.notes(over), tape.voice(over)
    if voice is Voice.RECEIVED or (voice is Voice.DOUBTFUL and evidence(notes.own_calls) >= SURE_CALL):
        return False  # the latter is a correspondent giving the station its report
    if evidence(notes.calls) >= max(SURE_CALL, evidence(notes.own_calls)):
        return evidence(notes.exchanges) > (0 if voice is Voice.OWN else SOME_EXCHANGE)
    is_addressed = voice is Voice.OWN and evidence(notes.calls) >= max(LIKELY_CALL, evidence(notes.own_calls))
    return tape.has_exchange(over) or (is_addressed and evidence(notes.exchanges) >= SOME_EXCHANGE)


def _contact(tape: Tape, report: Over, reports: set[Over]) -> Contact:
    around = tape.during(report.start_s - _BEFORE_S, report.end_s + _AFTER_S)
    if not tape.is_split:  # with two radios, the talk is on the report's channel
        around = [over for over in around if over.channel == report.channel]

    def is_this_qso(over: Over) -> bool:
        return over not in reports or tape.voice(over) is not Voice.OWN

    at = around.index(report)
    earlier = list(takewhile(is_this_qso, reversed(around[:at])))
    is_search = _is_bare(tape, report) or _names_station(tape, report, earlier)
    talk = _back_to_cq(tape, earlier) if is_search else _back_to_caller(tape, earlier, report)
    talk += _follow_up(tape, report, list(takewhile(is_this_qso, around[at + 1 :])))
    own = tuple(over for over in talk if tape.is_own(over))
    return Contact(tape, report, own, tuple(over for over in talk if over not in own))


def _is_bare(tape: Tape, report: Over) -> bool:
    """Whether a report is too short to hold a call as well as its exchange."""
    characters = len(next(iter(tape.notes(report).exchanges), "").replace(" ", ""))
    return report.duration_s < _COURTESY_S + _CHARACTER_S * characters


def _names_station(tape: Tape, report: Over, earlier: list[Over]) -> bool:
    """Whether the report holds the station's own call, or follows a received transmission that does."""
    received = [over for over in earlier[:1] if not tape.is_own(over)]
    return any(evidence(tape.notes(over).own_calls) >= LIKELY_CALL for over in (report, *received))


def _back_to_cq(tape: Tape, earlier: list[Over]) -> list[Over]:
    """Whoever was heard before the CQ that the station answered is not a party to this QSO."""
    talk: list[Over] = []
    has_called = has_cq = False
    for over in earlier:
        is_own = tape.is_own(over)
        is_call = not is_own and over.duration_s >= _CALL_S and evidence(tape.notes(over).own_calls) < LIKELY_CALL
        if has_cq and (is_own or is_call or talk[-1].start_s - over.end_s > _SAME_TURN_S):
            break
        talk.append(over)
        has_cq, has_called = has_cq or (has_called and is_call), has_called or is_own
    return talk


def _back_to_caller(tape: Tape, earlier: list[Over], report: Over) -> list[Over]:
    """A running station answers at once, or after asking for the call again."""
    talk = takewhile(lambda over: report.start_s - over.end_s < _CALLER_S, earlier)
    return list(takewhile(lambda over: not tape.is_signing(over), talk))


def _follow_up(tape: Tape, report: Over, later: list[Over]) -> list[Over]:
    """The correspondent's reply and the station's answer to it, but not the next CQ."""
    talk = [report]
    for over in later:
        is_own = tape.is_own(over)
        has_replied = not tape.is_own(talk[-1]) and len(talk) > 1
        if over.start_s - talk[-1].end_s > _TURN_GAP_S or (has_replied and not is_own):
            break
        talk.append(over)
        if is_own and has_replied:
            break
    return talk[1:]
