"""Finds the Whisper checkpoint. Only a model that the judge has named is ever downloaded."""

import os
import socket
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock

from log_check.problems import JudgingError, warning

# With no model named, the first of these that is on disk is used. Only base has a fitted speller.
_UNNAMED_CHOICES = ("base", "small", "medium", "turbo", "large", "large-v2", "large-v1", "tiny")
# Whisper stores these two under their full names.
_FULL_NAMES = {"large": "large-v3", "turbo": "large-v3-turbo"}
# A server that says nothing for this long is taken to be out of reach, so that the other QSOs still get judged.
_NETWORK_TIMEOUT_S = 20

_SETTING = "QSOJUDGE_WHISPER_MODEL"


def locate_model(name_or_path: str | None) -> Path | None:
    """A checkpoint that is already on disk: the file named, or a model in Whisper's own download folder."""
    if name_or_path and (path := Path(name_or_path).expanduser()).is_file():
        return path
    names = (name_or_path,) if name_or_path else _UNNAMED_CHOICES
    return next((path for path in map(_download_path, names) if path.is_file()), None)


def obtain_model(name_or_path: str | None) -> Path:
    """The checkpoint, downloaded first if it was named and is not on disk. The error says how to get one."""
    if find_spec("whisper") is None:
        raise unavailable(
            'speech recognition is not installed. In the program\'s folder run: pip install ".[speech]", '
            f"then set {_SETTING} to base",
            'распознавание речи не установлено. Выполните в папке программы: pip install ".[speech]", '
            f"затем задайте {_SETTING} значение base",
        )
    if path := locate_model(name_or_path):
        return path
    if not name_or_path:
        raise unavailable(
            f"there is no speech model. Set {_SETTING} to base (145 MB, downloaded once) or to a checkpoint's path",
            f"нет модели распознавания речи. Задайте {_SETTING} значение base (145 МБ, загружается один раз) "
            "или путь к файлу модели",
        )
    return _download(name_or_path)


def unavailable(en: str, ru: str) -> JudgingError:
    """The one message that a judge gets when phone QSOs cannot be listened to."""
    return JudgingError(
        warning("Whisper", 0, f"Phone QSOs were not checked: {en}.", f"Телефонные связи не проверены: {ru}.")
    )


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


def _download_path(name: str) -> Path:
    return cache_folder() / "whisper" / f"{_FULL_NAMES.get(name, name)}.pt"


def _download(name: str) -> Path:
    import whisper

    if name not in whisper.available_models():
        names = ", ".join(whisper.available_models())
        raise unavailable(
            f"{name} is neither a file nor one of Whisper's models ({names})",
            f"{name} — не файл и не название модели Whisper ({names})",
        )
    target = _download_path(name)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # Several workers may want the model at once: one downloads it and the others wait.
        with FileLock(target.with_suffix(".lock")):
            if not target.is_file():
                _fetch(whisper._MODELS[name], target)
    except (OSError, RuntimeError) as cause:
        raise unavailable(
            f"the model {name} could not be downloaded ({cause}). Connect to the internet and run again, "
            f"or copy it from another computer to {target}",
            f"не удалось загрузить модель {name} ({cause}). Подключитесь к интернету и повторите запуск "
            f"или скопируйте её с другого компьютера в {target}",
        ) from cause
    return target


def _fetch(url: str, target: Path) -> None:
    """Whisper's downloader checks the hash. It works in a side folder, so a broken download is never taken up."""
    import whisper

    usual_timeout_s = socket.getdefaulttimeout()
    socket.setdefaulttimeout(_NETWORK_TIMEOUT_S)
    try:
        Path(whisper._download(url, str(target.parent / "incomplete"), False)).replace(target)
    finally:
        socket.setdefaulttimeout(usual_timeout_s)
