"""Breaches of the rules of operating, whatever the mode in which the station was heard to commit them."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct
from msgspec.structs import astuple

from audio_check.clock import STAMP_SLACK_S, Clock
from audio_check.findings import merged
from log_check.audio_records import AudioTerms, Finding
from log_check.problems import Text, both

_OVERLAP_S = 0.5  # switching between radios, and a stray sound at the end of each, overlap two messages by less
_LONGEST_S, _ONE_EVENT_S = 120.0, 15.0  # no over lasts longer; overlaps within one QSO's time are one event
SURELY_OWN = 0.95  # a finding can disqualify, so it takes twenty to one that the signal is the station's
OWN_SHARE = 0.25  # of a foreign call's signings, or of the contacts: with more, the recording is the station's

OWN_CALL = both("its own call", "свой позывной")
THEIR_CALL = both("the correspondent's call", "позывной корреспондента")
EXCHANGE = both("its exchange", "контрольный номер")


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
    message = both(
        "The station's own signal is on both channels at once: two signals may have been on the air.",
        "Собственный сигнал станции слышен в обоих каналах одновременно: возможно, в эфире было два сигнала.",
    )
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
    message = both(
        f"The station transmitted in the {minutes} minutes before the start.",
        f"Станция работала на передачу в последние {minutes} мин перед стартом.",
    )
    contest_s = segment.file_s(min(first for first, _ in terms.tours) * 60)
    slack_s = segment.doubt_s + STAMP_SLACK_S
    return merged(
        Finding(kind="early-transmission", message=message, file=file, start_s=start_s, end_s=end_s)
        for start_s, end_s in turns_s
        if contest_s - minutes * 60 + slack_s < start_s < contest_s - slack_s
    )


def personal_call(call: str, file: str, start_s: float, end_s: float) -> Finding:
    message = both(
        f"The station sent {call}, the personal call of one of its operators.",
        f"Станция передала {call} — личный позывной одного из своих операторов.",
    )
    return Finding(kind="personal-call", message=message, file=file, start_s=start_s, end_s=end_s)


def incomplete_exchange(call: str, omitted: Sequence[Text], file: str, start_s: float, end_s: float) -> Finding:
    en, ru = (", ".join(each[language] for each in omitted) for language in ("en", "ru"))
    message = both(
        f"In the QSO with {call} the station did not send in full: {en}.",
        f"В связи с {call} станция не передала полностью: {ru}.",
    )
    return Finding(kind="incomplete-exchange", message=message, file=file, start_s=start_s, end_s=end_s)


def wrong_station(signer: Signer, own_call: str, file: str) -> Finding:
    call, start_s, end_s = astuple(signer)
    message = both(f"This is a recording of {call}, not of {own_call}.", f"Это запись станции {call}, а не {own_call}.")
    return Finding(kind="wrong-station", message=message, file=file, start_s=start_s, end_s=end_s)
