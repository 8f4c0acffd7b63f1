"""Runs the same tasks as `workers`, on a dask.distributed cluster."""

import logging
import queue
import time
import uuid
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from log_check.problems import JudgingError, tr
from qsojudge.workers import Answer, Done, Events, Failed, Progress, Task, Work, describe_failure

if TYPE_CHECKING:
    from distributed import Client, Future

# A scheduler on the judges' own network answers at once or not at all.
_CONNECT_TIMEOUT_S = 10
# Time enough to restart a worker by hand. With none at all, the scheduler would wait for ever.
_NO_WORKERS_TIMEOUT_S = 120
_POLL_S = 0.2


def run_on_cluster(work: Work[Task, Answer], tasks: Mapping[str, Task], address: str) -> Events[Answer]:
    """The scheduler hands a dead worker's task to another. A task fails only when it keeps killing its workers."""
    with _connect(address) as client:
        topic = f"qsojudge-{uuid.uuid4().hex}"
        progress: queue.SimpleQueue[Progress] = queue.SimpleQueue()
        client.subscribe_topic(topic, lambda event: progress.put(Progress(*event[1])))
        running = {
            name: client.submit(_on_worker, work, name, task, topic, key=f"{topic}-{index}", priority=-index)
            for index, (name, task) in enumerate(tasks.items())
        }
        staffed_at_s = time.monotonic()
        while running:
            time.sleep(_POLL_S)
            while not progress.empty():
                if (event := progress.get()).name in running:
                    yield event
            if _worker_count(client, address):
                staffed_at_s = time.monotonic()
            elif time.monotonic() - staffed_at_s > _NO_WORKERS_TIMEOUT_S:
                raise JudgingError.at(address, tr("The cluster has no workers."))
            for name in [name for name, future in running.items() if future.done()]:
                if outcome := _outcome(name, running[name]):
                    del running[name]
                    yield outcome


def _on_worker(work: Work[Task, Answer], name: str, task: Task, topic: str) -> Answer:
    from distributed import get_worker

    return work(task, lambda share: get_worker().log_event(topic, (name, float(share))))


def _outcome(name: str, future: "Future[Any]") -> Done[Any] | Failed | None:
    """None when the answer died with its worker and is being worked out again."""
    try:
        return Done(name, future.result(timeout=_POLL_S))
    except Exception as failure:
        return Failed(name, describe_failure(failure)) if future.status in ("error", "cancelled") else None


def _worker_count(client: "Client", address: str) -> int:
    try:
        if client.status == "running":
            return len(client.nthreads())
    except OSError:
        pass
    raise JudgingError.at(address, tr("The scheduler has stopped answering."))


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise JudgingError.at(
            address, tr('A cluster needs the `cluster` extra. In the program\'s folder run: pip install ".[cluster]"')
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks would bury our one line
    try:
        return Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as cause:
        raise JudgingError.at(address, tr("No scheduler answers here (%(cause)s).", cause=cause)) from cause
