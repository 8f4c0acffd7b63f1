"""The total of an entry, and how it grew."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import accumulate
from operator import add, attrgetter, mul

from log_check.entries.competitor import Competitor
from log_check.places.squares import centre
from log_check.results import Tally
from log_check.scoring.ledgers import IN_FULL, Account, Posting
from log_check.scoring.qso_value import Prize

_POINTS, _DISTANCE_POINTS = attrgetter("points"), attrgetter("distance_points")


def round_half_up(value: Fraction) -> int:
    return (2 * value.numerator + value.denominator) // (2 * value.denominator)


def is_arctic(one: Competitor) -> bool:
    if one.listed.arctic:
        return one.listed.arctic == "yes"
    position = centre(one.home_square)
    return position is not None and position[0] > one.rules.distance.arctic_latitude


class Total:
    """What an account adds up to."""

    def __init__(self, one: Competitor, account: Account, qtc_points: int) -> None:
        self.values, prizes, self.postings = account
        rules, self._qtc_points = one.rules, qtc_points
        self._has_multipliers = bool(rules.multipliers) and (rules.listeners.multipliers or not one.is_listener)
        factor = rules.distance.arctic_factor
        self._extra = Fraction(str(factor)) - 1 if factor != 1 and is_arctic(one) else None
        self.won: dict[Prize, int] = {}  # each with the place of the first QSO that has it
        win = self.won.setdefault
        for at, its in enumerate(prizes):
            for prize in its:
                win(prize, at)
        self.prizes = prizes

    def posting(self, at: int) -> Posting:
        return self.postings.get(at, IN_FULL)

    def tally(self, kept_share: Fraction = Fraction(1)) -> Tally:
        """`kept_share` is what the panel's penalties leave."""
        postings = self.postings.values()
        penalty_points = sum([posting.penalty for posting in postings])
        points = _net(sum(map(_POINTS, self.values)), penalty_points)
        factor_points = self._factor_points(sum(map(_DISTANCE_POINTS, self.values))) if self._extra else 0
        bonus, multipliers = sum([p.bonus for p in self.won]), sum([p.weight for p in self.won])
        whole = (points + self._qtc_points + factor_points + bonus) * (multipliers if self._has_multipliers else 1)
        score = whole if kept_share == 1 else round_half_up(whole * kept_share)
        return Tally(
            qsos=len(self.values) - sum([not posting.counts for posting in postings]),
            points=points,
            penalty_points=penalty_points,
            factor_points=factor_points,
            qtc_points=self._qtc_points,
            bonus=bonus,
            multipliers=multipliers if self._has_multipliers else None,
            penalty=whole - score,
            score=score,
        )

    def running_scores(self, qtc_points: Mapping[int, int]) -> Iterator[int]:
        """The score after each QSO. `qtc_points` are by the place of the QSO that they are added with."""
        extras, weights, penalties = ([0] * len(self.values) for _ in range(3))
        for prize, at in self.won.items():
            extras[at] += prize.bonus
            weights[at] += prize.weight
        for at, more in qtc_points.items():
            extras[at] += more
        for at, posting in self.postings.items():
            penalties[at] = posting.penalty
        points: Iterator[int] = accumulate(map(_POINTS, self.values))
        if any(penalties):
            charged = zip(points, accumulate(penalties), strict=True)
            points = (won - lost if won >= lost else _net(won, lost) for won, lost in charged)
        points = map(add, points, accumulate(extras))
        if self._extra:
            points = map(add, points, map(self._factor_points, accumulate(map(_DISTANCE_POINTS, self.values))))
        return map(mul, points, accumulate(weights)) if self._has_multipliers else points

    def _factor_points(self, distance_points: int) -> int:
        extra = self._extra  # in whole numbers, since it is asked after each QSO
        return (2 * extra.numerator * distance_points + extra.denominator) // (2 * extra.denominator) if extra else 0


def _net(points: int, penalty_points: int) -> int:
    return max(min(0, points), points - penalty_points)
