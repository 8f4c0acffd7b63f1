"""What every process that the workbench starts does first."""

import multiprocessing
import os
import signal
import threading


def serve_the_workbench() -> None:
    """Leaves Ctrl-C for the workbench to answer, and ends this process when that one ends, however it does."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
