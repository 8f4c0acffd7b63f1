"""What the two operators of a simulated QSO say."""

from random import Random
from string import ascii_uppercase, digits

from msgspec import Struct
from msgspec.structs import replace

from audio_check.simulation.conditions import Absence, Conditions
from audio_check.simulation.fists import Fist, distant_fist
from audio_check.simulation.logs import invent_call, invent_exchange
from log_check.records import FieldKind, Qso


class Turn(Struct, frozen=True):
    fist: Fist
    text: str
    overlaps: bool = False  # sent over the next turn, as in a pile-up


class Dialogue:
    def __init__(self, own: Fist, exchange: tuple[FieldKind, ...], conditions: Conditions, chance: Random) -> None:
        self._own, self._exchange, self._conditions, self._chance = own, exchange, conditions, chance

    def turns(self, qso: Qso, absence: Absence | None, *, running: bool, hurried: bool) -> list[Turn]:
        """`hurried` leaves out every flourish, for a log that is faster than the simulated operator."""
        partner = distant_fist(self._conditions, self._chance)
        if hurried:
            partner = replace(partner, wpm=max(partner.wpm, self._conditions.wpm[1]), hand=0.0)
        if absence == "never-made":
            return []
        if absence in ("heard-not-worked", "called-in-vain"):
            return self._not_worked(qso, partner, called=absence == "called-in-vain")
        if absence == "other-station-worked":
            qso = replace(qso, call=invent_call(self._chance), received=invent_exchange(self._exchange, self._chance))
        elif absence == "one-letter-off":
            qso = replace(qso, call=self._miscopy(qso.call))
        return self._run(qso, partner, hurried) if running else self._search(qso, partner, hurried)

    def cq(self, call: str) -> str:
        return self._chance.choice(("CQ {0}", "TEST {0}", "CQ {0} TEST", "CQ TEST {0} {0}", "{0} TEST")).format(call)

    def chatter(self) -> Turn:
        """A message of a neighbour."""
        fist, call = distant_fist(self._conditions, self._chance, neighbour=True), invent_call(self._chance)
        exchange = fist.spell(invent_exchange(self._exchange, self._chance))
        return Turn(fist, self._chance.choice((self.cq(call), f"{call} {exchange}", f"TU {call}", exchange)))

    def _run(self, qso: Qso, partner: Fist, hurried: bool) -> list[Turn]:
        own, chance, sent = self._own, self._chance, self._own.spell(qso.sent)
        turns = [] if hurried or chance.random() < 0.5 else [Turn(own, self.cq(qso.own_call))]
        if chance.random() < self._conditions.pile_up_share:
            for _ in range(chance.randint(1, 3)):
                turns.append(Turn(distant_fist(self._conditions, chance), invent_call(chance), overlaps=True))
        turns.append(Turn(partner, qso.call))
        reply, thanks = chance.choice(("", "TU ", "R ")) + partner.spell(qso.received), f"TU {qso.own_call}"
        if hurried or chance.random() >= self._conditions.repeat_share:
            turns += [Turn(own, f"{qso.call} {sent}"), Turn(partner, reply)]
        elif chance.random() < 0.5:
            turns += [Turn(own, qso.call[-3:] + "?"), Turn(partner, qso.call)]
            turns += [Turn(own, f"{qso.call} {sent}"), Turn(partner, reply)]
        else:
            first_try = chance.choice((self._miscopy(qso.call), qso.call[1:], qso.call[:-1]))
            turns += [Turn(own, f"{first_try} {sent}"), Turn(partner, f"{qso.call} {reply}")]
            thanks = f"{qso.call} TU"
        return [*turns, *self._repeat(qso, partner, hurried), Turn(own, "TU" if hurried and qso.line % 3 else thanks)]

    def _search(self, qso: Qso, partner: Fist, hurried: bool) -> list[Turn]:
        own, chance = self._own, self._chance
        turns = [Turn(partner, f"TU {qso.call}" if hurried else self.cq(qso.call)), Turn(own, qso.own_call)]
        if not hurried and chance.random() < self._conditions.repeat_share:
            turns += [Turn(partner, qso.own_call[-2:] + "?"), Turn(own, qso.own_call)]
        turns.append(Turn(partner, f"{qso.own_call} {partner.spell(qso.received)}"))
        turns.append(Turn(own, chance.choice(("", "TU ")) + own.spell(qso.sent)))
        thanks = "TU" if hurried or chance.random() < 0.3 else f"TU {qso.call}"
        return [*turns, *self._repeat(qso, partner, hurried), Turn(partner, thanks)]

    def _repeat(self, qso: Qso, partner: Fist, hurried: bool) -> list[Turn]:
        if hurried or self._chance.random() >= self._conditions.repeat_share:
            return []
        asker, sender, fields = self._chance.choice(
            ((partner, self._own, qso.sent), (self._own, partner, qso.received))
        )
        again = sender.spell(fields[1:] if fields[:1] == ("599",) else fields)
        return [Turn(asker, self._chance.choice(("AGN", "NR?", "?"))), Turn(sender, f"{again} {again}")]

    def _not_worked(self, qso: Qso, partner: Fist, *, called: bool) -> list[Turn]:
        calling = [Turn(self._own, qso.own_call)] if called else []
        elsewhere = f"{invent_call(self._chance)} {partner.spell(qso.received)}"
        return [Turn(partner, self.cq(qso.call)), *calling, Turn(partner, elsewhere)]

    def _miscopy(self, call: str) -> str:
        place = self._chance.randrange(len(call))
        alphabet = (digits if call[place].isdigit() else ascii_uppercase).replace(call[place], "")
        return call[:place] + self._chance.choice(alphabet) + call[place + 1 :]
