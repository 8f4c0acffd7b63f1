"""The options that several commands share, and how any command fails."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer

from log_check.problems import JudgingError, Text, both
from qsojudge.terminal import Terminal, system_language

EXIT_LINT_ERRORS = 1
EXIT_FAILED = 2
EXIT_INTERRUPTED = 130  # as shells report Ctrl-C

DEFAULT_OUT = Path("output")
MODEL_VARIABLE = "QSOJUDGE_WHISPER_MODEL"
_DEBUG_VARIABLE = "QSOJUDGE_DEBUG"

_Language = Literal["ru", "en"] | None

ContestDir = Annotated[Path, typer.Argument(metavar="DIR", help="The contest folder.")]
Out = Annotated[Path, typer.Option("--out", metavar="OUT", help="The folder for the results.")]
Jobs = Annotated[int | None, typer.Option("--jobs", min=1, metavar="N", help="How many cores to use. Default: all.")]
RulesName = Annotated[str | None, typer.Option("--rules", metavar="NAME", help="A preset's name, or a rules file.")]
JsonFile = Annotated[Path | None, typer.Option("--json", metavar="FILE", help="Also write the answer as JSON.")]
Language = Annotated[
    _Language,
    typer.Option("--language", envvar="QSOJUDGE_LANGUAGE", help="The language of messages. Default: the system's."),
]
WhisperModel = Annotated[
    str | None,
    typer.Option("--whisper-model", envvar=MODEL_VARIABLE, metavar="MODEL", help="A model's name, or a checkpoint."),
]
SpeechLanguage = Annotated[
    _Language, typer.Option("--speech-language", help="The language of phone QSOs. Default: detect it.")
]


@contextmanager
def reporting(language: str | None) -> Iterator[Terminal]:
    """Ends a command that cannot do its job with one line for each cause, and no traceback."""
    terminal = Terminal(language or system_language())
    try:
        yield terminal
    except (typer.Exit, BrokenPipeError):  # typer ends quietly when a reader such as `head` has had enough
        raise
    except KeyboardInterrupt:
        en = "Stopped. The same command will go on from the recordings that are already checked."
        terminal.note(both(en, "Остановлено. Та же команда продолжит работу, не повторяя проверенные записи."), None)
        raise typer.Exit(EXIT_INTERRUPTED) from None
    except Exception as failure:
        if os.environ.get(_DEBUG_VARIABLE):
            raise
        for cause in _causes(failure, terminal.language):
            terminal.note(cause, "red")
        raise typer.Exit(EXIT_FAILED) from None


def _causes(failure: Exception, language: str) -> list[Text | str]:
    if isinstance(failure, JudgingError):
        return [problem.describe(language) for problem in failure.problems]
    if isinstance(failure, OSError) and failure.strerror:
        place = f"{failure.filename}: " if failure.filename else ""
        if failure.errno == errno.ENOSPC:
            en = "No space left on the disk. Free some and run again; earlier results are untouched."
            ru = "На диске нет места. Освободите его и повторите запуск; прежние результаты целы."
            return [both(place + en, place + ru)]
        return [place + failure.strerror]
    what = f"{type(failure).__name__}: {failure}"
    en = f"qsojudge failed by its own fault ({what}). Set {_DEBUG_VARIABLE}=1 for the details to report."
    return [both(en, f"Ошибка в самой программе ({what}). Подробности для сообщения о ней даст {_DEBUG_VARIABLE}=1.")]
