"""The options that several commands share, and how any command fails."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer

from log_check.problems import Text, tr
from qsojudge.failures import foreseen_causes
from qsojudge.terminal import Terminal, system_language

EXIT_LINT_ERRORS = 1
EXIT_FAILED = 2
EXIT_INTERRUPTED = 130  # as shells report Ctrl-C

DEFAULT_OUT = Path("output")
MODEL_VARIABLE = "QSOJUDGE_WHISPER_MODEL"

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
        terminal.note(tr("Stopped. The same command will go on from the recordings that are already checked."), None)
        raise typer.Exit(EXIT_INTERRUPTED) from None
    except Exception as failure:
        if os.environ.get("QSOJUDGE_DEBUG"):
            raise
        for cause in foreseen_causes(failure) or [_own_fault(failure)]:
            terminal.note(cause, "red")
        raise typer.Exit(EXIT_FAILED) from None


def _own_fault(failure: Exception) -> Text:
    what = f"{type(failure).__name__}: {failure}"
    return tr("qsojudge failed by its own fault (%(what)s). Set QSOJUDGE_DEBUG=1 for the details to report.", what=what)
