"""What start.bat and start.command run: installs qsojudge for this user when that is needed, and opens the workbench.

    start.py [--speech] [ARGUMENTS OF `qsojudge open`]
    start.py --check    only says whether this Python will do

It runs before anything is installed and on any Python 3.7, so it uses the standard library alone.
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

PROGRAM = Path(__file__).resolve().parent.parent
_LOCK = PROGRAM / "requirements.lock"
_SOURCES = ("audio_check", "content", "install", "log_check", "qsojudge", "site_gen", "templates")
_OLDEST_MACOS = 14  # that torch and PyAV have wheels for
_EXIT_FAILED = 2


class SetupError(Exception):
    """Its arguments say why, in English and in Russian."""


def supported_pythons() -> list[str]:
    """Newest first."""
    project = (PROGRAM / "pyproject.toml").read_text(encoding="utf-8")
    [(first, beyond)] = re.findall(r'requires-python = ">=3\.(\d+),<3\.(\d+)"', project)
    return [f"3.{minor}" for minor in reversed(range(int(first), int(beyond)))]


def require_supported(version: str, build: str, macos: str = "", *, free_threaded: bool = False) -> None:
    """`build` is the system that this Python was made for, such as `win-amd64` or `macosx-arm64`."""
    newest, *_, oldest = supported_pythons()
    if version not in supported_pythons() or free_threaded:
        name = version + " (free-threaded)" * free_threaded
        raise SetupError(
            f"qsojudge works with Python {oldest} to {newest}, and this is {name}. "
            f"Install Python {newest} from python.org and start again. The other Python may stay.",
            f"qsojudge работает с Python от {oldest} до {newest}, а установлен {name}. "
            f"Установите Python {newest} с сайта python.org и повторите запуск. Прежний Python удалять не нужно.",
        )
    if build.startswith("win") and build != "win-amd64":
        raise SetupError(
            f"qsojudge needs the Python that python.org calls “Windows installer (64-bit)”, and this is {build}.",
            f"Нужен Python, который на python.org называется «Windows installer (64-bit)», а установлен {build}.",
        )
    if macos and (not build.endswith("arm64") or int(macos.split(".")[0]) < _OLDEST_MACOS):
        raise SetupError(
            f"On a Mac, qsojudge needs an Apple processor and macOS {_OLDEST_MACOS} or newer.",
            f"На Mac нужны процессор Apple и macOS {_OLDEST_MACOS} или новее.",
        )


def _check_this_python() -> None:
    macos = platform.mac_ver()[0]
    require_supported(
        ".".join(platform.python_version_tuple()[:2]),
        f"macosx-{platform.machine()}" if macos else sysconfig.get_platform(),
        macos,
        free_threaded=bool(sysconfig.get_config_var("Py_GIL_DISABLED")),
    )


def _suitable_python() -> list[str]:
    """The command of this Python or, if it will not do, of another on this computer that will."""
    try:
        _check_this_python()
    except SetupError:
        for version in supported_pythons():
            command = ["py", f"-{version}"] if os.name == "nt" else [f"python{version}"]
            if _succeeds([*command, __file__, "--check"], quietly=True):
                return command
        raise
    return [sys.executable]


def _succeeds(command: list[str], *, quietly: bool = False) -> bool:
    try:
        return subprocess.run(command, capture_output=quietly, stdin=subprocess.DEVNULL, check=False).returncode == 0
    except OSError:
        return False


def _fingerprint() -> str:
    """Changes when another release is unpacked, even under the same version."""
    paths = [path for name in _SOURCES for path in sorted((PROGRAM / name).rglob("*"))]
    digest = hashlib.sha256()
    for path in (_LOCK, PROGRAM / "pyproject.toml", *paths):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _installed_python(*, speech: bool) -> Path:
    # Not beside the program: that folder may be deep inside OneDrive, and torch's paths would pass Windows' limit.
    home = Path.home() / ".qsojudge" / "venv"
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    # The Python that the environment was made from may have been removed since.
    if not _succeeds([str(python), "-m", "pip", "--version"], quietly=True):
        command = [*_suitable_python(), "-m", "venv", "--clear", str(home)]
        if not _succeeds(command):
            raise SetupError(f"The folder {home} could not be set up.", f"Не удалось подготовить папку {home}.")
    pip = [str(python), "-m", "pip", "install", "--disable-pip-version-check", "--constraint", str(_LOCK)]
    wheels = [*pip, "--only-binary", ":all:"]
    if not _install_once(home / "has-core", [[*wheels, str(PROGRAM)]]):
        raise SetupError(
            "qsojudge could not be installed; the cause is above. Check the internet connection and start again.",
            "Не удалось установить qsojudge; причина указана выше. Проверьте интернет и повторите запуск.",
        )
    # Whisper is pure Python but has no wheel, and it asks for a GPU compiler that it does not need here.
    whisper = [[*wheels, "torch", "more-itertools", "tiktoken", "tqdm"], [*pip, "--no-deps", "openai-whisper"]]
    if speech and not _install_once(home / "has-speech", whisper):
        _say(
            "Speech recognition could not be installed, so phone QSOs are left to a judge. The next start tries again.",
            "Распознавание речи не установлено: телефонные связи слушает судья. Следующий запуск повторит попытку.",
        )
    return python


def _install_once(mark: Path, commands: list[list[str]]) -> bool:
    fingerprint = _fingerprint()
    if mark.is_file() and mark.read_text() == fingerprint:
        return True
    _say(
        "Installing. This needs the internet and takes a few minutes, this once.",
        "Идёт установка. Она нужна один раз, требует интернета и займёт несколько минут.",
    )
    if not all(map(_succeeds, commands)):
        return False
    mark.write_text(fingerprint)
    return True


def _say(*lines: str) -> None:
    print("", *lines, sep="\n", file=sys.stderr, flush=True)


def main(arguments: list[str]) -> int:
    try:
        if arguments == ["--check"]:
            _check_this_python()
            return 0
        # On Linux torch brings gigabytes of GPU libraries, so there it waits to be asked for.
        python = _installed_python(speech="--speech" in arguments or sys.platform != "linux")
        options = [argument for argument in arguments if argument != "--speech"]
        # -P: the installed program, and not the sources in the working folder.
        return subprocess.call([str(python), "-P", "-m", "qsojudge", "open", *options])
    except SetupError as refusal:
        _say(*refusal.args)
        return _EXIT_FAILED
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
