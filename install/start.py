"""What start.bat and start.command run: installs qsojudge for this user when that is needed, and opens the workbench.

    start.py [--no-speech] [ARGUMENTS OF `qsojudge open`]
    start.py --check | --install-speech    single steps, for this Python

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
from collections.abc import Callable
from pathlib import Path

PROGRAM = Path(__file__).resolve().parent.parent
_LOCK = PROGRAM / "requirements.lock"
_SOURCES = ("audio_check", "content", "install", "log_check", "qsojudge", "site_gen", "templates")
_OLDEST_MACOS = 14  # that torch and PyAV have wheels for
_EXIT_FAILED = 2
_CPU_TORCH = "https://download.pytorch.org/whl/cpu/torch/"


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
    if not _install_once(home / "has-core", lambda: _install_core(str(python))):
        raise SetupError(
            "qsojudge could not be installed; the cause is above. Check the internet connection and start again.",
            "Не удалось установить qsojudge; причина указана выше. Проверьте интернет и повторите запуск.",
        )
    if speech and not _install_once(home / "has-speech", lambda: _install_speech(str(python))):
        _say(
            "Speech recognition could not be installed, so phone QSOs are left to a judge. The next start tries again.",
            "Распознавание речи не установлено: телефонные связи слушает судья. Следующий запуск повторит попытку.",
        )
    return python


def _install_once(mark: Path, install: Callable[[], bool]) -> bool:
    fingerprint = _fingerprint()
    if not (mark.is_file() and mark.read_text() == fingerprint):
        if not install():
            return False
        mark.write_text(fingerprint)
    return True


def _pip(python: str, *arguments: str, quietly: bool = False) -> bool:
    pip = [python, "-m", "pip", "install", "--disable-pip-version-check", "--constraint", str(_LOCK)]
    return _succeeds([*pip, *arguments], quietly=quietly)


def _install_core(python: str) -> bool:
    _say(
        "Installing qsojudge. This downloads about 250 MB and takes a few minutes, this once.",
        "Идёт установка qsojudge: будет загружено около 250 МБ. Это нужно один раз и займёт несколько минут.",
    )
    # librosa compiles itself at its first use, which would hold up the first check.
    prepare = [python, "-c", "import librosa; librosa.stft(librosa.tone(600, duration=1))"]
    return _pip(python, "--only-binary", ":all:", str(PROGRAM)) and _succeeds(prepare)


def _install_speech(python: str) -> bool:
    """The `speech` extra, less triton: a GPU compiler that Whisper asks for and uses only for word timing."""
    _say(
        "Installing speech recognition: about 270 MB. To do without it, start with --no-speech, or make NO_SPEECH=1.",
        "Установка распознавания речи: около 270 МБ. Чтобы обойтись без него, запустите с ключом --no-speech.",
    )
    cpu_build = ["torch", "--no-deps", "--no-index", "--find-links", _CPU_TORCH, "--retries", "1"]
    # Outside Linux the usual build has no GPU code.
    if sys.platform == "linux" and not _pip(python, *cpu_build, quietly=True):
        _say(
            "The CPU build of torch is out of reach, so the usual one is taken: about 3 GB. Ctrl-C stops.",
            "Сборка torch для процессора недоступна, загружается обычная: около 3 ГБ. Остановить: Ctrl-C.",
        )
    wheels = ["torch", "more-itertools", "onnx", "piper-tts", "safetensors", "tiktoken", "tqdm"]
    return _pip(python, "--only-binary", ":all:", *wheels) and _pip(python, "--no-deps", "openai-whisper")


def _explained(code: int) -> int:
    """A crash, such as a library that does not load, prints nothing, and its code is outside 0 to 255."""
    if code in range(256):
        return code
    shown = f"0x{code & 0xFFFFFFFF:08X}" if abs(code) > 255 else f"signal {-code}"
    raise SetupError(
        f"qsojudge was stopped by the system ({shown}). Your work is saved. Start it again.",
        f"Система остановила qsojudge ({shown}). Ваша работа сохранена. Повторите запуск.",
    )


def _say(*lines: str) -> None:
    print("", *lines, sep="\n", file=sys.stderr, flush=True)


def main(arguments: list[str]) -> int:
    try:
        if arguments == ["--check"]:
            _check_this_python()
            return 0
        if arguments == ["--install-speech"]:
            return 0 if _install_speech(sys.executable) else _EXIT_FAILED
        python = _installed_python(speech="--no-speech" not in arguments)
        options = [argument for argument in arguments if argument not in ("--speech", "--no-speech")]
        # -P: the installed program, and not the sources in the working folder.
        return _explained(subprocess.call([str(python), "-P", "-m", "qsojudge", "open", *options]))
    except SetupError as refusal:
        _say(*refusal.args)
        return _EXIT_FAILED
    except KeyboardInterrupt:
        return _EXIT_FAILED * ("--install-speech" in arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
