"""Finds the runs of one log's QSOs that share a symptom, and the ranges of lines that they stand on."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from log_check.cross_check.sides import Side

# One partner with a bad clock, or two slips of the pen, must not look like this log's fault.
LEAST_QSOS, LEAST_PARTNERS = 3, 2
_LEAST_PARTNERS_OF_A_PART = 3
# In a real contest, three in a row sometimes mishear a weak signal alike. Six do not, nor does a fifth of the log.
CERTAIN_QSOS, _CERTAIN_SHARE = 6, 0.2
SOUND = object()
"""The symptom of a pair that agrees."""


Span = tuple[tuple[int, int] | None, list[Side]]
"""A range of lines, or None for the whole log, with the sides there that the fault is known to touch."""


class Pair(NamedTuple):
    ours: Side
    theirs: Side


class Run(NamedTuple):
    pairs: list[Pair]
    spans: list[Span]
    is_certain: bool


class RunFinder:
    def __init__(self, sides: Sequence[Side], partners: Sequence[Side | None], disputed: Container[int]) -> None:
        """`sides` are in order of time, so what is found does not depend on the order of the lines."""
        self._sides, self._partners = sides, partners
        # The disputed pairs, each with a number that grows whenever one between them is sound by any measure.
        self._disputed: list[tuple[Pair, int]] = []
        sound, counted = 0, False
        for side in sides:
            if side.index not in disputed:
                if not counted and side.qso.sent != side.qso.received and "" not in side.qso.sent[1:]:
                    sound, counted = sound + 1, True
            elif other := partners[side.index]:
                self._disputed.append((Pair(side, other), sound))
                counted = False
        in_a_row = Counter([sound for _, sound in self._disputed])
        self._crowded = [each for each in self._disputed if in_a_row[each[1]] >= LEAST_QSOS]

    @cached_property
    def _pairs(self) -> list[Pair]:
        return [Pair(side, other) for side in self._sides if (other := self._partners[side.index])]

    def find(
        self,
        symptom: Callable[[Pair], Hashable],
        distance: Callable[[Side, Side], int],
        is_telling: Callable[[Hashable], bool] | None = None,
    ) -> list[Run]:
        """A sound pair ends a run, unless its symptom `is_telling` wherever it stands. None says nothing.

        A line beside a run that no partner speaks for goes with whichever neighbour is at the smaller `distance`.
        """
        # Nearly every log has no run, and its few disputed pairs show that.
        disputed, is_telling = (self._disputed, is_telling) if is_telling else (self._crowded, lambda _: False)
        shown = [(found, sound) for pair, sound in disputed if (found := symptom(pair)) not in (None, SOUND)]
        places = [(found, -1 if is_telling(found) else sound) for found, sound in shown]
        if len(places) - len(set(places)) < LEAST_QSOS - 1:
            return []
        return list(self._find(symptom, distance, is_telling))

    def _find(
        self,
        symptom: Callable[[Pair], Hashable],
        distance: Callable[[Side, Side], int],
        is_telling: Callable[[Hashable], bool],
    ) -> Iterator[Run]:
        symptoms = [symptom(pair) for pair in self._pairs]
        groups: dict[tuple[Hashable, int], list[int]] = defaultdict(list)
        sound_before = 0
        for at, found in enumerate(symptoms):
            if found is SOUND:
                sound_before += 1
            elif found is not None:
                groups[found, -1 if is_telling(found) else sound_before].append(at)
        long = {key: places for key, places in groups.items() if len(places) >= LEAST_QSOS}
        sound = [at for at, found in enumerate(symptoms) if found is SOUND]
        for (found, _), places in long.items():
            pairs, is_plain = [self._pairs[at] for at in places], is_telling(found)
            is_whole = not sound and len(long) == 1 and 2 * len(pairs) > len(self._pairs)
            spanned = sum(each is not None for each in symptoms[places[0] : places[-1] + 1])
            least_partners = LEAST_PARTNERS if is_whole or is_plain else _LEAST_PARTNERS_OF_A_PART
            if (is_plain or 2 * len(pairs) > spanned) and len({pair.theirs.entry for pair in pairs}) >= least_partners:
                rivals = (at for (other, _), its in long.items() if other != found for at in its)
                walls = {self._pairs[at].ours.index for at in (*rivals, *sound)}
                spans: list[Span] = [(None, list(self._sides))] if is_whole else [*self._spans(pairs, walls, distance)]
                yield Run(pairs, spans, is_plain or len(pairs) >= min(CERTAIN_QSOS, _CERTAIN_SHARE * len(self._pairs)))

    def _spans(self, pairs: list[Pair], walls: set[int], distance: Callable[[Side, Side], int]) -> Iterator[Span]:
        """No range takes in a wall: a line that is sound, or that has a fault of its own."""
        by_line = sorted(self._sides, key=lambda side: side.qso.line)
        faulty = {pair.ours.index for pair in pairs}
        wall_places = [at for at, side in enumerate(by_line) if side.index in walls]
        places = [at for at, side in enumerate(by_line) if side.index in faulty]
        for _, group in groupby(places, lambda at: bisect_left(wall_places, at)):
            inside = list(group)
            ends = []
            for edge, step in ((inside[0], -1), (inside[-1], 1)):
                nearest = bisect_right(wall_places, edge) - (step < 0)
                wall = by_line[wall_places[nearest]] if 0 <= nearest < len(wall_places) else None
                end = edge
                while 0 <= end + step < len(by_line):
                    side = by_line[end + step]
                    if wall and distance(side, by_line[edge]) >= distance(side, wall):
                        break
                    end += step
                ends.append(end)
            span = by_line[ends[0] : ends[1] + 1]
            known = [side for side in span if side.index in faulty or not self._partners[side.index]]
            yield (span[0].qso.line, span[-1].qso.line), known
