"""Reads a station's tapes: the speller takes all the speech, and Whisper's decoder what is then still in doubt.

The decoder knows ordinary talk, and follows real people far better. It also costs more than all the rest together,
so it is spent where a verdict depends on it.
"""

from collections.abc import Iterator, Mapping, Sequence

from audio_check.decision.sighting import weigh_untimed
from audio_check.listening.search import FEW_QSOS
from audio_check.recording import Recording
from audio_check.speech.qso.claims import PhoneClaims
from audio_check.speech.qso.contacts import PhoneContact
from audio_check.speech.qso.features import PHONE
from audio_check.speech.qso.search import PhoneSearch
from audio_check.speech.qso.tape import Tape
from audio_check.speech.recognition.adaptation import Labelled, examples_in, plain_pairings, reread, support
from audio_check.speech.recognition.combination import combined
from audio_check.speech.recognition.recogniser import Recogniser
from audio_check.speech.recognition.utterances import EncodedUtterance, Reading, Utterance

_SHARES = (0.15, 0.5, 0.85)  # the speller's, of a reading; the rest is the decoder's
_FOLLOWED = 0.4  # of the contacts that are plain. With fewer, the decoder takes down everything
_ROUNDS, _WORTH_A_ROUND = 3, 1.15  # of adapting; a round must add so much evidence for another to be tried
_LIKELY, _SURE = 0.5, 0.98  # that a contact is a claim's, before its time and the log's order are known
_AN_OPINION_S = 24.0  # of tape. With one so often, the check costs no more than Whisper's encoder would alone
_BEFORE_S, _AFTER_S = 5.0, 3.0  # around the station's overs: the correspondent's call ends, and its reply begins

_Readings = Mapping[Utterance, Reading]


class _Draft:
    """One reading of all the tapes, and the QSOs that it makes plain."""

    def __init__(
        self,
        tapes: Mapping[Recording, Sequence[Utterance]],
        claims: PhoneClaims,
        spelled: _Readings,
        decoded: _Readings,
        share: float,
    ) -> None:
        both = {each: combined([(its, 1 - share), (spelled[each], share)]) for each, its in decoded.items()}
        self.spelled, self.decoded = spelled, decoded
        self.readings = {tape: {each: both.get(each, spelled[each]) for each in its} for tape, its in tapes.items()}
        self._searches = {
            each: PhoneSearch(Tape(each.name, each.duration_s, its, claims)) for each, its in self.readings.items()
        }
        self._plain = {recording: plain_pairings(search) for recording, search in self._searches.items()}
        pairings = [each for its in self._plain.values() for each in its.values()]
        self.support = sum(map(support, pairings))
        self.plain_share = len(pairings) / sum((len(each.contacts) for each in self._searches.values()), FEW_QSOS)

    def examples(self) -> list[Labelled]:
        return [each for tape, search in self._searches.items() for each in examples_in(search, self._plain[tape])]

    def doubtful(self, recording: Recording) -> set[Utterance]:
        """What is said in and around each contact that is nobody's yet; and then the least sure, as time allows."""
        search = self._searches[recording]
        chances = dict.fromkeys((contact.record for contact in search.contacts), 0.0)
        for pairing, chance in weigh_untimed(PHONE, search.anywhere()):
            chances[pairing.contact] = max(chance, chances[pairing.contact])
        sure = [contact for contact in search.contacts if chances[contact.record] >= _SURE]
        settled, asked = (
            {each for contact in sure for over in contact.overs for each in over.utterances},
            set[Utterance](),
        )
        for contact in sorted(search.contacts, key=lambda each: chances[each.record]):
            chance, has_time = chances[contact.record], len(asked) < recording.duration_s / _AN_OPINION_S
            if chance < _LIKELY or (chance < _SURE and has_time):
                asked |= set(_around(contact)) - settled
        return asked


def _around(contact: PhoneContact) -> Iterator[Utterance]:
    tape, first = contact.tape, contact.over if contact.over.named else contact.first_call or contact.over
    near = tape.during(first.start_s - _BEFORE_S, contact.end_s + _AFTER_S)
    return (each for each in near if contact.radio in (None, tape.radio(each)))


def read_tapes(
    recogniser: Recogniser, encoded: Mapping[Recording, Sequence[EncodedUtterance]], claims: PhoneClaims
) -> dict[Recording, dict[Utterance, Reading]]:
    """A round of adapting stands only if it makes more of the log plain."""
    speller, frames = recogniser.speller, {each.utterance: each.frames for its in encoded.values() for each in its}
    tapes = {recording: [each.utterance for each in its] for recording, its in encoded.items()}

    def drafted(spelled: _Readings, decoded: _Readings) -> _Draft:
        """Where both have read everything, the speller gets the share that makes most of the log plain."""
        shares = _SHARES if len(decoded) == len(frames) else _SHARES[1:2]
        return max((_Draft(tapes, claims, spelled, decoded, share) for share in shares), key=lambda each: each.support)

    def consulted(draft: _Draft, *, about_all: bool = False) -> _Draft:
        decoded = dict(draft.decoded)
        for recording, its in tapes.items():
            asked = set(its) if about_all else draft.doubtful(recording)
            decoded |= recogniser.second_opinions(recording, asked - decoded.keys(), its)
        return drafted(draft.spelled, decoded) if len(decoded) > len(draft.decoded) else draft

    draft = drafted(dict(zip(frames, speller.read(list(frames.values())), strict=True)), {})
    if draft.plain_share < _FOLLOWED:
        draft = consulted(draft, about_all=True)
    for _ in range(_ROUNDS):
        old, new = draft, drafted({**draft.spelled, **reread(speller, draft.examples(), frames)}, draft.decoded)
        draft = new if new.support > old.support else old
        if new.support <= _WORTH_A_ROUND * old.support:
            break
    return consulted(draft).readings
