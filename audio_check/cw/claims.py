"""A logged QSO as something to listen for."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from audio_check.cw.lattice import BEAM
from audio_check.cw.patterns import Match, Pattern, call_pattern, exchange_pattern
from audio_check.cw.phrases import Vocabulary, without_report
from audio_check.cw.transmissions import Transmission
from log_check.records import FieldKind, Qso

NO_MATCH = Match(BEAM, 0.0, 0.0, 0.0)


class Probe:
    """One text of a claim, and where it was found."""

    def __init__(self, pattern: Callable[[], Pattern]) -> None:
        self._pattern = pattern
        self._matches: dict[Transmission, Match] = {}

    def within(self, transmission: Transmission) -> Match:
        if (match := self._matches.get(transmission)) is None:
            match = self._matches[transmission] = self._pattern().match(transmission.lattice) or NO_MATCH
        return match

    def best(self, transmissions: Iterable[Transmission]) -> Match:
        return max(map(self.within, transmissions), key=lambda match: match.evidence - match.deficit, default=NO_MATCH)


class Claim:
    def __init__(self, qso: Qso, kinds: tuple[FieldKind, ...], own_call: Probe, *, is_numbered: bool) -> None:
        self.qso = qso
        self.is_numbered = is_numbered  # its sent exchange is its own, as with serial numbers
        self.sent_fields = without_report(qso.sent, kinds)
        self.call = Probe(partial(call_pattern, qso.call, qso.own_call))
        self.own_call = own_call
        self.sent = Probe(partial(exchange_pattern, self.sent_fields))
        self.received = Probe(partial(exchange_pattern, without_report(qso.received, kinds)))
        self._sent_apart = [Probe(partial(exchange_pattern, (field,))) for field in self.sent_fields]

    def sent_deficit(self, transmissions: Sequence[Transmission]) -> float:
        """How badly an over fits the sent exchange, whole or with pauses between its fields."""
        whole = self.sent.best(transmissions).deficit
        if not whole or len(self._sent_apart) < 2:
            return whole
        return min(whole, sum(probe.best(transmissions).deficit for probe in self._sent_apart))


def make_claims(qsos: Sequence[Qso], kinds: tuple[FieldKind, ...]) -> list[Claim]:
    own_calls = {call: Probe(partial(call_pattern, call)) for call in {qso.own_call for qso in qsos}}
    uses = Counter((qso.file, qso.sent) for qso in qsos)
    has_serials = "serial" in kinds if kinds else len(uses) > max(1, len(qsos) / 2)
    return [
        Claim(qso, kinds, own_calls[qso.own_call], is_numbered=has_serials and uses[qso.file, qso.sent] == 1)
        for qso in qsos
    ]


def vocabulary_of(claims: Sequence[Claim]) -> Vocabulary:
    codes = {field for claim in claims for field in claim.sent_fields if not field.isdigit()}
    return Vocabulary({claim.qso.own_call for claim in claims} - {""}, codes, {claim.qso.call for claim in claims})
