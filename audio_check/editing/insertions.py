"""QSOs whose sound is unlike that of the QSOs before and after them, as sound that was added afterwards is.

A change of antenna, filter or sidetone lasts, so it makes a QSO differ from one side only.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import isnan, nan
from statistics import median
from typing import NamedTuple

from audio_check.editing.fingerprints import Fingerprint
from log_check.audio_records import Counterpart, Finding
from log_check.problems import Text, joined, tr

_NEIGHBOURS, _FEWEST = 7, 3  # on either side: enough to outvote a few forged QSOs, and the least to go by
_SPREADS = 5.0  # a deviation must also be so many times that among the neighbours themselves
_UNSTEADY_SHARE = 0.25  # of the neighbours, whose overs disagree with each other


class Trait(NamedTuple):
    least: float  # deviation, set beyond what honest simulated tapes show
    sign: int  # of a deviation that added sound would cause; 0 for either
    label: Text


# A listener gives those that it can measure.
TRAITS = {
    "muting_db": Trait(13.0, -1, tr("the receiver's muting while the station sends, dB")),
    "level_db": Trait(0.6, 0, tr("the sidetone's level, dB")),
    "pitch_hz": Trait(1.8, 0, tr("the sidetone's pitch, Hz")),
    "overtone_db": Trait(14.0, 0, tr("the sidetone's third harmonic, dB")),
    "gain_db": Trait(4.0, 1, tr("the correspondent's level over the loudest that the gain control lets by, dB")),
    "floor_db": Trait(18.0, 1, tr("the noise under the station's own voice, dB")),
    "treble_db": Trait(26.0, 1, tr("the correspondent's voice above the receiver's filter, dB")),
}


def insertion_findings(fingerprints: Sequence[Fingerprint]) -> Iterator[Finding]:
    found = sorted((each for each in fingerprints if each.is_found), key=lambda each: each.start_s)
    radios = defaultdict(list)
    for each in found:
        radios[_radio_of(each)].append(each)
    for qsos in radios.values():
        odd: dict[int, list[Text]] = defaultdict(list)
        for name, trait in TRAITS.items():
            places = [place for place, each in enumerate(qsos) if not isnan(each.sound.traits.get(name, nan))]
            values = [qsos[place].sound.traits[name] for place in places]
            for index, usual in _outliers(values, trait):
                if _is_explained(qsos[places[index]], name, found):
                    continue
                odd[places[index]].append(
                    tr(
                        "%(trait)s: %(value)s against %(usual)s",
                        trait=trait.label,
                        value=f"{values[index]:.1f}",
                        usual=f"{usual:.1f}",
                    )
                )
        for place, measures in sorted(odd.items()):
            usual_qso = min((n for n in range(len(qsos)) if n not in odd), key=lambda n: abs(n - place), default=place)
            yield _finding(qsos[place], qsos[usual_qso], measures)


def _radio_of(each: Fingerprint) -> tuple[object, ...]:
    """Two radios on one channel may have a sidetone each, and are on different bands."""
    return each.file, each.radio, each.qso.band, each.qso.mode


def _is_explained(odd: Fingerprint, name: str, found: Sequence[Fingerprint]) -> bool:
    """Whether the measure is unsteady at that time, or the value is the usual one on another band."""
    same_file = [each for each in found if each.file == odd.file and name in each.sound.traits]
    place = next(place for place, each in enumerate(same_file) if each is odd)
    near = same_file[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS + 1]
    others = (each.sound.traits[name] for each in near if _radio_of(each) != _radio_of(odd))
    alike = sum(abs(value - odd.sound.traits[name]) < TRAITS[name].least / 2 for value in others)
    return alike >= _FEWEST or sum(isnan(each.sound.traits[name]) for each in near) > _UNSTEADY_SHARE * len(near)


def _outliers(values: Sequence[float], trait: Trait) -> Iterator[tuple[int, float]]:
    """Each with the value that is usual around it."""
    for index, value in enumerate(values):
        before, after = values[max(0, index - _NEIGHBOURS) : index], values[index + 1 : index + 1 + _NEIGHBOURS]
        # At the end of a file, a change that lasts cannot be told from one that does not.
        if min(len(before), len(after)) < 1 or len(before) + len(after) < 2 * _FEWEST:
            continue
        usual = median([*before, *after])
        spread = median(abs(each - usual) for each in (*before, *after))
        least, sides = max(trait.least, _SPREADS * spread), [median(each) for each in (before, after)]
        sign = trait.sign or (1 if value > usual else -1)
        is_return = trait.sign or abs(sides[0] - sides[1]) < trait.least / 2
        if is_return and all(sign * (value - side) > least for side in sides):
            yield index, usual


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
