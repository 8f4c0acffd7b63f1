"""Whether one contact on the tape is one claimed QSO.

A running station sends its correspondent's call, so the sidetone decides. A station that answers a CQ never does, so
the call must come from the voice that was talking to it.
"""

from collections.abc import Sequence
from enum import Enum, auto

from msgspec import Struct
from msgspec.structs import replace

from audio_check.cw.claims import Claim
from audio_check.cw.partner import CLEAR_DB, HEARD, Partner, Voice, fit_partner, is_heard
from audio_check.cw.phrases import Kind, Token, is_similar
from audio_check.cw.tape import Contact, Over
from log_check.audio_records import AudioTerms

# Deficits, in nats. One wrong mark in a clear signal costs 10 or more.
_FITS = 4.0  # the best rival is at most 55 times likelier, and no log busts a call into one given rival that often
_MAY_FIT = 10.0
_FAINT = 3.0  # evidence that only supports what other evidence says
_SIDETONE_SCORE = 60.0  # more than any received signal can earn: the station's own word ranks first
_SERIAL_SCORE = 30.0


class Basis(Enum):
    """What the contact proves."""

    CALLED = auto()  # the station sent the call and the exchange
    ANSWERED = auto()  # it sent its exchange to a voice that signed the call
    NUMBERED = auto()  # it sent this QSO's serial number, which the rules accept without the correspondent
    UNANSWERED = auto()  # the rules want the correspondent, who cannot be heard
    UNREADABLE = auto()  # who was worked cannot be made out
    DISPUTED = auto()  # there are signs of this call and of another
    OTHER_CALL = auto()
    OTHER_NUMBER = auto()


class Evidence(Struct, frozen=True):
    claim: Claim
    contact: Contact
    basis: Basis
    score: float  # ranks the claims that compete for a contact; roughly a log likelihood ratio
    partner: Partner
    sent_fits: bool
    other_call: str = ""

    @property
    def confirms(self) -> bool:
        return self.basis in (Basis.CALLED, Basis.ANSWERED, Basis.NUMBERED)

    @property
    def refutes(self) -> bool:
        return self.basis in (Basis.OTHER_CALL, Basis.OTHER_NUMBER)

    def under(self, terms: AudioTerms) -> "Evidence":
        """The same, held to the rules: some want the correspondent on the recording as well as the sidetone."""
        is_audible = max(self.partner.call.evidence, self.partner.exchange.evidence) >= _FAINT
        if terms.correspondent_required and self.confirms and (self.basis is Basis.NUMBERED or not is_audible):
            return replace(self, basis=Basis.UNANSWERED)
        return self


def weigh(claim: Claim, contact: Contact, voices: Sequence[Voice]) -> Evidence:
    partners = [fit_partner(claim, voice) for voice in voices]
    partner = max(partners, key=lambda each: each.score, default=Partner())
    sent_fits = claim.sent_deficit(contact.over.transmissions) < _MAY_FIT / 2
    score = partner.score + _SERIAL_SCORE * (claim.is_numbered and sent_fits)
    named = _last_named(contact)
    deficit = _own_deficit(claim, contact, named)
    if deficit <= _FITS:
        score += _SIDETONE_SCORE - deficit
        basis, other_call = Basis.CALLED if sent_fits or partner.has_exchange else Basis.DISPUTED, ""
    elif named and named.kind is Kind.CALL and named.text not in claim.qso.call:
        basis, other_call = _judge_miscalled(claim, contact, named.text, deficit, partner), named.text
    else:
        basis, other_call = _judge_answered(claim, contact, partner, partners, sent_fits)
    return Evidence(claim, contact, basis, score, partner, sent_fits, other_call)


def _last_named(contact: Contact) -> Token | None:
    """The call that the station settled on: the one before its exchange, unless it corrected that afterwards."""
    if not (named := contact.over.addressee):
        return None
    for over in contact.after:
        for token in over.tokens:
            corrects = token.kind is Kind.CALL and token is not over.addressee and token.text not in named.text
            if corrects and (is_similar(named.text, token.text) or (over is contact.after[0] and _thanks(over, token))):
                return token
        if over.has(Kind.SIGN) and over.has(Kind.OWN_CALL):
            break
    return named


def _thanks(over: Over, call: Token) -> bool:
    return over.tokens[0] is call and len(over.tokens) > 1 and over.tokens[1].kind is Kind.SIGN


def _own_deficit(claim: Claim, contact: Contact, named: Token | None) -> float:
    """How badly the claimed call fits what the station itself sent to its correspondent."""
    if named is None:  # the call may be an over of its own, or look like a number
        called = [over for over in contact.before[-1:] if not (over.has(Kind.SIGN) or over.has_exchange)]
        return claim.call.best(each for over in (*called, contact.over) for each in over.transmissions).deficit
    if named.text == claim.qso.call:
        return 0.0
    sent = [each for over in (contact.over, *contact.after) for each in over.transmissions]
    matches = [claim.call.within(each) for each in sent if each.start_s < named.end_s and each.end_s > named.start_s]
    return min((each.deficit for each in matches if each.end_s > named.start_s - 1), default=2 * _MAY_FIT)


def _judge_miscalled(claim: Claim, contact: Contact, named: str, deficit: float, partner: Partner) -> Basis:
    """The station sent its exchange to what looks like another call."""
    signs_as_claimed = is_heard(partner.call) and partner.call.deficit <= _FITS
    if not is_similar(named, claim.qso.call):
        is_sure = contact.over.clarity_db >= CLEAR_DB and deficit > _MAY_FIT
        return Basis.OTHER_CALL if is_sure and not (signs_as_claimed and partner.has_exchange) else Basis.DISPUTED
    # Operators often mend a call in the log and not on the air, so the correspondent has the last word.
    signs_as_named = partner.voice and any(named in each.text for each in partner.voice.transmissions)
    if signs_as_claimed and not signs_as_named:
        return Basis.ANSWERED if partner.has_exchange and partner.call.deficit < 1 else Basis.DISPUTED
    return Basis.OTHER_CALL if signs_as_named and not signs_as_claimed and deficit > _MAY_FIT else Basis.DISPUTED


def _judge_answered(
    claim: Claim,
    contact: Contact,
    partner: Partner,
    partners: Sequence[Partner],
    sent_fits: bool,
) -> tuple[Basis, str]:
    """The station sent no call, or only a part of one."""
    has_serial = claim.is_numbered and sent_fits
    if not partner.answers_us:  # a neighbour may be signing the claimed call while another voice talks to the station
        partner_in_fact = next((each for each in partners if each.answers_us), None)
        if partner_in_fact and not partner.has_exchange:
            partner = partner_in_fact
    if rival := _rival(claim, partner):
        return (Basis.OTHER_CALL if _is_surely(rival, claim, partner) else Basis.DISPUTED), rival
    if _signs_and_replies(contact, partner, has_serial) and (sent_fits or partner.has_exchange):
        return Basis.ANSWERED, ""
    if has_serial:
        is_supported = partner.has_exchange or (partner.call.evidence >= _FAINT and partner.call.deficit < _MAY_FIT)
        is_silent = not any(each.voice and each.voice.is_prompt for each in partners)
        if is_supported or is_silent:
            return Basis.NUMBERED, ""
    elif claim.is_numbered and contact.over.clarity_db >= CLEAR_DB and not partner.has_exchange:
        if partner.call.evidence < _FAINT and contact.over.has(Kind.NUMBER):
            return Basis.OTHER_NUMBER, ""
    return Basis.UNREADABLE, ""


def _signs_and_replies(contact: Contact, partner: Partner, has_serial: bool) -> bool:
    if not partner.voice or partner.call.evidence < HEARD:
        return False
    if partner.call.deficit > _FITS:  # a damaged call needs everything else to agree
        return partner.call.deficit < _MAY_FIT and partner.answers_us and partner.has_exchange
    if partner.answers_us or (partner.has_exchange and (has_serial or not partner.voice.works_another)):
        return True
    return has_serial and partner.voice.is_prompt


def _rival(claim: Claim, partner: Partner) -> str:
    """A call other than the claimed one that the correspondent signs clearly."""
    if not (voice := partner.voice) or not voice.signatures:
        return ""
    if partner.call.deficit < 1 and is_heard(partner.call):
        # Another station may have taken over the pitch since the claimed one was heard.
        last = voice.last_signature
        signs_after = any(claim.call.within(each).evidence >= HEARD for each in voice.replies[-1:])
        return last if last and not is_similar(last, claim.qso.call) and not signs_after else ""
    call, count = voice.signatures.most_common(1)[0]
    return "" if call == claim.qso.call or (count == 1 and partner.call.deficit <= _FITS) else call


def _is_surely(rival: str, claim: Claim, partner: Partner) -> bool:
    assert partner.voice
    if partner.call.deficit < _MAY_FIT or not (partner.answers_us or partner.has_exchange):
        return False
    # A crash or a fade can change a letter once, but not the same way twice.
    return partner.voice.signatures[rival] > 1 or not (is_similar(rival, claim.qso.call) or partner.has_exchange)
