"""A server that only this computer can reach."""

import errno
import logging
import socket
import sys
from wsgiref.types import WSGIApplication

from log_check.problems import JudgingError, tr

LOOPBACK = "127.0.0.1"
HOST_NAMES = (LOOPBACK, "localhost")
_THREADS = 12  # a browser opens six connections to a server; the rest are for a second tab


def listen_on(port: int) -> socket.socket:
    """Port 0 takes any free one. Raises JudgingError if the port is taken."""
    listener = socket.socket()
    try:
        listener.setsockopt(socket.SOL_SOCKET, _ownership_option(), 1)
        listener.bind((LOOPBACK, port))
        listener.listen()
    except OSError as cause:
        listener.close()
        if cause.errno == errno.EADDRINUSE:
            message = tr(
                "This port is in use: qsojudge may be running already. Use that one, or choose another with --port."
            )
        else:
            message = tr("This port cannot be used (%(cause)s). Choose another with --port.", cause=cause.strerror)
        raise JudgingError.at(f"{LOOPBACK}:{port}", message) from cause
    return listener


def run_server(app: WSGIApplication, listener: socket.socket, **settings: int) -> None:
    """Until Ctrl-C. The settings are those of waitress."""
    from waitress.server import create_server

    logging.getLogger("waitress").setLevel(logging.ERROR)  # a judge has no use for the depth of a queue
    create_server(app, sockets=[listener], threads=_THREADS, **settings).run()  # type: ignore[arg-type]


def _ownership_option() -> int:
    """Elsewhere SO_REUSEADDR only allows a quick restart. On Windows it lets a second server take a busy port."""
    if sys.platform == "win32":
        return socket.SO_EXCLUSIVEADDRUSE
    return socket.SO_REUSEADDR
