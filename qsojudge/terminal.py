"""What the judge sees while a command runs: messages in their language, and progress bars."""

import codecs
import io
import locale
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

from log_check.problems import Problem, Text, pick, tr

Advance = Callable[[float], None]
"""Takes the share of a stage that is done, from 0 to 1."""

# Control characters and the marks that reverse text: with them a log could repaint the judge's screen.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
# Russian Windows consoles use CP866, which has the letters and none of this punctuation.
_PLAIN = {"«": '"', "»": '"', "“": '"', "”": '"', "’": "'", "—": "-", "–": "-", "…": "...", "→": "->", "×": "x"}
# A recording reports its progress unevenly, so the time left is averaged over several minutes.
_ESTIMATE_PERIOD_S = 600


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: " " if match[0].isspace() else "?", text)


def system_language() -> str:
    names = (os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG"))
    # Windows sets none of those variables, and calls its locale "Russian_Russia".
    name = next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)
    return "ru" if name.lower().startswith("ru") else "en"


def tolerate_legacy_encodings() -> None:
    """A character that the console or the pipe cannot show must not stop the program."""
    codecs.register_error("plain", _plain_substitute)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain")


def _plain_substitute(failure: UnicodeError) -> tuple[str, int]:
    assert isinstance(failure, UnicodeEncodeError)
    return "".join(_PLAIN.get(sign, "?") for sign in failure.object[failure.start : failure.end]), failure.end


class Terminal:
    """Results go to standard output; progress and failures go to standard error."""

    def __init__(self, language: str = "en") -> None:
        self.language = language
        self._out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

    def say(self, text: Text | str = "", style: str | None = None) -> None:
        self._out.print(self._line(text), style=style)

    def note(self, text: Text | str, style: str | None = "dim") -> None:
        self._err.print(self._line(text), style=style)

    def problem(self, problem: Problem) -> None:
        self.say(problem.describe(self.language), "red" if problem.severity == "error" else "yellow")

    @contextmanager
    def stage(self, title: Text) -> Iterator[Advance]:
        """A bar with the time left on a terminal, and one line with the time taken when the stage is over."""
        started_s = time.monotonic()
        if self._err.is_terminal:
            with self._bar(self._line(title)) as advance:
                yield advance
        else:
            yield lambda share: None
        taken_s = time.monotonic() - started_s
        self.note(tr("%(title)s: %(seconds)s s", title=title, seconds=f"{taken_s:.1f}"))

    @contextmanager
    def _bar(self, title: str) -> Iterator[Advance]:
        from rich import progress

        with progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            console=self._err,
            transient=True,
            redirect_stdout=False,
            speed_estimate_period=_ESTIMATE_PERIOD_S,
        ) as bars:
            task = bars.add_task(title, total=None)
            yield lambda share: bars.update(task, total=1, completed=share)

    def _line(self, text: Text | str) -> str:
        return printable(text if isinstance(text, str) else pick(text, self.language))
