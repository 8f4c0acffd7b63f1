"""Finds the Whisper checkpoint. Only a model that the judge has named is ever downloaded."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec
from pathlib import Path

from audio_check.files.downloads import cache_folder, make_once
from audio_check.progress import Progress
from log_check.problems import JudgingError, Text, tr, warning

# With no model named, the first of these that is on disk is used. Only base is tuned.
_UNNAMED_CHOICES = ("base", "small", "medium", "turbo", "large", "large-v2", "large-v1", "tiny")
# Whisper stores these two under their full names.
_FULL_NAMES = {"large": "large-v3", "turbo": "large-v3-turbo"}
USUAL_MODEL = "base"
_NOT_INSTALLED = tr(
    'speech recognition is not installed. In the program\'s folder run: pip install ".[speech]", '
    "then set QSOJUDGE_WHISPER_MODEL to base"
)
_NO_MODEL = tr(
    "there is no speech model. Set QSOJUDGE_WHISPER_MODEL to base (145 MB, downloaded once) or to a checkpoint's path"
)

Stage = Callable[[Text], AbstractContextManager[Progress]]
"""Shows a step of this title, and its progress."""


def locate_model(name_or_path: str | None) -> Path | None:
    """A checkpoint that is already on disk: the file named, or a model in Whisper's own download folder."""
    if name_or_path and (path := Path(name_or_path).expanduser()).is_file():
        return path
    names = (name_or_path,) if name_or_path else _UNNAMED_CHOICES
    return next((path for path in map(_download_path, names) if path.is_file()), None)


def is_installed() -> bool:
    return find_spec("whisper") is not None


def obtain_model(name_or_path: str | None, stage: Stage = lambda _: nullcontext(lambda share: None)) -> Path:
    """The checkpoint, downloaded first if it was named and is not on disk. The error says how to get one."""
    if not is_installed():
        raise unavailable(_NOT_INSTALLED)
    if path := locate_model(name_or_path):
        return path
    if not name_or_path:
        raise unavailable(_NO_MODEL)
    return _download(name_or_path, stage)


def listening_model(name_or_path: str | None, stage: Stage = lambda _: nullcontext(lambda share: None)) -> Path:
    """As `obtain_model`, but any of Whisper's names gets the tuned model, which reads calls better than the others do.

    The one that was named is used only if it is on disk, and the tuned one cannot be had.
    """
    if name_or_path and is_installed() and not Path(name_or_path).expanduser().is_file():
        import whisper

        if name_or_path != USUAL_MODEL and name_or_path in whisper.available_models():
            try:
                return obtain_model(USUAL_MODEL, stage)
            except JudgingError:
                if not locate_model(name_or_path):
                    raise
    return obtain_model(name_or_path, stage)


def tuned_instead(checkpoint: Path) -> Path | None:
    """The tuned model, if it lies beside this one or in Whisper's download folder."""
    paths = checkpoint.with_name(_download_path(USUAL_MODEL).name), _download_path(USUAL_MODEL)
    return next((path for path in paths if path.is_file() and path != checkpoint), None)


def unavailable(cause: Text) -> JudgingError:
    """The one message that a judge gets when phone QSOs cannot be listened to."""
    return JudgingError(warning("Whisper", 0, tr("Phone QSOs were not checked: %(cause)s.", cause=cause)))


def _download_path(name: str) -> Path:
    return cache_folder() / "whisper" / f"{_FULL_NAMES.get(name, name)}.pt"


def _download(name: str, stage: Stage) -> Path:
    import whisper

    from audio_check.speech.whisper.download import download

    if name not in whisper.available_models():
        names = ", ".join(whisper.available_models())
        raise unavailable(
            tr("%(name)s is neither a file nor one of Whisper's models (%(names)s)", name=name, names=names)
        )
    target = _download_path(name)
    try:
        with stage(tr("Downloading the speech model %(name)s", name=name)) as progress:
            return make_once(target, lambda path: download(name, path, progress))
    except (OSError, RuntimeError) as cause:
        why = tr(
            "the model %(name)s could not be downloaded (%(cause)s). Connect to the internet "
            "and run again, or copy it from another computer to %(target)s",
            name=name,
            cause=cause,
            target=target,
        )
        raise unavailable(why) from cause
