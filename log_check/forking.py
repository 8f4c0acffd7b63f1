"""Shares a long loop among processor cores, by forking.

A forked process has the whole contest without its being sent, and sending it would take longer than the work. Only
Linux forks safely, so other systems do the loop in one process.
"""

import os
import pickle
import signal
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import IO, Any, TypeVar

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_LEAST_SHARE = 100  # logs; a smaller share is done before a process has paid for itself
_MOST_JOBS = 4  # each process copies the memory that it reads, and the stages between the loops are not shared


def map_forked(
    function: Callable[[_Item], _Answer],
    items: Sequence[_Item],
    jobs: int,
    progress: Callable[[float], None] | None = None,
) -> list[_Answer]:
    """The answers in order. They must pickle, and `function` may be called twice for an item.

    The share of a process that fails is done again here, so its error is raised as it would be with no other process.
    """
    jobs = max(1, min(jobs, _MOST_JOBS, len(items) // _LEAST_SHARE)) if sys.platform == "linux" else 1
    with ExitStack() as stack:
        children = {at: _Child.start(stack, function, items[at::jobs]) for at in range(1, jobs)}
        own, shares = items[::jobs], [list[_Answer]()]
        for done, item in enumerate(own, 1):
            shares[0].append(function(item))
            if progress:
                progress(done / len(own))
        shares += [
            (child and child.answers()) or list(map(function, items[at::jobs])) for at, child in children.items()
        ]
    return [shares[at % jobs][at // jobs] for at in range(len(items))]


class _Child:
    def __init__(self, pid: int, file: IO[bytes]) -> None:
        self._pid, self._file = pid, file

    @classmethod
    def start(cls, stack: ExitStack, function: Callable[[_Item], object], items: Sequence[_Item]) -> "_Child | None":
        """None if the system has no room for it. It is stopped when the stack is left."""
        assert sys.platform == "linux"
        try:
            file = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115 (the stack closes it)
            parent, pid = os.getpid(), os.fork()
        except OSError:
            return None
        if pid == 0:
            status = 1
            try:
                # An orphan stops at once, since it shares its parent's lock on the output.
                answers = [function(item) if os.getppid() == parent else sys.exit() for item in items]
                pickle.dump(answers, file, pickle.HIGHEST_PROTOCOL)
                file.flush()
                status = 0
            finally:
                os._exit(status)
        child = cls(pid, file)
        stack.callback(child._stop)
        return child

    def answers(self) -> list[Any] | None:
        status, self._pid = os.waitpid(self._pid, 0)[1], 0
        if status:
            return None
        self._file.seek(0)
        answers: list[Any] = pickle.load(self._file)
        return answers

    def _stop(self) -> None:
        if self._pid:
            os.kill(self._pid, signal.SIGTERM)
            os.waitpid(self._pid, 0)
