"""Recognising QSOs with no clock, in order to find one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from audio_check.decision.assignment import feature_rows, place_rows
from audio_check.decision.features import Mode
from audio_check.decision.model import load_model
from audio_check.decision.observations import Pairing
from audio_check.segments import Sighting

_LIKELY, _SURE = 0.9, 0.99  # as likely as a found QSO; and so sure that a part of the call will do
_NUMBER_WEIGHT = 0.4  # every contest has a QSO number 12, so a number alone does not time a file, but three do


def weigh_untimed(mode: Mode, pairings: Sequence[Pairing]) -> Iterator[tuple[Pairing, float]]:
    """The probability of each pairing, were it on time, against the other calls that its contact could be."""
    rows = np.hstack((feature_rows(mode, pairings), place_rows([(0.0, 0.0)] * len(pairings))))
    odds = np.exp(load_model(mode).pairing.scores(rows).mean(0)).tolist()
    rivals: dict[object, dict[str, float]] = defaultdict(dict)
    for pairing, its in zip(pairings, odds, strict=True):
        calls = rivals[pairing.contact]
        calls[pairing.qso.call] = max(its, calls.get(pairing.qso.call, 0.0))
    for pairing, its in zip(pairings, odds, strict=True):
        others = sum(each for call, each in rivals[pairing.contact].items() if call != pairing.qso.call)
        yield pairing, its / (1 + its + others)


def sight(mode: Mode, pairings: Sequence[Pairing]) -> Iterator[Sighting]:
    """A claim may be seen in several places. One good QSO is enough to time a file."""
    # Of two QSOs with one station, only the one whose exchange was sent can time the file.
    settled = {each.contact for each in pairings if each.facts.is_sent_whole}
    for pairing, chance in weigh_untimed(mode, pairings):
        facts = pairing.facts
        if pairing.contact in settled and not facts.exchange_said:
            continue
        if chance >= _LIKELY and (facts.serial_said or facts.has_call):
            is_whole = facts.call_said or facts.call_heard or (facts.exchange_said and facts.exchange_heard)
            is_sure = facts.has_call and (is_whole or chance >= _SURE)
            yield Sighting(pairing.qso, pairing.contact.file, pairing.contact.end_s, 1.0 if is_sure else _NUMBER_WEIGHT)
