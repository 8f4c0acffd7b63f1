"""What a judge is shown of a contact."""

from collections.abc import Iterable, Sequence

from audio_check.cw.morse.lattice import BEAM
from audio_check.cw.morse.tokens import Kind, Token
from audio_check.cw.qso.claims import CwClaim, is_heard
from audio_check.cw.qso.contacts import CwContact
from audio_check.cw.qso.partner_side import PartnerSide
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.decision.observations import Dialogue, Facts
from log_check.audio_records import HeardExchange, HeardTurn

_SEARCH_S, _RUN_S, _PROMPT_S = 30.0, 6.0, 3.0  # before the station calls, in which the correspondent's call is shown
_SURE_DB = CLEAR_DB + 3  # the clarity at which an exchange can contradict a log


def as_turns(transmissions: Iterable[Transmission]) -> list[HeardTurn]:
    return [
        HeardTurn(start_s=round(e.start_s, 1), end_s=round(e.end_s, 1), channel=e.channel, own=e.own, text=e.text)
        for e in sorted(set(transmissions), key=lambda each: (each.start_s, each.channel, each.pitch_hz))
    ]


def dialogue(claim: CwClaim, contact: CwContact, partner: PartnerSide | None, facts: Facts) -> Dialogue:
    """Both sides, from the correspondent's last call before the exchange to the reply after it."""
    received = partner.voice.transmissions if partner else []
    call_s = (contact.calling or contact.opening).start_s
    calls_s = [
        each.start_s
        for each in received
        if 0 < call_s - each.start_s < (_SEARCH_S if contact.calling else _RUN_S)
        and (is_heard(claim.call.within(each)) or (facts.other_call and facts.other_call in each.text))
    ]
    start_s = max(
        calls_s, default=min([call_s, *(each.start_s for each in received if call_s - each.end_s < _PROMPT_S)])
    )
    thanks = [over for over in contact.after[:1] if contact.named and not over.has_exchange]
    own = [each for over in (*contact.before, *thanks) for each in over.transmissions]
    turns = as_turns([*contact.transmissions, *(each for each in (*own, *received) if each.end_s > start_s)])
    sent = _exchange(
        contact.over.tokens,
        facts.exchange_said,
        is_clear=contact.over.clarity_db >= _SURE_DB and len(contact.overs) == 1,
    )
    if not partner:
        return Dialogue(turns, sent)
    voice = partner.voice
    reply = next(
        (turn.tokens for turn in (voice.lead_in[-1:] if contact.calling else voice.after) if turn.has_exchange), []
    )
    is_clear = all(each.clarity_db >= _SURE_DB for _, each in reply) and partner.exchange.deficit >= BEAM
    return Dialogue(turns, sent, _exchange([token for token, _ in reply], facts.exchange_heard, is_clear=is_clear))


def _exchange(tokens: Sequence[Token], agrees: bool, *, is_clear: bool) -> HeardExchange | None:
    """It is said to disagree with the log only if it is clear, and read as an exchange from its start to its end."""
    places = [place for place, token in enumerate(tokens) if token.is_exchange]
    if not places:
        return None
    words = tokens[places[0] : places[-1] + 1]
    rest = [token for token in tokens[places[0] :] if token.kind in (Kind.FRAGMENT, Kind.CALL) or len(token.text) < 2]
    is_whole = is_clear and not rest and any(token.kind is Kind.NUMBER for token in words)
    return HeardExchange(text=" ".join(token.text for token in words), agrees=agrees or (False if is_whole else None))
