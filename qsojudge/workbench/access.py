"""Lets in only the judge who started the workbench."""

import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Response

from log_check.problems import tr
from qsojudge.loopback import HOST_NAMES

_REFUSAL = "\n".join(tr("Open the workbench at the address in the qsojudge window. It is new at each start.").values())
HEADERS = {
    # No inline script runs, so markup that slipped into a page, or into an SVG logo, stays harmless.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the address holds the key
    "X-Content-Type-Options": "nosniff",
}


class AccessCheck:
    """The key is the first part of every path. A cookie would also be sent to any other server on this computer."""

    def __init__(self, app: WSGIApplication, key: str, port: int) -> None:
        self._app, self._key = app, key
        # A browser leaves out the port that is usual for HTTP.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in HOST_NAMES}

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        key, _, path = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not (secrets.compare_digest(key.encode(), self._key.encode()) and self._is_from_here(environ)):
            return Response(_REFUSAL, 403, HEADERS, "text/plain")(environ, start_response)
        return self._app(environ | {"SCRIPT_NAME": f"/{key}", "PATH_INFO": f"/{path}"}, start_response)

    def _is_from_here(self, environ: WSGIEnvironment) -> bool:
        """A page on the internet can point its own name at this computer, or send a form to it."""
        host = environ.get("HTTP_HOST", "")
        return host in self._hosts and environ.get("HTTP_ORIGIN", f"http://{host}") == f"http://{host}"
