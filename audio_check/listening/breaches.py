"""Breaches of the rules of operating, whatever the mode in which the station was heard to commit them."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct
from msgspec.structs import astuple

from audio_check.clock import Clock
from audio_check.findings import merged
from log_check.audio_records import AudioTerms, Finding
from log_check.problems import Text, joined, tr

_OVERLAP_S = 0.5  # switching between radios, and a stray sound at the end of each, overlap two messages by less
_LONGEST_S, _ONE_EVENT_S = 120.0, 15.0  # no over lasts longer; overlaps within one QSO's time are one event
SURELY_OWN = 0.95  # a finding can disqualify, so it takes twenty to one that the signal is the station's
OWN_SHARE = 0.25  # of a foreign call's signings, or of the contacts: with more, the recording is the station's

OWN_CALL = tr("its own call")
THEIR_CALL = tr("the correspondent's call")
EXCHANGE = tr("its exchange")


class Emission(Struct, frozen=True):
    """A transmission that is beyond doubt the station's, and was on this channel's radio alone."""

    file: str
    channel: int
    words_s: Sequence[tuple[float, float]]  # the start and end of each


class Signer(Struct, frozen=True):
    """The call that another station's recording signs, and where it first does."""

    call: str
    start_s: float
    end_s: float


def two_signals(emissions: Iterable[Emission]) -> list[Finding]:
    return merged(_overlaps(sorted(emissions, key=_place)), _ONE_EVENT_S)


def _overlaps(emissions: Sequence[Emission]) -> Iterator[Finding]:
    message = tr("The station's own signal is on both channels at once: two signals may have been on the air.")
    for place, later in enumerate(emissions):
        first = bisect_left(emissions, (later.file, later.words_s[0][0] - _LONGEST_S), key=_place)
        for earlier in (each for each in emissions[first:place] if each.channel != later.channel):
            # One radio may send in a pause of the other, so only words that sound together count.
            shared = [(max(a[0], b[0]), min(a[1], b[1])) for a in earlier.words_s for b in later.words_s]
            shared = [(start_s, end_s) for start_s, end_s in shared if end_s > start_s]
            if sum(end_s - start_s for start_s, end_s in shared) > _OVERLAP_S:
                start_s, end_s = shared[0][0], shared[-1][1]
                yield Finding(kind="two-signals", message=message, file=later.file, start_s=start_s, end_s=end_s)


def _place(emission: Emission) -> tuple[str, float]:
    return emission.file, emission.words_s[0][0]


def early_transmissions(
    file: str, turns_s: Iterable[tuple[float, float]], clock: Clock, terms: AudioTerms
) -> list[Finding]:
    if not (terms.silence_before_min and terms.tours and clock.is_timed(file)):
        return []
    minutes, segment = terms.silence_before_min, clock.segments[file][0]
    message = tr("The station transmitted in the %(minutes)s minutes before the start.", minutes=minutes)
    contest_s = segment.file_s(min(first for first, _ in terms.tours) * 60)
    slack_s = segment.doubt_s + clock.slack_s
    return merged(
        Finding(kind="early-transmission", message=message, file=file, start_s=start_s, end_s=end_s)
        for start_s, end_s in turns_s
        if contest_s - minutes * 60 + slack_s < start_s < contest_s - slack_s
    )


def personal_call(call: str, file: str, start_s: float, end_s: float) -> Finding:
    message = tr("The station sent %(call)s, the personal call of one of its operators.", call=call)
    return Finding(kind="personal-call", message=message, file=file, start_s=start_s, end_s=end_s)


def incomplete_exchange(call: str, omitted: Sequence[Text], file: str, start_s: float, end_s: float) -> Finding:
    parts = joined(", ", *omitted)
    message = tr("In the QSO with %(call)s the station did not send in full: %(parts)s.", call=call, parts=parts)
    return Finding(kind="incomplete-exchange", message=message, file=file, start_s=start_s, end_s=end_s)


def wrong_station(signer: Signer, own_call: str, file: str) -> Finding:
    call, start_s, end_s = astuple(signer)
    message = tr("This is a recording of %(call)s, not of %(own_call)s.", call=call, own_call=own_call)
    return Finding(kind="wrong-station", message=message, file=file, start_s=start_s, end_s=end_s)
