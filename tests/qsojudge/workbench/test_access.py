import os
import signal
import socket
import time
import urllib.error
import urllib.request

import pytest

from qsojudge import loopback
from qsojudge.workbench.store.uploads import MAX_UPLOAD_BYTES, PIECE_BYTES
from tests.qsojudge.contest import HONEST, edit, qsojudge, start
from tests.qsojudge.workbench.judge import KEY, PORT


@pytest.fixture
def judge(logs_only, judge_of):
    return judge_of(logs_only)


def test_open_prints_its_address_and_nothing_else(logs_only, start_workbench):
    first, second = start_workbench(logs_only), start_workbench(logs_only)
    assert first.address.startswith("http://127.0.0.1:")
    assert first.address.split("/")[3] != second.address.split("/")[3]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert "Judge the contest" in direct.open(first.address).read().decode()
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"http://127.0.0.1:{first.port}/")
    assert "may be running already" in qsojudge("open", logs_only, "--port", first.port, status=2).stderr
    assert first.kill() == ("", "")


def test_it_opens_the_browser_again_at_enter_and_ends_at_ctrl_c(logs_only, tmp_path):
    pty = pytest.importorskip("pty")
    opened, (keyboard, terminal) = tmp_path / "opened", pty.openpty()
    env = {"BROWSER": f"sh -c 'echo $0 >> \"{opened}\"' %s"}
    with start("open", logs_only, "--port", 0, env=env, stdin=terminal, text=True) as process:
        try:
            address, deadline_s = process.stdout.readline(), time.monotonic() + 60
            for tabs in (1, 2):
                while not (opened.exists() and opened.read_text() == tabs * address):
                    assert time.monotonic() < deadline_s
                    time.sleep(0.05)
                os.write(keyboard, b"\n" * (tabs == 1))
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
        finally:
            process.kill()


def test_on_windows_the_port_is_taken_for_this_server_alone(monkeypatch):
    monkeypatch.setattr(loopback.sys, "platform", "win32")
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)  # one that can be read back
    with loopback.listen_on(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"
        assert listener.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert not listener.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)


@pytest.mark.parametrize("key", ["", "/another", f"/{KEY}x", "/ключ"])
@pytest.mark.parametrize("path", ["/", "/assets/site.css", "/en/contest/", "/en/contest/status"])
def test_every_request_needs_the_key(judge, key, path):
    assert judge.request("GET", f"/{KEY}{path}").status_code in (200, 302)
    assert judge.request("GET", key + path).status_code == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": f"http://127.0.0.1:{PORT}"}, 200),
        ({"Host": f"localhost:{PORT}", "Origin": f"http://localhost:{PORT}"}, 200),
        ({"Host": f"elsewhere.example:{PORT}"}, 403),
        ({"Host": "127.0.0.1:8000"}, 403),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:8000"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_other_hosts_and_origins_are_refused(judge, headers, status):
    assert judge.request("POST", "looked-at", data={"key": "x", "seen": 1}, headers=headers).status_code == status
    assert (judge.folder / "looked-at.toml").exists() == (status == 200)


@pytest.mark.parametrize(
    "path",
    [
        "preview/site/../../../beside.txt",
        "preview/site/..%2f..%2fcontest.toml",
        "sound/../../beside.txt?channel=0&duration_s=1",
        "picture/..%2f..%2fbeside.txt?start_s=0&length_s=1",
        f"/{KEY}/assets/../../pyproject.toml",
        f"/{KEY}/en/../",
        "logo",
    ],
)
def test_no_address_leads_out_of_its_folder(judge, path):
    (judge.folder.parent / "beside.txt").write_text("private")
    (judge.folder.parent / "beside.png").write_text("private")
    (judge.folder / "output/site").mkdir(parents=True)
    edit(judge.folder / "contest.toml", "rules =", 'logo = "../beside.png"\nrules =')
    assert judge.request("GET", path).status_code == 404


@pytest.mark.parametrize("action", ["files/set-aside", "files/use"])
@pytest.mark.parametrize("name", ["../beside.txt", "logs/../../beside.txt", "contest.toml"])
def test_only_a_listed_file_can_be_moved(judge, action, name):
    (judge.folder.parent / "beside.txt").touch()
    assert "no longer there" in judge.refusal(action, {"name": name}, 409)
    assert (judge.folder.parent / "beside.txt").exists()


def test_uploads_have_limits(judge, monkeypatch):
    assert "over the limit" in judge.refusal("uploads", {"size": MAX_UPLOAD_BYTES + 1})
    address = judge.post("uploads", {"size": PIECE_BYTES + 5})["address"]
    assert judge.request("PUT", f"{address}?offset=0", data=bytes(PIECE_BYTES + 1)).status_code == 413
    assert judge.request("PUT", f"{address}?offset=3", data=b"gap").status_code == 422
    assert judge.request("PUT", f"{address}?offset=0", data=bytes(PIECE_BYTES)).status_code == 200
    assert judge.request("PUT", f"{address}?offset={PIECE_BYTES}", data=b"too long").status_code == 422
    assert "did not arrive whole" in judge.refusal(address, {"name": "half.mp3"})
    assert not (judge.folder / "audio").exists()
    monkeypatch.setattr(judge.opened.uploads, "room_bytes", lambda: 10)
    assert "no room" in judge.refusal("uploads", {"size": 11})


def test_entrants_text_stays_text(judge):
    markup = "<img src=x onerror=alert(1)>"
    log = judge.folder / f"logs/{HONEST.lower()}.log"
    edit(log, "CALLSIGN:", f"NAME: {markup}\nOPERATORS: {markup}\nQSO: {markup}\nCALLSIGN:")
    (judge.folder / "entrants.csv").write_text(f'call;name;{markup}\n{HONEST};"""{markup}";x\n')
    judge.drop(f"{markup}.log", markup.encode())
    judge.rule(HONEST, "penalty", percent=5, reason=markup)
    line = judge.rows(HONEST)[0].line
    pages = ["entrants", f"stations/{HONEST}", "rulings", f"protest?call={markup}"]
    assert all("&lt;img" in judge.markup(page) for page in pages)
    for page in (*pages, "", "files", "stations", f"stations/{HONEST}/qso/{line}"):
        response = judge.request("GET", page)
        assert "<img src=x" not in response.text
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]
