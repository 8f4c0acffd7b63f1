"""The Morse that a logged QSO should leave on the tape."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import partial
from typing import Any

from audio_check.cw.morse.lattice import BEAM
from audio_check.cw.morse.patterns import Match, Pattern, call_pattern, exchange_pattern
from audio_check.cw.morse.tokens import Vocabulary, values_of, without_report
from audio_check.cw.signal.transmissions import Transmission
from audio_check.listening.claims import Claim, Claims
from log_check.records import FieldKind, Qso

NO_MATCH = Match(BEAM, 0.0, 0.0, 0.0)  # its deficit is that at which a lattice drops a reading
HEARD = 8.0  # evidence in nats, 3,000 to 1, from which a text counts as heard
FITS = 4.0  # a deficit. One wrong mark in a clear signal costs 10 or more
FAINT = 3.0  # evidence that only supports what other evidence says
_WRONG = 9.0  # deficit from which it is something else that was heard


def is_heard(match: Match) -> bool:
    return match.evidence >= HEARD and match.deficit < _WRONG


class SoughtText:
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


class CwClaim(Claim):
    def __init__(self, own_calls: Mapping[str, SoughtText], *args: Any) -> None:
        super().__init__(*args)
        qso, kinds = self.qso, self.kinds
        self.sent_fields = without_report(qso.sent, kinds)
        self.sent_values = {value for field in self.sent_fields for value in values_of(field)}
        self.sent_digits = {value for field in self.sent_fields if field.isdigit() for value in values_of(field)}
        self.call = SoughtText(partial(call_pattern, qso.call, qso.own_call))
        self.own_call = own_calls[qso.own_call]
        self.sent = SoughtText(partial(exchange_pattern, self.sent_fields))
        self.received_fields = without_report(qso.received, kinds)
        self.received = SoughtText(partial(exchange_pattern, self.received_fields))
        self._sent_apart = [SoughtText(partial(exchange_pattern, (field,))) for field in self.sent_fields]

    def sent_deficit(self, transmissions: Sequence[Transmission], numbers: Set[str]) -> float:
        """How badly an over, in which `numbers` were read, fits the sent exchange: whole, or field by field."""
        if self.sent_values and self.sent_values <= numbers:
            return 0.0
        whole = self.sent.best(transmissions).deficit
        if not whole or len(self._sent_apart) < 2:
            return whole
        return min(whole, sum(text.best(transmissions).deficit for text in self._sent_apart))


class CwClaims(Claims[CwClaim]):
    def __init__(self, qsos: Sequence[Qso], kinds: tuple[FieldKind, ...]) -> None:
        own_calls = {call: SoughtText(partial(call_pattern, call)) for call in {qso.own_call for qso in qsos}}
        super().__init__(qsos, kinds, partial(CwClaim, own_calls))
        claims = self.all
        self.by_word: dict[str, list[CwClaim]] = defaultdict(list)  # by call, and by serial
        for claim in claims:
            for word in (claim.qso.call, *sorted(claim.sent_values if claim.is_numbered else ())):
                self.by_word[word].append(claim)
        codes = {field for claim in claims for field in claim.sent_fields if not field.isdigit()}
        sent = {(claim.qso.call, value) for claim in claims for value in claim.sent_values}
        self.vocabulary = Vocabulary({qso.own_call for qso in qsos} - {""}, codes, {qso.call for qso in qsos}, sent)
