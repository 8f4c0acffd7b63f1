"""Gathering one listener's observations from all the files of a station."""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import Protocol, TypeVar

from audio_check.clock import Clock, Sighting, Window
from audio_check.decision.observations import Facts, Observations, Pairing, Vigil
from audio_check.decision.sighting import sight
from log_check.audio_records import HeardTurn
from log_check.records import Qso

_Claim = TypeVar("_Claim", contravariant=True)


class FileSearch(Protocol[_Claim]):
    """One file, as the listener of one mode has read it."""

    @property
    def traits(self) -> Mapping[str, float]: ...

    def anywhere(self) -> Sequence[Pairing]:
        """With the claims that the tape itself leads to."""

    def exhaustively(self) -> Sequence[Pairing]:
        """With every claim, if the tape or the log is short."""

    def within(self, claim: _Claim, windows: Sequence[Window]) -> Sequence[Pairing]: ...

    def vigil(self, claim: _Claim, window: Window, *, is_plain: bool) -> Vigil: ...


def sightings_in(mode: str, search: FileSearch[_Claim]) -> list[Sighting]:
    seen = list(sight(mode, search.anywhere()))
    return seen if any(each.weight == 1 for each in seen) else list(sight(mode, search.exhaustively()))


def observe_claims(
    mode: str,
    searches: Mapping[str, FileSearch[_Claim]],
    claims: Mapping[Qso, _Claim],
    clock: Clock,
    foreign: Container[str],
    turns: Callable[[Qso, str, float, float], Sequence[HeardTurn]],
    progress: Callable[[float], None],
) -> Observations:
    """`foreign` are the files that are another station's."""
    pairings: list[Pairing] = []
    vigils = {}
    timed = {file: search for file, search in searches.items() if clock.is_timed(file)}
    for done, (qso, claim) in enumerate(claims.items(), 1):
        windows = [window for window in clock.windows(qso.minute) if window.file in searches]
        its = [each for file, s in timed.items() for each in s.within(claim, [w for w in windows if w.file == file])]
        is_plain = any(_is_plain(each.facts) for each in its)
        watched = [searches[window.file].vigil(claim, window, is_plain=is_plain) for window in windows]
        vigils[qso] = max(watched, key=lambda each: (bool(each.at), each.call_heard), default=Vigil())
        pairings += its
        progress(done / len(claims))
    untimed = [search for file, search in searches.items() if not (file in timed or file in foreign)]
    return Observations(
        mode=mode,
        pairings=pairings,
        untimed=[each for search in untimed for each in search.exhaustively()],
        vigils=vigils,
        traits={file: search.traits for file, search in searches.items()},
        turns=turns,
    )


def _is_plain(facts: Facts) -> bool:
    return facts.exchange_said and (facts.call_said or (facts.call_heard and facts.serial_said))
