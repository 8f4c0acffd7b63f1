"""Serves the workbench on a socket of this computer, under a key that is new at each start."""

import gc
import os
import secrets
import socket
import sys
import threading
import webbrowser
from contextlib import suppress

from qsojudge.loopback import LOOPBACK, run_server
from qsojudge.workbench.access import AccessCheck
from qsojudge.workbench.app import create_app
from qsojudge.workbench.contests import ContestList
from qsojudge.workbench.rendering import compile_templates
from qsojudge.workbench.store.uploads import PIECE_BYTES

_READ_BYTES = 1 << 18  # at a time; the usual 8 kB makes a recording crawl in
# The decoder gives up the interpreter's lock at each packet of sound. At the usual 5 ms to get it back from a thread
# that is judging, ten seconds of MP3 would take four.
_SWITCH_INTERVAL_S = 0.0002
# Judging makes records by the hundred thousand that all stay in use, and the collector would walk them in vain.
_COLLECT_AFTER_OBJECTS = 200_000


class Server:
    def __init__(self, listener: socket.socket, contest_list: ContestList, language: str) -> None:
        key, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        self.address = f"http://{LOOPBACK}:{port}/{key}/"
        self._listener, self._contest_list, self._language = listener, contest_list, language
        self._app = AccessCheck(create_app(contest_list, language), key, port)

    def open_browser(self) -> None:
        """Now, and again at each Enter: a judge who has closed the tab cannot type its key."""

        def open_tab() -> None:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(self.address,), daemon=True).start()

        def answer_enter() -> None:
            # Not through sys.stdin, whose lock this thread would hold while the interpreter shuts down.
            with suppress(OSError):
                while os.read(0, 1024):
                    open_tab()

        open_tab()
        if os.isatty(0):
            threading.Thread(target=answer_enter, daemon=True).start()

    def run(self) -> None:
        """Until Ctrl-C."""
        gc.set_threshold(_COLLECT_AFTER_OBJECTS)
        threading.Thread(target=compile_templates, args=(self._language,), daemon=True).start()
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        try:
            run_server(self._app, self._listener, max_request_body_size=2 * PIECE_BYTES, recv_bytes=_READ_BYTES)
        finally:
            self._contest_list.close()
