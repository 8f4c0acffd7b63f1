"""What the two operators of a simulated QSO say."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from msgspec import Struct
from msgspec.structs import replace

from audio_check.simulation.conditions import Absence, Conditions
from audio_check.simulation.logs import invent_call, invent_exchange, miscopy
from audio_check.simulation.operators.fists import Fist, distant_fist
from log_check.records import FieldKind, Qso

_COPYABLE_DB, _FADE_DB = 5.0, 6.0  # at one hearing, and what Rayleigh fading takes from that
_CQS = ("CQ {0}", "TEST {0}", "CQ {0} TEST", "CQ TEST {0} {0}", "{0} TEST", "TU {0}", "CQ {0} {0}")
_CHATTY_CQS = ("CQ CQ DE {0} {0} K", "{0}", "QRZ {0}", "WSEM {0}", "{0} {0}", "TEST {0} {0} TEST")
_THANKS = ("TU {0}",)
_CHATTY_THANKS = ("TU {0} TEST", "TU CQ {0} {0}", "R {0}", "73 {0}", "{0}", "TU DE {0}", "TU {0} TEST {0}", "CFM {0}")
_COURTESIES = ("", "", "TU ", "R ")
_CHATTY_COURTESIES = ("CFM ", "QSL ", "R TU ", "GM ", "UR ", "R UR ", "OK ", "NR ")
_QUERIES = ("AGN", "NR?", "?", "AGN?", "NR")
_DUPES = ("{0} QSO B4", "{0} B4", "QSO B4", "{0} DUPE", "{0} NIL", "QRL", "QSY PSE")


class Turn(Struct, frozen=True):
    fist: Fist
    text: str
    overlaps: bool = False  # sent over the next turn, as in a pile-up
    wait_s: float = 0.0  # beyond the usual pause
    tuned_in: bool = False  # the dial moves while it is sent
    kept_share: float = 1.0  # of it, that comes before the operator tunes away
    is_exchange: bool = False  # the station's own, for this QSO
    miscalled: str = ""  # what it sends there in place of the correspondent's call


class Dialogue:
    """It is written as CW. A phone operator puts it into words."""

    def __init__(
        self,
        own: Fist,
        exchange: tuple[FieldKind, ...],
        conditions: Conditions,
        chance: Random,
        distant: Callable[..., Fist] = distant_fist,
    ) -> None:
        self.own, self._exchange, self._conditions, self._chance = own, exchange, conditions, chance
        self._pick, self._distant = chance.choice, distant

    def turns(
        self, qso: Qso, absence: Absence | None, *, running: bool, hurried: bool, waiting: Sequence[str] = ()
    ) -> list[Turn]:
        """`hurried` leaves out every flourish. `waiting` are calls that are worked soon, and may be heard already."""
        partner = self._stranger()
        if hurried:
            partner = replace(partner, wpm=max(partner.wpm, self._conditions.wpm[1]), hand=0.0)
        if self._may(self._conditions.inaudible_share):
            partner = replace(partner, snr_db=self._chance.uniform(-20, -3))
        if absence == "never-made":
            return []
        if absence in ("heard-not-worked", "called-in-vain"):
            return self._not_worked(qso, partner, running=running, called=absence == "called-in-vain")
        if absence == "other-station-worked":  # whoever changes a call in the log may leave the exchange
            received = qso.received if self._may(0.4) else invent_exchange(self._exchange, self._chance)
            qso = replace(qso, call=invent_call(self._chance), received=received)
        elif absence == "one-letter-off":
            qso = replace(qso, call=miscopy(qso.call, self._chance))
        if self._may(self._conditions.slip_share):
            qso = replace(qso, received=(*qso.received[:-1], miscopy(qso.received[-1], self._chance)))
        if self._may(self._conditions.slip_share / 4):
            qso = replace(qso, sent=(*qso.sent[:-1], miscopy(qso.sent[-1], self._chance)))
        if hurried:
            return self._hurried(qso, partner, running=running)
        first, *rest = self._run(qso, partner, waiting) if running else self._search(qso, partner)
        # Finding the next station takes a moment, unless a click on a spot does it.
        return [
            replace(first, wait_s=self._chance.uniform(0, 4) * (not running and self._conditions.idle_share > 0)),
            *rest,
        ]

    def idle(self, qso: Qso, *, running: bool) -> list[Turn]:
        """Something to do before this QSO that makes no line in the log."""
        other = replace(qso, call=invent_call(self._chance), received=invent_exchange(self._exchange, self._chance))
        if not running:
            return self._not_worked(other, self._stranger(), running=False, called=self._may(0.4))
        turns = [Turn(self.own, self.cq(qso.own_call))]
        if self._may(0.08):
            turns += [Turn(self._stranger(), other.call), Turn(self.own, self._pick(_DUPES).format(other.call))]
        elif self._may(self._conditions.slip_share):  # the caller vanishes, and the QSO is wiped
            turns += [Turn(self._stranger(), other.call), Turn(self.own, f"{other.call} {self.own.spell(qso.sent)}")]
            turns += [Turn(self.own, self._pick(_QUERIES), wait_s=2)]
        return turns

    def cq(self, call: str) -> str:
        return self._worded(_CQS, _CHATTY_CQS).format(call)

    def neighbour(self) -> Fist:
        return self._distant(self._conditions, self._chance, neighbour=True)

    def chatter(self) -> Turn:
        """A message of a neighbour."""
        fist, call = self.neighbour(), invent_call(self._chance)
        exchange = fist.spell(invent_exchange(self._exchange, self._chance))
        return Turn(fist, self._chance.choice((self.cq(call), f"{call} {exchange}", f"TU {call}", exchange)))

    def elsewhere(self, fist: Fist, call: str) -> list[Turn]:
        """A running station works somebody else, who may be out of earshot."""
        other, other_call = self._stranger(), invent_call(self._chance)
        other = replace(other, pitch_hz=fist.pitch_hz + self._chance.gauss(0, 50))
        if self._may(0.5):
            other = replace(other, snr_db=-40)
        sent, received = (each.spell(invent_exchange(self._exchange, self._chance)) for each in (fist, other))
        return [
            Turn(other, other_call, overlaps=self._may(0.7)),
            Turn(fist, f"{other_call} {sent}"),
            Turn(other, received),
            Turn(fist, self._thanks(call)),
        ]

    def _hurried(self, qso: Qso, partner: Fist, *, running: bool) -> list[Turn]:
        own, sent, received = self.own, self.own.spell(qso.sent), partner.spell(qso.received)
        if running:
            thanks = Turn(own, "TU" if qso.line % 3 else f"TU {qso.own_call}")
            return [Turn(partner, qso.call), self._giving(f"{qso.call} {sent}"), Turn(partner, received), thanks]
        turns = [Turn(partner, f"TU {qso.call}"), Turn(own, qso.own_call), Turn(partner, f"{qso.own_call} {received}")]
        return [*turns, self._giving(sent), Turn(partner, "TU")]

    def _run(self, qso: Qso, partner: Fist, waiting: Sequence[str]) -> Iterator[Turn]:
        own, conditions, call = self.own, self._conditions, qso.call
        if self._may(0.5):
            yield Turn(own, self.cq(qso.own_call))
        yield from self._pile_up(waiting)
        # The station may copy a call wrongly, and both send and log it so.
        signed = miscopy(call, self._chance) if self._may(conditions.slip_share / 2) else call
        yield Turn(partner, self._worded(("{0}",), ("{0} {0}", "DE {0}", "{1} DE {0}")).format(signed, qso.own_call))
        named, reply, thanks = call, self._reply(partner, qso.received), self._thanks(qso.own_call)
        if self._may(conditions.repeat_share / 2):
            yield Turn(own, self._pick((call[-3:] + "?", call[:3] + "?", call[:3], "?", "AGN", call + "?", call)))
            yield from self._pile_up(())
            yield Turn(partner, self._pick((signed, f"{signed} {signed}")))
        elif signed == call and self._may(conditions.repeat_share / 2 + conditions.miscopy_share / 2):
            named = self._pick(
                (miscopy(call, self._chance), miscopy(call, self._chance), call[1:], call[:-1], call[-3:])
            )
            reply = self._pick((f"{call} {reply}", f"{call} {call} {reply}", f"DE {call} {reply}"))
            if not self._may(2 * conditions.slip_share):  # otherwise it is mended in the log alone
                thanks = self._pick((f"{call} TU", f"{call} {thanks}", f"{call} OK {thanks}", f"TU {call} {thanks}"))
        if named == signed == call and conditions.miscall_share and self._may(conditions.miscall_share):
            named = miscopy(call, self._chance)
        is_miscalled = named not in call and call not in thanks
        yield from (replace(turn, miscalled=named if is_miscalled else "") for turn in self._give(f"{named} ", qso))
        yield from self._pile_up(waiting, share=0.25)
        yield Turn(partner, reply)
        yield from self._repeat(qso, partner)
        yield Turn(own, thanks)

    def _search(self, qso: Qso, partner: Fist) -> Iterator[Turn]:
        conditions = self._conditions
        if self._may(conditions.unsigned_share / 6):  # a spot, or an earlier pass of the band, gave the call
            yield Turn(partner, "TU", tuned_in=self._may(conditions.tuning_share))
        else:
            yield Turn(partner, self.cq(qso.call), tuned_in=self._may(conditions.tuning_share))
        if self._is_poor(partner) and self._may(0.7):  # nobody logs a call that he has not made out
            yield Turn(partner, self.cq(qso.call), wait_s=self._chance.uniform(1, 3))
        yield self._calling(qso)
        for _ in range(4):
            if not self._may(conditions.lost_share):
                break
            yield from self.elsewhere(partner, qso.call) if self._may(0.75) else [Turn(partner, self.cq(qso.call))]
            yield self._calling(qso)
        if self._may(conditions.repeat_share):
            yield Turn(partner, self._pick((qso.own_call[-2:] + "?", qso.own_call[:3] + "?", "?", "AGN")))
            yield self._calling(qso)
        named, mended = qso.own_call, ""
        if self._may(conditions.miscopy_share):
            named = self._pick((miscopy(named, self._chance), miscopy(named, self._chance), named[1:], named[-3:]))
            mended = self._pick(("{0} ", "{0} ", "DE {0} ", "{0} {0} ", "")).format(qso.own_call)
        yield from self._pile_up((), share=0.25)
        yield Turn(partner, f"{named} {self._doubled(partner, qso.received)}")
        if self._may(conditions.chatty_share / 4):
            mended = self._pick((f"{qso.call} ", f"DE {qso.own_call} "))
        yield from self._give(mended + self._worded(_COURTESIES, _CHATTY_COURTESIES), qso)
        yield from self._repeat(qso, partner)
        thanks = self._thanks(qso.call) if self._may(0.7 + conditions.unsigned_share) else "TU"
        thanks = f"{qso.own_call} {thanks}" if named != qso.own_call and self._may(0.5) else thanks
        yield Turn(
            partner, thanks, kept_share=self._chance.uniform(0.3, 1) if self._may(conditions.impatient_share) else 1
        )

    def _not_worked(self, qso: Qso, partner: Fist, *, running: bool, called: bool) -> list[Turn]:
        if running and self._may(self._conditions.idle_share):  # it calls, or runs near by, and is not answered
            turns = [Turn(self.own, self.cq(qso.own_call)), Turn(partner, self._pick((qso.call, self.cq(qso.call))))]
            if called:
                turns += [Turn(self.own, self._pick((qso.call[:3] + "?", qso.call[-2:] + "?", "?", "AGN")))]
            return [*turns, Turn(self.own, self.cq(qso.own_call), wait_s=1)]
        turns = [Turn(partner, self.cq(qso.call), tuned_in=self._may(self._conditions.tuning_share))]
        for _ in range(1 + self._may(self._conditions.lost_share)):
            turns += [self._calling(qso)] * called
            turns += self.elsewhere(partner, qso.call)[: self._pick((2, 4))]
        return turns

    def _calling(self, qso: Qso) -> Turn:
        text = self._worded(("{0}",), ("{0}", "{0} {0}", "DE {0}", "{1} DE {0}")).format(qso.own_call, qso.call)
        return Turn(self.own, text, wait_s=self._chance.uniform(1, 9) * self._may(self._conditions.chatty_share / 4))

    def _give(self, head: str, qso: Qso) -> Iterator[Turn]:
        """The station's exchange, which an operator who is typing may send in parts."""
        words = (head + self._doubled(self.own, qso.sent)).split()
        if len(words) > 1 and self._may(self._conditions.chatty_share / 3):
            cut = self._chance.randrange(1, len(words))
            yield self._giving(" ".join(words[:cut]))
            yield replace(self._giving(" ".join(words[cut:])), wait_s=self._chance.uniform(0, 1.5))
        else:
            yield self._giving(" ".join(words))

    def _giving(self, text: str) -> Turn:
        return Turn(self.own, text, is_exchange=True)

    def _reply(self, fist: Fist, fields: tuple[str, ...]) -> str:
        return self._worded(_COURTESIES, _CHATTY_COURTESIES) + self._doubled(fist, fields)

    def _doubled(self, fist: Fist, fields: tuple[str, ...]) -> str:
        return fist.spell(fields + fields[-1:] * self._may(self._conditions.chatty_share / 3))

    def _thanks(self, call: str) -> str:
        if self._may(self._conditions.unsigned_share):
            return self._worded(("TU",), ("TU", "R", "73", "EE", "TU EE"))
        return self._worded(_THANKS, _CHATTY_THANKS).format(call)

    def _repeat(self, qso: Qso, partner: Fist) -> Iterator[Turn]:
        if self._may(self._conditions.repeat_share):
            is_ours = self._may(0.5)
            asker, sender, fields = (partner, self.own, qso.sent) if is_ours else (self.own, partner, qso.received)
            again = sender.spell(fields[1:] if fields[:1] == ("599",) else fields)
            yield Turn(asker, self._pick(_QUERIES))
            text = self._worded((f"{again} {again}",), (again, sender.spell(fields), again.split()[0]))
            yield Turn(sender, text, is_exchange=is_ours)

    def _pile_up(self, waiting: Sequence[str], share: float = 1.0) -> Iterator[Turn]:
        if self._may(self._conditions.pile_up_share * share):
            for place in range(self._chance.randint(1, 3)):
                call = waiting[place] if place < len(waiting) and self._may(0.4) else invent_call(self._chance)
                yield Turn(self._stranger(), call, overlaps=True)

    def _is_poor(self, fist: Fist) -> bool:
        return self._conditions.idle_share > 0 and fist.snr_db - _FADE_DB * fist.scatter < _COPYABLE_DB

    def _stranger(self) -> Fist:
        return self._distant(self._conditions, self._chance)

    def _worded(self, usual: Sequence[str], chatty: Sequence[str]) -> str:
        return self._pick(chatty if self._may(self._conditions.chatty_share) else usual)

    def _may(self, share: float) -> bool:
        return self._chance.random() < share
