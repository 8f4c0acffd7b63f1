"""Runs tasks in worker processes on this machine.

The standard process pools lose every running task when one worker dies, and cannot stop one that is busy.
Here each worker has its own pipe, so a death costs its own task and nothing else.
"""

import multiprocessing
import os
from collections import deque
from collections.abc import Callable, Generator, Mapping
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, Generic, TypeVar

from msgspec import Struct

from qsojudge.processes import ctrl_c_ignored, follow_parent

Task = TypeVar("Task")
Answer = TypeVar("Answer")
Work = Callable[[Task, Callable[[float], None]], Answer]
"""A module-level function of a task and of a callback that takes the share done."""

_MOST_WORKERS = 60  # Windows waits on at most 63 handles at once, and process pools keep a few for themselves
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Crew(Struct, frozen=True):
    """Who does the work."""

    jobs: int | None = None  # None takes every core that there is memory for
    scheduler: str | None = None

    def cores(self) -> int:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(self.jobs or usable or 1, _MOST_WORKERS)


class Progress(Struct, frozen=True):
    name: str
    share: float


class Done(Struct, Generic[Answer], frozen=True):
    name: str
    answer: Answer


class Failed(Struct, frozen=True):
    name: str
    cause: str


Events = Generator[Progress | Done[Answer] | Failed, None, None]
"""Each task ends in one Done or Failed. Closing the generator stops the work."""


def describe_failure(failure: BaseException) -> str:
    return f"{type(failure).__name__}: {failure}".removesuffix(": ")


def limit_threads(threads: int) -> None:
    """Numerical libraries take every core unless they are told otherwise before they are imported."""
    os.environ.update(dict.fromkeys(_THREAD_SETTINGS, str(threads)))
    # By default idle threads spin. When other programs want the cores too, that makes speech many times slower.
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")


def run_locally(work: Work[Task, Answer], tasks: Mapping[str, Task], workers: int, threads: int = 1) -> Events[Answer]:
    """Starts the tasks in the order given."""
    waiting = deque(tasks.items())
    busy: dict[Any, _Worker] = {}  # by pipe, whose class differs between systems
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                worker = _Worker(work, threads)
                busy[worker.pipe] = worker
                worker.give(*waiting.popleft())
            for pipe in wait(list(busy)):
                event = busy[pipe].receive()
                if isinstance(event, Done) and waiting:
                    busy[pipe].give(*waiting.popleft())
                elif not isinstance(event, Progress):  # after a failure the process is not trusted with more
                    busy.pop(pipe).stop()
                yield event
    finally:
        for worker in busy.values():
            worker.stop()


class _Worker:
    def __init__(self, work: Work[Any, Any], threads: int) -> None:
        context = multiprocessing.get_context("spawn")  # the only way on Windows, so the tested way everywhere
        self.pipe, far_end = context.Pipe()
        self._name = ""
        self._process = context.Process(target=_serve, args=(far_end, work, threads), daemon=True)
        with ctrl_c_ignored():
            self._process.start()
        far_end.close()

    def give(self, name: str, task: object) -> None:
        self._name = name
        with suppress(OSError):  # it has died, which `receive` reports
            self.pipe.send((name, task))

    def receive(self) -> Progress | Done[Any] | Failed:
        try:
            event: Progress | Done[Any] | Failed = self.pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            return Failed(self._name, f"the worker process ended with code {self._process.exitcode}")
        return event

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Any, work: Work[Any, Any], threads: int) -> None:
    follow_parent()
    limit_threads(threads)
    with suppress(EOFError, OSError):  # the parent is gone
        while True:
            name, task = pipe.recv()
            pipe.send(_attempt(work, name, task, pipe.send))


def _attempt(
    work: Work[Task, Answer], name: str, task: Task, send: Callable[[Progress], None]
) -> Done[Answer] | Failed:
    try:
        return Done(name, work(task, lambda share: send(Progress(name, share))))
    except Exception as failure:
        return Failed(name, describe_failure(failure))
