"""QSOs whose sound is unlike that of the QSOs before and after them, as sound that was added afterwards is.

A change of antenna, filter or sidetone lasts, so it makes a QSO differ from one side only.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from audio_check.editing.fingerprints import Fingerprint, Measure
from log_check.audio_records import Counterpart, Finding
from log_check.problems import Text, joined, tr

_NEIGHBOURS, _ON_BAND = 7, 4  # QSOs on either side, of all bands and of its own: enough to outvote a few forged ones
_FEWEST = 6  # measures among the neighbours
_SPREADS = 4.0  # a deviation must also be so many times that among the neighbours themselves
_ALIKE_SHARE = 0.3  # of the neighbours' overs. A value that more of them have is one of the station's own
_VOTES, _SURE_VOTES = 3, 5  # make a finding, if other QSOs are odd too; and by themselves
_ODD_SHARE = 0.01  # of a long tape's QSOs, that may have the fewer votes by chance


class Trait(NamedTuple):
    least: float  # deviation, set beyond what honest simulated tapes show
    sign: int  # of a deviation that added sound would cause; 0 for a setting, which the operator may turn either way
    # Of the exchange alone, which another signal may have spoilt; and when a second over deviates as it does.
    votes: tuple[int, int]
    label: Text


# A listener gives those that it can measure.
TRAITS = {
    "muting_db": Trait(12.0, -1, (2, 5), tr("the receiver's muting while the station sends, dB")),
    "gaps_db": Trait(12.0, -1, (0, 3), tr("the sound between the station's letters, dB")),
    "hang_db": Trait(14.0, -1, (1, 3), tr("the rise of the noise at the moment when the receiver usually opens, dB")),
    "level_db": Trait(0.5, 0, (1, 3), tr("the sidetone's level, dB")),
    "pitch_hz": Trait(2.5, 0, (1, 3), tr("the sidetone's pitch, Hz")),
    "overtone_db": Trait(12.0, 0, (0, 1), tr("the sidetone's third harmonic, dB")),
    "gain_db": Trait(
        4.0, 1, (3, 3), tr("the correspondent's level over the loudest that the gain control lets by, dB")
    ),
    "floor_db": Trait(14.0, 1, (0, 3), tr("the noise under the station's own voice, dB")),
}


class _Neighbours(NamedTuple):
    """The QSOs that were found around one. Two radios on one channel may have a sidetone each, and a band each."""

    sides: tuple[list[Fingerprint], list[Fingerprint]]  # before and after it on its band
    near: list[Fingerprint]  # on any band


def insertion_findings(fingerprints: Sequence[Fingerprint]) -> Iterator[Finding]:
    radios: dict[tuple[str, int, str], dict[float, Fingerprint]] = defaultdict(dict)
    for each in sorted(fingerprints, key=lambda each: (each.start_s, not each.is_found)):
        radios[each.file, each.radio, each.qso.mode].setdefault(each.start_s, each)
    for by_start in radios.values():
        qsos = list(by_start.values())
        voted = {each.start_s: _oddities(each, around) for each, around in _with_neighbours(qsos)}
        is_pattern = sum(votes >= _VOTES for votes, _ in voted.values()) > max(1, _ODD_SHARE * len(qsos))
        odd = {at_s: its for at_s, (votes, its) in voted.items() if votes >= (_VOTES if is_pattern else _SURE_VOTES)}
        usual = [each for each in qsos if each.is_found and each.start_s not in odd]
        for start_s, measures in odd.items():
            one = by_start[start_s]
            beside = min(usual, key=lambda e: (e.qso.band != one.qso.band, abs(e.start_s - start_s)), default=one)
            yield _finding(one, beside, measures)


def _with_neighbours(qsos: Sequence[Fingerprint]) -> Iterator[tuple[Fingerprint, _Neighbours]]:
    found = [each for each in qsos if each.is_found]
    by_band = defaultdict(list)
    for each in found:
        by_band[each.qso.band].append(each)
    for each in qsos:
        before, after = _around(found, each, _NEIGHBOURS)
        yield each, _Neighbours(_around(by_band[each.qso.band], each, _ON_BAND), before + after)


def _around(qsos: list[Fingerprint], one: Fingerprint, count: int) -> tuple[list[Fingerprint], list[Fingerprint]]:
    end, first = (bisect(qsos, one.start_s, key=lambda each: each.start_s) for bisect in (bisect_left, bisect_right))
    return qsos[max(0, end - count) : end], qsos[first : first + count]


def _oddities(qso: Fingerprint, neighbours: _Neighbours) -> tuple[int, list[Text]]:
    """Their votes, and each in words."""
    exchange, *others = qso.sound.overs
    votes, oddities = 0, []
    for name, measure in exchange.items():
        trait, sides = TRAITS[name], [its for side in neighbours.sides if (its := _values(side, name))]
        usual = _Usual(trait, sides, _values(neighbours.near, name))
        if deviation := usual.deviation(measure):
            again = (each[name] for each in others if name in each and usual.deviation(each[name]))
            is_borne_out = any(trait.sign or abs(each.value - measure.value) < abs(deviation) / 3 for each in again)
            votes += trait.votes[is_borne_out]
            value, other = f"{measure.value:.1f}", f"{measure.value - deviation:.1f}"
            oddities.append(tr("%(trait)s: %(value)s against %(usual)s", trait=trait.label, value=value, usual=other))
    return votes, oddities


def _values(qsos: Sequence[Fingerprint], name: str) -> list[float]:
    return [over[name].value for each in qsos for over in each.sound.overs if name in over]


class _Usual(NamedTuple):
    """One trait among the neighbours."""

    trait: Trait
    sides: list[list[float]]
    near: list[float]

    def deviation(self, measure: Measure) -> float:
        """From the nearer side; 0 unless it lies beyond both, and few of the neighbours come near it."""
        trait, value = self.trait, measure.value
        offs = [value - median(side) for side in self.sides]
        # A setting that does not return to what it was has simply been changed.
        is_steady = trait.sign or (len(offs) > 1 and abs(offs[0] - offs[1]) < trait.least)
        if not (offs and is_steady and len(self.near) >= _FEWEST and min(offs) * max(offs) > 0):
            return 0.0
        off, on_band = min(offs, key=abs), [each for side in self.sides for each in side]
        if off * trait.sign < 0 or abs(off) <= trait.least + measure.error:
            return 0.0
        middle = median(on_band)
        spread = median(abs(each - middle) for each in on_band)
        distances = ((value - each) * trait.sign if trait.sign else abs(value - each) for each in self.near)
        is_rare = sum(each < abs(off) / 2 for each in distances) <= _ALIKE_SHARE * len(self.near)
        return off if is_rare and abs(off) > _SPREADS * spread else 0.0


def _finding(odd: Fingerprint, usual: Fingerprint, measures: Sequence[Text]) -> Finding:
    message = tr(
        "The QSO with %(call)s on line %(line)s sounds unlike those before and after it, as sound that was added "
        "later does (%(measures)s). A second key or microphone, or a setting changed for one QSO, could also cause it.",
        call=odd.qso.call,
        line=odd.qso.line,
        measures=joined("; ", *measures),
    )
    return Finding(
        kind="inserted-audio",
        message=message,
        file=odd.file,
        start_s=round(odd.start_s, 1),
        end_s=round(odd.end_s, 1),
        beside=Counterpart(file=usual.file, start_s=round(usual.start_s, 1)),
    )
