"""Stands in for OpenAI's and Hugging Face's servers, on a port of this computer."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

WEIGHTS = b"weights" * 500_000


@contextmanager
def model_server(monkeypatch):
    """Each source answers with the bytes in `answers`, or with that status, or breaks off after a tuple's bytes."""
    whisper = pytest.importorskip("whisper", reason="the speech extra is not installed")
    from audio_check.speech.whisper import download

    state = SimpleNamespace(answers={"openai": WEIGHTS, "hub": 404}, asked=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(source := self.path.split("/")[1])
            if isinstance(answer := state.answers[source], int):
                return self.send_error(answer)
            data, promised = answer if isinstance(answer, tuple) else (answer, len(answer))
            self.send_response(200)
            self.send_header("Content-Length", str(promised))
            self.end_headers()
            return self.wfile.write(data)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setitem(whisper._MODELS, "base", f"{address}/openai/{hashlib.sha256(WEIGHTS).hexdigest()}/base.pt")
        monkeypatch.setattr(download, "HUGGING_FACE", address + "/hub/{}/{}")
        yield state
        server.shutdown()
