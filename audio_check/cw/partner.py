"""The other side of a contact: who was answering the station, by the received signals alone."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, zip_longest

from msgspec import Struct

from audio_check.cw.claims import NO_MATCH, Claim
from audio_check.cw.patterns import Match
from audio_check.cw.phrases import Kind, Token
from audio_check.cw.tape import Contact, Tape
from audio_check.cw.transmissions import CLEAR_DB, Transmission

SAME_VOICE_HZ = 15.0  # a station's pitch holds this well through a QSO, unless the operator retunes
_CALL_BEFORE_S, _CALL_AFTER_S = 45.0, 12.0  # around the exchange, where the correspondent may sign
_REPLY_S = 9.0  # a reply borders on the exchange; with two radios the station may keep it waiting this long
_PROMPT_S = 2.5  # an operator who has to type a call still answers within this
_SAME_TURN_S = 1.0  # a longer pause ends a message
HEARD = 8.0  # evidence in nats, 3,000 to 1, from which a text counts as heard
_WRONG = 9.0  # deficit from which it is something else that was heard
# What each sign is worth, in order of how seldom a neighbour shows it by chance. They only rank voices and claims.
_CALL_SCORE, _ANSWER_SCORE, _EXCHANGE_SCORE, _PROMPT_SCORE = 20.0, 12.0, 8.0, 3.0


class Voice(Struct, frozen=True):
    """What was received on one pitch around a contact."""

    transmissions: Sequence[Transmission]
    replies: Sequence[Transmission]  # those that border on the station's exchange
    is_prompt: bool  # it takes its turn at once, as a correspondent does
    speaks_first: bool  # one of its replies comes before the station's exchange
    signatures: Sequence[str]  # what it clearly signs, with CQ, TEST or TU, as the station calls it and right after
    last_call: Token | None  # the last that it gives before the station calls, clearly or not, other than to address
    works_another: bool  # its reply gives an exchange to some other call

    def times_heard(self, call: str) -> int:
        return sum(each.text.count(call) for each in self.transmissions)


class Partner(Struct, frozen=True):
    """How well one voice fits a claim."""

    voice: Voice | None = None
    call: Match = NO_MATCH
    exchange: Match = NO_MATCH
    answers_us: bool = False

    @property
    def has_call(self) -> bool:
        return is_heard(self.call)

    @property
    def has_exchange(self) -> bool:
        return is_heard(self.exchange)

    @property
    def may_be_ours(self) -> bool:
        """The voice has the claimed call or exchange, and is not busy with someone else."""
        is_busy = bool(self.voice and self.voice.works_another) and not self.answers_us
        return (self.has_call or self.has_exchange) and not is_busy

    @property
    def score(self) -> float:
        call = max(0.0, min(self.call.evidence, _CALL_SCORE) - self.call.deficit)
        is_prompt = bool(self.voice and self.voice.is_prompt)
        return call + _ANSWER_SCORE * self.answers_us + _EXCHANGE_SCORE * self.has_exchange + _PROMPT_SCORE * is_prompt


def is_heard(match: Match) -> bool:
    return match.evidence >= HEARD and match.deficit < _WRONG


def fit_partner(claim: Claim, voice: Voice) -> Partner:
    return Partner(
        voice,
        claim.call.best(voice.transmissions),
        claim.received.best(voice.replies),
        claim.own_call.best(voice.replies).evidence >= HEARD,
    )


def voices_around(tape: Tape, contact: Contact) -> Iterator[Voice]:
    """Every received voice that speaks just before or just after the station's exchange."""
    over = contact.over
    earlier = [other.end_s for other in contact.before if other.has_exchange and not contact.first]
    near = tape.received(contact.radio, over.start_s - _CALL_BEFORE_S, over.end_s + _CALL_AFTER_S)
    near = [each for each in near if each.start_s < over.end_s or _follows_on(each, near, contact)]
    since_s = max([over.start_s - _REPLY_S, *(end_s - _PROMPT_S for end_s in earlier)])
    replies = [each for each in near if each.end_s > since_s and each.start_s < over.end_s + _REPLY_S]
    while replies:
        lead = max(replies, key=lambda each: each.end_s - each.start_s)
        same = [each for each in near if each.channel == lead.channel and is_same_voice(each, lead)]
        yield _voice(tape, contact, same, [each for each in replies if each in same])
        replies = [each for each in replies if each not in same]


def _follows_on(transmission: Transmission, near: Sequence[Transmission], contact: Contact) -> bool:
    """A correspondent replies at once; a CQ some seconds later, even on its pitch, may be anybody's."""
    ends_s = [
        over.end_s for over in (contact.over, *contact.after) if not over.has(Kind.OWN_CALL) or over is contact.over
    ]
    if any(-_PROMPT_S < transmission.start_s - end_s < _PROMPT_S for end_s in ends_s):
        return True
    return any(
        0 < transmission.start_s - each.end_s < _SAME_TURN_S and is_same_voice(each, transmission)
        for each in near
        if each.end_s > contact.over.end_s
    )


def is_same_voice(one: Transmission, other: Transmission) -> bool:
    return abs(one.pitch_hz - other.pitch_hz) <= SAME_VOICE_HZ


def _voice(tape: Tape, contact: Contact, same: list[Transmission], replies: list[Transmission]) -> Voice:
    over = contact.over
    is_prompt = any(
        abs(over.start_s - each.end_s) < _PROMPT_S or abs(each.start_s - over.end_s) < _PROMPT_S for each in replies
    )
    said = {each: tape.vocabulary.tokens(each.words) for each in same}
    clear = {each: tokens for each, tokens in said.items() if each.clarity_db >= CLEAR_DB}
    works_another = any(
        one.kind is Kind.CALL and other.is_exchange for each in replies for one, other in pairwise(clear.get(each, ()))
    )
    speaks_first = replies[0].start_s < over.start_s
    return Voice(
        same, replies, is_prompt, speaks_first, _signatures(contact, clear), _last_call(contact, said), works_another
    )


def _last_call(contact: Contact, said: Mapping[Transmission, Sequence[Token]]) -> Token | None:
    until_s = max((over.start_s for over in contact.before if over.has(Kind.OWN_CALL)), default=contact.over.start_s)
    since_s = max((over.end_s + _PROMPT_S for over in contact.before if over.has_exchange), default=0.0)
    tokens = [token for each, its in said.items() if since_s < each.start_s < until_s for token in its]
    calls = (
        token
        for token, after in zip_longest(tokens, tokens[1:])
        if token.kind is Kind.CALL and not (after and after.is_exchange and after.start_s - token.end_s < _SAME_TURN_S)
    )
    return max(calls, key=lambda token: token.start_s, default=None)


def _may_sign(token: Token) -> bool:
    return token.may_be_call or not token.is_exchange


def _signatures(contact: Contact, said: Mapping[Transmission, Sequence[Token]]) -> list[str]:
    """Stations found by clicking a spot all come on one pitch, so only a call in its proper turn counts."""
    calls_s = [over.start_s for over in contact.before if over.has(Kind.OWN_CALL) and not over.has(Kind.SIGN)]
    thanked_s = max((over.end_s + _PROMPT_S for over in contact.before if over.has_exchange), default=0.0)
    before: list[str] = []
    after: list[str] = []
    for each, tokens in said.items():
        if any(token.kind is Kind.SIGN or token.text == "DE" for token in tokens) and all(
            _may_sign(token) for token in tokens
        ):
            calls = [token.text for token in tokens if token.may_be_call]
            if 0 < each.start_s - contact.over.end_s < _PROMPT_S:
                after += calls
            elif each.start_s > thanked_s and any(-_PROMPT_S < at_s - each.end_s < _REPLY_S / 2 for at_s in calls_s):
                before += calls
    return before[-1:] + after[:1]
