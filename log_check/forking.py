"""Shares a long loop among processor cores, by forking.

A forked process has the whole contest without its being sent, and sending it would take longer than the work. Only
Linux forks safely, so other systems do the loop in one process.
"""

import os
import pickle
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from multiprocessing import Pipe
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_LEAST_SHARE = 100  # logs; a smaller share is done before a process has paid for itself
_BATCH = 50  # logs; the answers are taken in while the next ones are being made
_MOST_JOBS = 4  # each process copies the memory that it reads, and the stages between the loops are not shared


def map_forked(
    function: Callable[[_Item], _Answer],
    items: Sequence[_Item],
    jobs: int,
    progress: Callable[[float], None] | None = None,
) -> list[_Answer]:
    """The answers in order. They must pickle, and `function` may be called twice for an item.

    What a process leaves undone is done here, so its error is raised as it would be with no other process.
    """
    jobs = max(1, min(jobs, _MOST_JOBS, len(items) // _LEAST_SHARE)) if sys.platform == "linux" else 1
    with ExitStack() as stack:
        children = {at: _fork(stack, function, items[at::jobs]) for at in range(1, jobs)}
        own, shares = items[::jobs], [list[_Answer]()]
        for done, item in enumerate(own, 1):
            shares[0].append(function(item))
            if progress:
                progress(done / len(own))
        for at, answers in children.items():
            shares.append(share := list(answers))
            share += map(function, items[at::jobs][len(share) :])
    return [shares[at % jobs][at // jobs] for at in range(len(items))]


def _fork(stack: ExitStack, function: Callable[[_Item], _Answer], items: Sequence[_Item]) -> Iterator[_Answer]:
    """The answers of a new process, as far as it gets. It is stopped when the stack is left.

    They go through a file, which unlike a pipe never makes it wait. The pipe gives the size of each batch.
    """
    assert sys.platform == "linux"
    try:
        file = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115 (the stack closes it)
        sizes, writer = map(stack.enter_context, Pipe(duplex=False))
        parent, pid = os.getpid(), os.fork()
    except OSError:  # the system has no room for it
        return iter(())
    if pid == 0:
        try:
            for first in range(0, len(items), _BATCH):
                if os.getppid() != parent:  # an orphan would hold its parent's lock on the output
                    break
                size = file.write(pickle.dumps(list(map(function, items[first : first + _BATCH]))))
                file.flush()
                writer.send(size)
        finally:
            os._exit(0)
    writer.close()
    stack.callback(os.waitpid, pid, 0)
    stack.callback(os.kill, pid, signal.SIGTERM)
    return _batches(file.fileno(), sizes.recv, len(items))


def _batches(descriptor: int, next_size: Callable[[], int], count: int) -> Iterator[Any]:
    assert sys.platform == "linux"
    offset = 0
    with suppress(EOFError):
        for _ in range(0, count, _BATCH):
            size = next_size()
            yield from pickle.loads(os.pread(descriptor, size, offset))
            offset += size
