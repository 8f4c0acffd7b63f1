"""A web server for looking at built pages."""

import io
import re
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, BinaryIO

from log_check.problems import JudgingError, tr
from qsojudge.loopback import HOST_NAMES, listen_on


class _Handler(SimpleHTTPRequestHandler):
    # Python takes the types from the Windows registry, where other programs often spoil these two.
    extensions_map = {".js": "text/javascript", ".css": "text/css"}  # noqa: RUF012

    def send_head(self) -> BinaryIO | None:
        # A page on the internet can point its own name at this computer, and would then read unpublished results.
        if self.headers.get("Host", "localhost").partition(":")[0] not in HOST_NAMES:
            self.send_error(HTTPStatus.FORBIDDEN)
            return None
        path = Path(self.translate_path(self.path))
        # A browser cannot seek in a clip unless it may ask for a part of it. Other forms of range get the whole file.
        if (
            wanted := re.fullmatch(r"bytes=([0-9]{1,15})-([0-9]{0,15})", self.headers.get("Range", ""))
        ) and path.is_file():
            return self._send_part(path, int(wanted[1]), int(wanted[2]) if wanted[2] else None)
        return super().send_head()

    def _send_part(self, path: Path, first: int, last: int | None) -> BinaryIO | None:
        whole = path.read_bytes()
        part = whole[first : None if last is None else last + 1]
        if not part:
            self.send_error(HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE)
            return None
        self.send_response(HTTPStatus.PARTIAL_CONTENT)
        self.send_header("Content-Type", self.guess_type(path))
        self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(whole)}")
        self.send_header("Content-Length", str(len(part)))
        self.end_headers()
        return io.BytesIO(part)

    def handle(self) -> None:
        with suppress(ConnectionError):  # a browser hangs up as soon as it has enough of a clip
            super().handle()

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # the pages change with each run
        self.send_header("Accept-Ranges", "bytes")
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        """A judge has no use for a line about each request."""


def preview_server(folder: Path, port: int) -> ThreadingHTTPServer:
    if not (folder / "index.html").is_file():
        raise JudgingError.at(folder, tr("There are no pages here. Run `qsojudge run` first."))
    listener = listen_on(port)
    handler = partial(_Handler, directory=str(folder.absolute()))
    server = ThreadingHTTPServer(listener.getsockname(), handler, bind_and_activate=False)
    server.socket.close()
    server.socket, server.server_port = listener, listener.getsockname()[1]
    return server
