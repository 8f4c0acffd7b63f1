"""Finding the contacts that a claim may be, with or without a clock."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence

from audio_check.clock import Window
from audio_check.cw.claims import Claim
from audio_check.cw.evidence import Evidence, weigh
from audio_check.cw.partner import Voice, voices_around
from audio_check.cw.phrases import Kind, plain_number
from audio_check.cw.tape import Contact, Tape

MARGIN_S = 20.0  # around a window: from the station's exchange to the logger's stamp, in a QSO with repeats
_MAX_SHARING = 24  # claims with one call: four tours on six bands
_MAX_BLIND_PAIRS = 3000  # of claims and contacts: about a second's work


class Search:
    def __init__(self, tapes: Sequence[Tape], claims: Sequence[Claim]) -> None:
        self.tapes = {tape.file: tape for tape in tapes}
        self._claims = claims
        self._voices: dict[Contact, list[Voice]] = {}
        self._weighed: dict[tuple[Claim, Contact], Evidence] = {}
        self._by_word: dict[str, list[Claim]] = defaultdict(list)
        for claim in claims:
            self._by_word[claim.qso.call].append(claim)
            for field in claim.sent_fields if claim.is_numbered else ():
                self._by_word[plain_number(field)].append(claim)

    def anywhere(self, tape: Tape) -> list[Evidence]:
        """The QSOs that the free decoder leads to, or, failing that on a short tape, any that can be confirmed."""
        led = (self._weigh(claim, contact) for contact in tape.contacts for claim in self._suggested(contact))
        confirmed = [evidence for evidence in led if evidence.confirms]
        if confirmed or len(tape.contacts) * len(self._claims) > _MAX_BLIND_PAIRS:
            return confirmed
        every = (self._weigh(claim, contact) for contact in tape.contacts for claim in self._claims)
        return [evidence for evidence in every if evidence.confirms]

    def within(self, claim: Claim, windows: Sequence[Window]) -> Iterator[Evidence]:
        for window in windows:
            if tape := self.tapes.get(window.file):
                first, end = (
                    bisect_left(tape.contacts, time_s, key=lambda contact: contact.over.start_s)
                    for time_s in (window.start_s - MARGIN_S, window.end_s + MARGIN_S)
                )
                yield from (self._weigh(claim, contact) for contact in tape.contacts[first:end])

    def _suggested(self, contact: Contact) -> list[Claim]:
        words = [token.text for over in (contact.over, *contact.after[:1]) for token in over.tokens]
        if not contact.over.addressee:
            words += [plain_number(token.text) for token in contact.over.tokens if token.kind is Kind.NUMBER]
            heard = (each for voice in self._voices_of(contact) for each in voice.transmissions)
            words += [token.text for each in heard for token in self.tapes[contact.file].vocabulary.tokens(each.words)]
        # A word that many claims share, such as an age or a square, leads nowhere.
        return list(
            dict.fromkeys(c for word in words if len(led := self._by_word.get(word, ())) <= _MAX_SHARING for c in led)
        )

    def _voices_of(self, contact: Contact) -> list[Voice]:
        if contact not in self._voices:
            self._voices[contact] = list(voices_around(self.tapes[contact.file], contact))
        return self._voices[contact]

    def _weigh(self, claim: Claim, contact: Contact) -> Evidence:
        if (claim, contact) not in self._weighed:
            self._weighed[claim, contact] = weigh(claim, contact, self._voices_of(contact))
        return self._weighed[claim, contact]
