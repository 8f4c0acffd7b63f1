import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil

from qsojudge.workers import Done, Failed, Progress, run_locally
from tests.qsojudge.chores import chore, wait_for


def endings(events):
    return {event.name: event for event in events if not isinstance(event, Progress)}


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_workers_work_at_once_and_are_reused(tmp_path):
    tasks = {name: ("meet", str(tmp_path)) for name in "abcd"}
    done = endings(run_locally(chore, tasks, workers=2))
    assert done.keys() == tasks.keys()
    assert len({event.answer for event in done.values()}) == 2


def test_progress_comes_before_the_answer_and_threads_are_limited():
    events = list(run_locally(chore, {"a": ("getenv", "OMP_NUM_THREADS")}, workers=1, threads=3))
    assert events == [Progress("a", 0.5), Done("a", "3")]


def test_a_death_or_an_exception_costs_only_its_own_task():
    tasks = {"a": ("pid", None), "b": ("die", 9), "c": ("raise", "no such band"), "d": ("pid", None)}
    done = endings(run_locally(chore, tasks, workers=1))
    assert done["b"] == Failed("b", "the worker process ended with code 9")
    assert done["c"] == Failed("c", "ValueError: no such band")
    assert isinstance(done["a"], Done)
    assert isinstance(done["d"], Done)


def test_closing_stops_a_busy_worker(tmp_path):
    note = tmp_path / "pid"
    with closing(run_locally(chore, {"a": ("hang", str(note))}, workers=1)) as events:
        next(events)
        pid = int(wait_for(lambda: note.exists() and note.read_text()))
    assert is_gone(pid)


def test_workers_end_when_their_parent_is_killed(tmp_path):
    note = tmp_path / "pid"
    script = (
        "import sys; from qsojudge.workers import run_locally; from tests.qsojudge.chores import chore;"
        "list(run_locally(chore, {'a': ('hang', sys.argv[1])}, 1))"
    )
    with subprocess.Popen([sys.executable, "-c", script, note], cwd=Path(__file__).parents[2]) as parent:
        pid = int(wait_for(lambda: note.exists() and note.read_text()))
        parent.kill()
    assert wait_for(lambda: is_gone(pid), timeout_s=20)
