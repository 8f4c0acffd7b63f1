"""Work for real worker processes, which must be able to import it."""

import os
import time
from pathlib import Path


def chore(task, progress):
    action, argument = task
    progress(0.5)
    if action == "die":
        os._exit(argument)
    if action == "raise":
        raise ValueError(argument)
    if action == "meet":  # ends only when another worker is at work too
        Path(argument, str(os.getpid())).touch()
        wait_for(lambda: len(os.listdir(argument)) > 1)  # noqa: PTH208
    if action == "hang":
        Path(argument).write_text(str(os.getpid()))
        time.sleep(60)
    return os.environ.get(argument) if action == "getenv" else os.getpid()


def wait_for(condition, timeout_s=90):
    deadline = time.monotonic() + timeout_s
    while not (answer := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return answer
