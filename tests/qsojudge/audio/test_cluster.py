import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from log_check.problems import JudgingError
from qsojudge.audio.cluster import run_on_cluster
from qsojudge.workers import Failed, Progress
from tests.qsojudge.chores import chore, wait_for
from tests.qsojudge.contest import contents, read_json, start

distributed = pytest.importorskip("distributed", reason="the `cluster` extra is not installed")


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler on loopback: its address, a client to watch it with, and a way to add named workers."""
    with ExitStack() as stack:

        def launch(program, *arguments):
            common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *common, *arguments]
            process = stack.enter_context(subprocess.Popen(command, cwd=Path(__file__).parents[3]))
            stack.callback(process.kill)
            return process

        def add_workers(*names):
            options = ("--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
            workers = {name: launch("worker", address, "--name", name, *options) for name in names}
            client.wait_for_workers(len(names), timeout=90)
            return workers

        note = tmp_path / "scheduler.json"
        launch("scheduler", "--port", "0", "--scheduler-file", note)
        wait_for(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
        address = read_json(note)["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        yield address, client, add_workers


def test_the_results_equal_the_local_ones_though_a_worker_is_killed_midway(first_run, cluster, tmp_path):
    contest, local_out = first_run
    address, client, add_workers = cluster
    workers = add_workers("first", "second")
    with start("run", contest, "--out", tmp_path / "out", "--scheduler", address) as process:
        wait_for(lambda: any(topic.startswith("qsojudge") for topic in client.get_events()))  # the first progress
        busy = wait_for(lambda: next((worker for worker, keys in client.processing().items() if keys), None))
        workers[client.scheduler_info()["workers"][busy]["name"]].kill()
        _, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    assert len(client.nthreads()) == 1
    assert contents(tmp_path / "out") == contents(local_out)


def test_a_cluster_with_no_workers_is_given_up_and_a_failing_task_fails_alone(cluster, monkeypatch):
    address, _, add_workers = cluster
    tasks = {"a": ("raise", "no such band"), "b": ("pid", None)}
    with monkeypatch.context() as patch, pytest.raises(JudgingError, match="no workers"):
        patch.setattr("qsojudge.audio.cluster._NO_WORKERS_TIMEOUT_S", 0)
        list(run_on_cluster(chore, tasks, address))
    [worker] = add_workers("only").values()
    endings = {event.name: event for event in run_on_cluster(chore, tasks, address) if not isinstance(event, Progress)}
    assert endings["a"] == Failed("a", "ValueError: no such band")
    assert endings["b"].answer == worker.pid


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("qsojudge.audio.cluster._CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as deaf, pytest.raises(JudgingError, match="No scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        list(run_on_cluster(chore, {}, f"tcp://127.0.0.1:{deaf.getsockname()[1]}"))
