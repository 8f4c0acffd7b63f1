"""Memoisation: of a function by its argument, and of a stage of judging by all that it was given."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, TypeVar

_Key = TypeVar("_Key")
_Answer = TypeVar("_Answer")
_MOST_REMEMBERED = 400_000  # it bounds the memory that junk, or a long life of the workbench, can take


class Remembered(dict[_Key, _Answer], Generic[_Key, _Answer]):
    """A function's answers by argument. Mapping `__getitem__` over a column runs no Python for a known one."""

    def __init__(self, function: Callable[[_Key], _Answer]) -> None:
        self._function = function

    def __missing__(self, key: _Key) -> _Answer:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        answer = self[key] = self._function(key)
        return answer


def pool() -> Callable[[Iterable[Any]], list[Any]]:
    """Gives a column with one object for equal values. A contest's million QSOs have few different ones."""
    first = Remembered[Any, Any](lambda value: value).__getitem__
    return lambda column: list(map(first, column))


class Memo:
    """The last answer under each name. It is given again while its inputs are equal, so they must be all its inputs.

    Neither inputs nor answers may be changed afterwards. Python compares the items of a list or a tuple by identity
    first, so finding that a log is as it was takes microseconds.
    """

    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[object, Any]] = {}

    def get(self, name: Hashable, inputs: tuple[object, ...], compute: Callable[[], _Answer]) -> _Answer:
        known = self._known.get(name)
        answer: _Answer = known[1] if known and known[0] == inputs else compute()
        self._known[name] = inputs, answer
        return answer

    def forget(self, name: Hashable) -> None:
        self._known.pop(name, None)

    def keep(self, name: Hashable, answer: object) -> None:
        """For a stage that finds out by itself how much of its `last` answer still holds."""
        self._known[name] = None, answer

    def last(self, name: Hashable) -> Any:
        return self._known.get(name, (None, None))[1]
