"""Serving built pages, for `qsojudge serve` and the workbench's preview."""

from pathlib import Path

from flask import Flask, Response, abort, redirect, request, send_from_directory
from flask.typing import ResponseReturnValue

from qsojudge.loopback import HOST_NAMES

# Python takes the types from the Windows registry, where other programs often spoil these.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".html": "text/html"}


def send_built(folder: Path, name: str, *, keep_s: int = 0) -> Response:
    """A browser may ask for a part, to seek in a clip. As a rule it keeps nothing, since each run changes pages."""
    return send_from_directory(folder.absolute(), name, mimetype=_TYPES.get(Path(name).suffix), max_age=keep_s)


def preview_app(folder: Path) -> Flask:
    app = Flask(__name__, static_folder=None)

    @app.get("/")
    @app.get("/<path:name>")
    def page(name: str = "") -> ResponseReturnValue:
        # A page on the internet can point its own name at this computer, and would then read unpublished results.
        if request.host.partition(":")[0] not in HOST_NAMES:
            abort(403)
        if request.path.endswith("/"):
            return send_built(folder, f"{name}index.html")
        return send_built(folder, name) if Path(name).suffix else redirect(f"{request.base_url}/")

    return app
