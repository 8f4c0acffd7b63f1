"""Windows and macOS as their documentation describes them. Neither system is run: these are stand-ins."""

import errno
import hashlib
import os
import re
import runpy
import shutil
import ssl
import stat
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from audio_check.files.downloads import fetch
from qsojudge.files import write_whole
from qsojudge.workbench.store import set_aside
from qsojudge.workbench.store.safe_names import move_beside
from tests.qsojudge.contest import contents
from tests.qsojudge.test_output import NEW, OLD, THEIRS, publish, put, visible

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture
def windows(monkeypatch):
    """What is read-only cannot be deleted or replaced. `held` counts the tries for which a file stays open."""
    held = {}

    def guarded(act):
        def call(path, *target, **options):
            for each in map(Path, (path, *target)):
                if held.get(each.suffix or each.name):
                    held[each.suffix or each.name] -= 1
                    raise PermissionError(errno.EACCES, "The process cannot access the file", str(each))
            doomed = Path(target[0] if target else path)
            if doomed.exists() and not doomed.stat().st_mode & stat.S_IWUSR:
                raise PermissionError(errno.EACCES, "Access is denied", str(doomed))
            return act(path, *target, **options)

        return call

    for name in ("rmdir", "unlink", "rename", "replace"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    return held


def test_output_that_onedrive_has_marked_read_only_is_replaced(tmp_path, windows):
    publish(tmp_path, OLD)
    put(tmp_path, THEIRS | {".qsojudge/new/site/left.html": "by a killed run"})
    for path in tmp_path.rglob("*"):
        if path.is_dir() and path.name != ".qsojudge":
            path.chmod(0o555)
    assert publish(tmp_path, NEW).set_aside is None
    assert visible(tmp_path) == NEW | THEIRS


def test_a_new_file_that_a_virus_scanner_holds_is_waited_for(tmp_path, windows):
    windows[".partial"] = 3
    write_whole(tmp_path / "decisions.toml", b"first")
    windows[".toml"] = 100
    with pytest.raises(PermissionError, match=r"decisions\.toml'"):
        write_whole(tmp_path / "decisions.toml", b"second")
    assert contents(tmp_path) == {"decisions.toml": b"first"}


@pytest.mark.parametrize("to_another_disk", [False, True])
def test_a_refused_move_leaves_no_copy(tmp_path, windows, monkeypatch, to_another_disk):
    put(tmp_path, {"a.mp3": "sound"})
    rename = os.rename

    def across(source, target):
        if to_another_disk and Path(source).parent != Path(target).parent:
            raise OSError(errno.EXDEV, "The system cannot move the file to a different disk drive")
        rename(source, target)

    monkeypatch.setattr(os, "rename", across)
    windows[".mp3"] = 100
    with pytest.raises(PermissionError):
        move_beside(tmp_path / "a.mp3", tmp_path / "audio/b.wav")
    assert contents(tmp_path) == {"a.mp3": b"sound"}
    windows[".mp3"] = 2
    move_beside(tmp_path / "a.mp3", tmp_path / "audio/b.wav")
    assert contents(tmp_path) == {"audio/b.wav": b"sound"}


def test_a_table_that_excel_holds_is_not_copied_aside(tmp_path, windows, monkeypatch):
    put(tmp_path, {"entrants.csv": "call\n", "set-aside/entrants.csv": "call\nUA3AZZ\n"})
    before = contents(tmp_path)
    windows[".csv"] = 6  # every try of one move
    with pytest.raises(PermissionError):
        set_aside.put_to_use(tmp_path, "set-aside/entrants.csv")
    assert contents(tmp_path) == before


def run_batch(codes):
    """Follows start.bat as cmd.exe does, where `if errorlevel N` means N or more. Gives what ran, and the end."""
    lines, ran, level, at = (CHECKOUT / "start.bat").read_text(encoding="utf-8").splitlines(), [], 0, 0
    while True:
        line, at = lines[at].replace("%errorlevel%", str(level)), at + 1
        if test := re.match(r'if (not )?(?:errorlevel (\d+)|"(.*?)"=="(.*?)"|exist ".*?") (.*)', line):
            holds = level >= int(test[2]) if test[2] else test[3] == test[4]
            line = test[5] if holds != bool(test[1]) else ""
        if line.startswith('set "PYTHON='):
            python = line[12:-1]
        elif line.startswith("%PYTHON%"):
            ran.append(python)
            level = codes[len(ran) - 1]
        elif line.startswith("goto "):
            at = lines.index(f":{line[5:]}")
        elif line.startswith(("pause", "exit")):
            return ran, line


CRASH = -1073741819  # an access violation


@pytest.mark.parametrize(
    ("codes", "ran", "end"),
    [
        ([0, 0], ["py -3", "py -3"], "exit /b 0"),
        ([0, CRASH], ["py -3", "py -3"], "pause"),
        ([CRASH, 0, 0], ["py -3", "python", "python"], "exit /b 0"),
        ([9009, CRASH], ["py -3", "python"], "pause"),
    ],
)
def test_the_batch_file_takes_a_negative_code_for_a_failure(codes, ran, end):
    assert run_batch(codes) == (ran, end)


def test_a_crash_of_the_workbench_is_named(monkeypatch, capsys):
    main = runpy.run_path(str(CHECKOUT / "install/start.py"))["main"]
    monkeypatch.setitem(main.__globals__, "_installed_python", lambda speech: Path("python"))
    monkeypatch.setattr("subprocess.call", lambda command: 0xC0000005)
    assert (main([]), "0xC0000005" in capsys.readouterr().err) == (2, True)


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no POSIX shell")
def test_the_mac_launcher_runs_under_sh_when_it_may_not_be_opened(tmp_path):
    put(tmp_path, {"my programs/install/start.py": "import sys; print(sys.argv[1:])"})
    launcher = shutil.copyfile(CHECKOUT / "start.command", tmp_path / "my programs/start.command")  # not executable
    assert subprocess.run(["sh", launcher, "Кубок 2017"], capture_output=True).stdout.decode() == "['Кубок 2017']\n"


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the stand-in's certificate")
def test_a_download_needs_no_certificates_of_the_systems(tmp_path, monkeypatch):
    """The Python of python.org has none on a Mac. The stand-in's is put among those that the program brings."""
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    request += " -subj /CN=a -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: 5\r\n\r\nmodel")

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    for name, value in {
        "SSL_CERT_FILE": tmp_path / "none",
        "SSL_CERT_DIR": tmp_path / "none",
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, str(value))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        arguments = (
            f"https://127.0.0.1:{server.server_port}/",
            hashlib.sha256(b"model").hexdigest(),
            float,
            tmp_path / "model",
        )
        try:
            with pytest.raises(OSError, match="SSLError"):
                fetch(*arguments)
            monkeypatch.setattr("requests.adapters.DEFAULT_CA_BUNDLE_PATH", str(certificate))
            fetch(*arguments)
        finally:
            server.shutdown()
    assert (tmp_path / "model").read_bytes() == b"model"
