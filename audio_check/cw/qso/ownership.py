"""Whose recording a tape is, by what its sidetone signs."""

from collections import Counter
from collections.abc import Sequence

from audio_check.cw.morse.tokens import Kind
from audio_check.cw.qso.search import Search
from audio_check.cw.qso.tape import Tape
from audio_check.cw.signal.transmissions import CLEAR_DB
from audio_check.decision.observations import Pairing
from audio_check.listening import breaches
from log_check.audio_records import Finding

_MIN_SIGNINGS = 2  # a decoding error does not give the same wrong call twice
_OWN_SHARE = 0.25  # of the foreign call's signings, or of the contacts: with more, the recording is the station's


def foreign_call(search: Search, pairings: Sequence[Pairing]) -> str:
    """The call that the sidetone signs, if it is not the station's and the log does not fit the tape."""
    fitting = [
        each for each in pairings if each.facts.exchange_said and (each.facts.call_said or each.facts.call_heard)
    ]
    tape, worked = search.tape, {named.text for each in search.sendings if (named := each.over.addressee)}
    signings = [over for over in tape.overs if not over.has_exchange]
    tokens = (token for over in signings if over.clarity_db >= CLEAR_DB for token in over.tokens)
    signed = Counter(token.text for token in tokens if token.kind is Kind.CALL and token.text not in worked)
    call, count = signed.most_common(1)[0] if signed else ("", 0)
    own_count = sum(over.has(Kind.OWN_CALL) for over in signings)
    if own_count >= _OWN_SHARE * count or len({each.contact for each in fitting}) > _OWN_SHARE * len(search.sendings):
        return ""
    # A clip of one QSO has one signing. It is enough when the station that should have made it is the correspondent.
    own_calls = tape.vocabulary.own_calls
    is_heard = any(call in each.text.split() for each in tape.during(0, tape.duration_s) for call in own_calls)
    return call if count >= _MIN_SIGNINGS or is_heard or not own_calls else ""


def wrong_station(tape: Tape, call: str, own_call: str) -> Finding:
    first = next(over for over in tape.overs if any(token.text == call for token in over.tokens))
    return breaches.wrong_station(call, own_call, tape.file, first.start_s, first.end_s)
