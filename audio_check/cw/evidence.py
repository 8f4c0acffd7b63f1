"""Whether one contact on the tape is one claimed QSO.

A running station sends its correspondent's call, so the sidetone decides. A station that answers a CQ never does, so
the call must come from the voice that was talking to it.
"""

from collections.abc import Sequence
from enum import Enum, auto
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from audio_check.cw.claims import Claim, Probe
from audio_check.cw.partner import Partner, Voice, fit_partner, is_heard
from audio_check.cw.patterns import call_pattern
from audio_check.cw.phrases import Kind, Token, is_similar, may_be_remnant
from audio_check.cw.tape import Contact, Over
from audio_check.cw.transmissions import CLEAR_DB
from log_check.audio_records import AudioTerms

# Deficits, in nats. One wrong mark in a clear signal costs 10 or more.
_FITS = 4.0  # the best rival is at most 55 times likelier, and no log busts a call into one given rival that often
_MAY_FIT = 10.0  # up to here, noise or a crash explained most misreadings in simulation
_FAINT = 3.0  # evidence that only supports what other evidence says
_CLEAN_DB = 22.0  # the clarity of a sidetone with nothing on top of it
_SIDETONE_SCORE = 60.0  # more than any received signal can earn: the station's own word ranks first
_SERIAL_SCORE = 30.0  # more than a call heard near by: only one QSO has that number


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
    def is_specific(self) -> bool:
        """Whether anything here points to this claim rather than to any other of the same minute."""
        return (
            self.partner.has_call
            or (self.claim.is_numbered and self.sent_fits)
            or self.score > _SIDETONE_SCORE - _FITS
            or is_similar(self.other_call or "-", self.claim.qso.call)
        )

    @property
    def is_certain(self) -> bool:
        """The call stands exactly where the correspondent's must."""
        voice = self.partner.voice
        return self.basis is Basis.CALLED or bool(voice and self.claim.qso.call in voice.signatures)

    @property
    def refutes(self) -> bool:
        return self.basis in (Basis.OTHER_CALL, Basis.OTHER_NUMBER)

    @property
    def is_audible(self) -> bool:
        """Whether anything of the correspondent was heard."""
        return max(self.partner.call.evidence, self.partner.exchange.evidence) >= _FAINT

    def under(self, terms: AudioTerms, *, hears_others: bool) -> "Evidence":
        """The same, held to the rules: some want the correspondent on the recording as well as the sidetone.

        A number sent to nobody audible is taken on trust only where the tape `hears_others` as a rule.
        """
        if terms.correspondent_required and self.confirms and (self.basis is Basis.NUMBERED or not self.is_audible):
            return replace(self, basis=Basis.UNANSWERED)
        if self.basis is Basis.NUMBERED and not (self.is_audible or hears_others):
            return replace(self, basis=Basis.UNREADABLE)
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
        basis, other_call = _judge_miscalled(claim, contact, named.text, deficit, partners), named.text
    else:
        basis, other_call = _judge_answered(claim, contact, partners, sent_fits)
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


def _judge_miscalled(claim: Claim, contact: Contact, named: str, deficit: float, partners: Sequence[Partner]) -> Basis:
    """The station sent its exchange to what looks like another call."""
    partner = max(partners, key=lambda each: each.score, default=Partner())
    signs_as_claimed = is_heard(partner.call) and partner.call.deficit <= _FITS
    is_sure = contact.over.clarity_db >= CLEAR_DB and deficit > _MAY_FIT
    if claim.qso.call in named.split("/"):  # the log has dropped a portable prefix or suffix
        return Basis.DISPUTED
    if is_similar(named, claim.qso.own_call):  # a correspondent on the sidetone's note was taken for the sidetone
        return Basis.DISPUTED
    if not is_similar(named, claim.qso.call):
        return Basis.OTHER_CALL if is_sure and not (signs_as_claimed and partner.has_exchange) else Basis.DISPUTED
    # Operators often mend a call in the log and not on the air, so the correspondent has the last word.
    received = [heard for each in partners if each.voice for heard in each.voice.transmissions]
    as_named, as_claimed = Probe(partial(call_pattern, named)).best(received), claim.call.best(received)
    if as_named.evidence >= _FAINT and as_named.deficit < as_claimed.deficit - _FITS:
        return Basis.OTHER_CALL if deficit > _FITS * 2 else Basis.DISPUTED
    if signs_as_claimed and partner.has_exchange and partner.call.deficit < min(1, as_named.deficit - _FITS):
        return Basis.ANSWERED
    # The first letter is the one that a signal still on the frequency can spoil.
    is_swapped = len(named) == len(claim.qso.call) and named[0] == claim.qso.call[0]
    is_unchallenged = is_swapped and partner.has_exchange and as_claimed.evidence < _FAINT
    return Basis.OTHER_CALL if is_unchallenged and is_sure and contact.over.clarity_db >= _CLEAN_DB else Basis.DISPUTED


def _judge_answered(claim: Claim, contact: Contact, partners: Sequence[Partner], sent_fits: bool) -> tuple[Basis, str]:
    """The station sent no call, or only a part of one."""
    partner = max(partners, key=lambda each: each.score, default=Partner())
    has_serial = claim.is_numbered and sent_fits
    if not (partner.answers_us or (has_serial and partner.has_exchange)):
        # A neighbour may be signing the claimed call while another voice talks to the station.
        partner = next((each for each in partners if each.answers_us), partner)
    rival = _rival(claim, partner)
    if rival and _is_surely(rival, claim, partner):
        return Basis.OTHER_CALL, rival
    is_other_number = claim.is_numbered and not sent_fits and contact.over.has(Kind.NUMBER)
    if is_other_number and contact.over.clarity_db >= CLEAR_DB and not partner.may_be_ours:
        return Basis.OTHER_NUMBER, ""
    if rival := rival or _successor(claim, partner):
        return Basis.DISPUTED, rival
    if contact.first and not contact.over.has(Kind.REPORT):  # the bare number again: the first sending tells to whom
        return Basis.UNREADABLE, ""
    if _signs_and_replies(claim, partner, has_serial) and (sent_fits or partner.has_exchange):
        return Basis.ANSWERED, ""
    named = contact.over.addressee
    if has_serial and (not named or named.text.strip("?") in claim.qso.call):
        is_supported = partner.has_exchange or (partner.call.evidence >= _FAINT and partner.call.deficit < _MAY_FIT)
        if is_supported or not partners:
            return Basis.NUMBERED, ""
    return Basis.UNREADABLE, ""


def _signs_and_replies(claim: Claim, partner: Partner, has_serial: bool) -> bool:
    if not (voice := partner.voice) or not partner.has_call:
        return False
    if voice.signatures.count(claim.qso.call) > 1:  # it was called, and it gave thanks for the exchange
        return True
    if partner.call.deficit > _FITS:  # a damaged call needs everything else to agree
        return partner.answers_us and partner.has_exchange
    if partner.answers_us or (has_serial and (partner.has_exchange or voice.is_prompt)):
        return True
    return partner.has_exchange and voice.speaks_first and voice.is_prompt and not voice.works_another


def _rival(claim: Claim, partner: Partner) -> str:
    """A call other than the claimed one that the correspondent signs, unless it is the claimed one misread."""
    if not partner.voice or not partner.voice.signatures or claim.qso.call in partner.voice.signatures:
        return ""
    call = max(partner.voice.signatures, key=partner.voice.times_heard)
    heard_claimed, heard_rival = partner.voice.times_heard(claim.qso.call), partner.voice.times_heard(call)
    if call in claim.qso.call:  # a fade or a neighbour swallows an end of a call
        return call if heard_rival > 1 and not partner.has_call else ""
    is_misread = heard_claimed or (heard_rival == 1 and partner.call.deficit <= _FITS)
    return "" if is_misread and is_similar(call, claim.qso.call) else call


def _successor(claim: Claim, partner: Partner) -> str:
    """A quite different call that the voice gave last: another station may have taken the pitch of the claimed one."""
    if not partner.voice or not (last := partner.voice.last_call) or is_similar(last.text, claim.qso.call):
        return ""
    later = (each for each in partner.voice.transmissions if each.end_s > last.start_s)
    mention = claim.call.best(later)
    return "" if is_heard(mention) and mention.end_s > last.start_s else last.text


def _is_surely(rival: str, claim: Claim, partner: Partner) -> bool:
    assert partner.voice
    is_correspondent = partner.answers_us or partner.has_exchange or partner.voice.signatures.count(rival) > 1
    if partner.call.deficit <= _FITS or not is_correspondent:
        return False
    if partner.voice.times_heard(rival) > 1:  # a crash or a fade can change a letter, but not the same way twice
        return True
    return not may_be_remnant(rival, claim.qso.call) and partner.call.evidence < _FAINT
