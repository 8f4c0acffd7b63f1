"""Stretches of work that Ctrl-C must not cut in two."""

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
