"""The running total of an entry."""

from fractions import Fraction

from log_check.entries.competitor import Competitor
from log_check.places.squares import centre
from log_check.results import Tally
from log_check.scoring.qso_value import Prize, Worth


def round_half_up(value: Fraction) -> int:
    return (2 * value.numerator + value.denominator) // (2 * value.denominator)


def is_arctic(one: Competitor) -> bool:
    if one.listed.arctic:
        return one.listed.arctic == "yes"
    position = centre(one.home_square)
    return position is not None and position[0] > one.rules.distance.arctic_latitude


class Total:
    """An entry's score as its QSOs are added."""

    def __init__(self, one: Competitor) -> None:
        rules = one.rules
        self.won: set[Prize] = set()
        self._bonus_points = [bonus.points for bonus in rules.bonuses]
        self._has_multipliers = bool(rules.multipliers) and (rules.listeners.multipliers or not one.is_listener)
        factor = rules.distance.arctic_factor
        self._extra = Fraction(str(factor)) - 1 if factor != 1 and is_arctic(one) else None
        self._qsos = self._points = self._distance_points = self._bonus = self._multipliers = self._penalty_points = 0

    def add(self, worth: Worth) -> tuple[int, tuple[Prize, ...]]:
        """Count a QSO; return its bonus and what it was the first to bring."""
        self._qsos += 1
        self._points += worth.points
        self._distance_points += worth.distance_points
        if self.won.issuperset(worth.prizes):  # most QSOs
            return 0, ()
        bonus, new = 0, []
        for prize in worth.prizes:
            if prize not in self.won:
                self.won.add(prize)
                new.append(prize)
                if prize[0] < len(self._bonus_points):
                    bonus += self._bonus_points[prize[0]]
                else:
                    self._multipliers += 1
        self._bonus += bonus
        return bonus, tuple(new)

    def charge(self, points: int) -> None:
        self._penalty_points += points

    @property
    def score(self) -> int:
        points = self._net_points if self._penalty_points else self._points
        points += self._bonus + (self._factor_points if self._extra else 0)
        return points * self._multipliers if self._has_multipliers else points

    @property
    def _net_points(self) -> int:
        return max(min(0, self._points), self._points - self._penalty_points)

    @property
    def _factor_points(self) -> int:
        return round_half_up(self._extra * self._distance_points) if self._extra else 0

    def tally(self, kept_share: Fraction = Fraction(1)) -> Tally:
        """`kept_share` is what the panel's penalties leave."""
        score = round_half_up(self.score * kept_share)
        return Tally(
            qsos=self._qsos,
            points=self._net_points,
            penalty_points=self._penalty_points,
            factor_points=self._factor_points,
            bonus=self._bonus,
            multipliers=self._multipliers if self._has_multipliers else None,
            penalty=self.score - score,
            score=score,
        )
