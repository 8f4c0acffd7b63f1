"""A log's QSOs as something to listen for."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from log_check.records import FieldKind, Qso

_FEW_QSOS, _RAREST = 10, 4.0  # a short log cannot show that an exchange is rare, and the model knows no long ones
MAX_EDITS = 4  # further apart, two calls are simply different


class Claim:
    """A mode adds the texts that it listens for."""

    def __init__(self, qso: Qso, kinds: tuple[FieldKind, ...], is_numbered: bool, rarity: float) -> None:
        self.qso, self.kinds = qso, kinds
        self.is_numbered = is_numbered  # its sent exchange is its own, as with serial numbers
        self.rarity = rarity  # of its received exchange in the log, in nats


ClaimT = TypeVar("ClaimT", bound=Claim)


class Claims(Generic[ClaimT]):
    """The lines of a log that are in one mode."""

    def __init__(self, qsos: Sequence[Qso], kinds: tuple[FieldKind, ...], make: Callable[..., ClaimT]) -> None:
        qsos = list(dict.fromkeys(qsos))
        uses, received = Counter((qso.file, qso.sent) for qso in qsos), Counter(qso.received for qso in qsos)
        self.has_serials = "serial" in kinds if kinds else len(uses) > max(1, len(qsos) / 2)
        self.of: dict[Qso, ClaimT] = {}
        for qso in qsos:
            rarity = min(_RAREST, math.log((len(qsos) + _FEW_QSOS) / received[qso.received]))
            self.of[qso] = make(qso, kinds, self.has_serials and uses[qso.file, qso.sent] == 1, rarity)
        self.all, self._make = list(self.of.values()), make

    def like(self, qso: Qso, model: Qso) -> ClaimT:
        """A claim that is not in the log, and is heard as one of its lines would be."""
        its = self.of[model]
        return self._make(qso, its.kinds, its.is_numbered, its.rarity)
