"""What the station's own speech shows about the rules of operating, and about whose tape it is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rapidfuzz.distance import Levenshtein

from audio_check.clock import Clock
from audio_check.decision.observations import Pairing
from audio_check.listening import breaches
from audio_check.speech.qso.contacts import PhoneContact
from audio_check.speech.qso.tape import Over, Tape
from audio_check.speech.words.calls import call_phrase, calls_in
from audio_check.speech.words.phrases import FAINT, is_heard
from log_check.audio_records import AudioTerms, Finding
from log_check.problems import Text

_SURE_BY_SOUND = 2.0  # nats: by its sound alone, a voice is the station's at seven to one
_CLEAR, _PLAIN = 0.5, 0.75  # the probability of a word
_CENTRED_SHARE = 0.2  # of the overs. With more on both channels, a channel does not tell the radio
_EDGE_S = 0.1  # by which the start and end of speech may be misjudged
_SIGNING_GAP_S = 60.0  # a running station signs before or after each QSO
_MIN_SIGNINGS = 3  # a misreading does not give the same wrong call so often


def emissions(tape: Tape) -> Iterator[breaches.Emission]:
    """The finding can disqualify, so the voice and its words must both be unmistakable."""
    is_centred = sum(bool(over.utterances[0].copy_odds) for over in tape.overs) > _CENTRED_SHARE * len(tape.overs)
    for over in () if tape.is_split or is_centred else filter(_is_surely_own, tape.overs):
        sure = [
            e
            for e in over.utterances
            if tape.voices[e] >= breaches.SURELY_OWN and e.own_odds >= _SURE_BY_SOUND and not e.copy_odds
        ]
        if sure:
            yield breaches.Emission(tape.file, over.channel, [(e.start_s + _EDGE_S, e.end_s - _EDGE_S) for e in sure])


def speaking_findings(
    tape: Tape, confirmed: Sequence[tuple[PhoneContact, Pairing]], clock: Clock, terms: AudioTerms
) -> Iterator[Finding]:
    sure = [over for over in tape.overs if _is_surely_own(over)]
    yield from breaches.early_transmissions(tape.file, ((over.start_s, over.end_s) for over in sure), clock, terms)
    for call in sorted(set(terms.personal_calls) - tape.claims.own_calls):
        for over in sure:
            is_signed = any(each.text == call and not each.is_addressed for each in calls_in(over.rest))
            if is_signed and call not in tape.claims.logged and is_heard(call_phrase(call).within(over.rest)):
                yield breaches.personal_call(call, tape.file, over.start_s, over.end_s)
    for contact, pairing in confirmed if terms.full_exchange_required else ():
        if omitted := _omissions(contact, pairing):
            yield breaches.incomplete_exchange(
                pairing.qso.call, omitted, tape.file, contact.over.start_s, contact.end_s
            )


def foreign_signer(tape: Tape, contacts: Sequence[PhoneContact], pairings: Sequence[Pairing]) -> breaches.Signer | None:
    """The call that the own voice signs, and where first, if it is not the station's and the log does not fit."""
    signed = defaultdict(list)
    in_contacts = {over for contact in contacts if contact.record.is_exchange for over in contact.overs}
    worked = {over.named.text for over in in_contacts if over.named}
    for over in tape.overs:
        if over not in in_contacts and over.named and over.named.least >= _CLEAR and over.named.text not in worked:
            signed[over.named.text].append(over)
    call, overs = max(signed.items(), key=lambda pair: len(pair[1]), default=("", []))
    own = sum(is_heard(match) and match.deficit < FAINT for over in tape.overs for match in over.signings[:1])
    fitting = {each.contact for each in pairings if each.facts.is_sent_whole}
    is_misread = any(Levenshtein.distance(call, each) < 2 for each in tape.claims.own_calls)
    is_own = own >= breaches.OWN_SHARE * len(overs) or len(fitting) > breaches.OWN_SHARE * len(contacts)
    is_foreign = not (is_own or is_misread) and len(overs) >= _MIN_SIGNINGS
    return breaches.Signer(call, overs[0].start_s, overs[0].end_s) if is_foreign else None


def _is_surely_own(over: Over) -> bool:
    is_said = bool(over.signings) or sum(chance >= _CLEAR for *_, chance in over.words.best) > 2
    return (
        is_said
        and over.voice >= breaches.SURELY_OWN
        and max(utterance.own_odds for utterance in over.utterances) >= _SURE_BY_SOUND
    )


def _omissions(contact: PhoneContact, pairing: Pairing) -> list[Text]:
    """Only where every word was plain, since a word that was not understood may be the one that is wanted."""
    tape, over, facts = contact.tape, contact.over, pairing.facts
    near = tape.overs_during(over.start_s - _SIGNING_GAP_S, contact.end_s + _SIGNING_GAP_S)
    if not all(map(_is_plain, contact.overs)):
        return []
    omitted = []
    if all(_is_plain(each) and not each.signings for each in near):
        omitted.append(breaches.OWN_CALL)
    if pairing.said.named_is_part and not (facts.call_said or contact.calling):
        omitted.append(breaches.THEIR_CALL)
    whole = tape.claims.of[pairing.qso].sent_in_full
    if not any(whole.within(each.rest).deficit < 2 * FAINT for each in contact.overs):
        omitted.append(breaches.EXCHANGE)
    return omitted


def _is_plain(over: Over) -> bool:
    is_spelled = all(meaning and chance >= _PLAIN for _, meaning, chance in over.words.best)
    return is_spelled and not over.unread_s
