"""Ctrl-C, and the child processes that leave it to their parent."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def ctrl_c_ignored() -> Iterator[None]:
    """For moments only. A process that is started inside goes on ignoring Ctrl-C, except on Windows."""
    if threading.current_thread() is not threading.main_thread():  # signals reach no other thread
        yield
        return
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def follow_parent() -> None:
    """In a child process. A killed run must not leave workers listening for hours to nobody's benefit."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C for all
    threading.Thread(target=end_with_parent, daemon=True).start()
