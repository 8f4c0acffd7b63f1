"""How the program says that something is wrong, in each language that it speaks."""

from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

Text = dict[str, str]
"""One phrase by language code. English is always there."""


def both(en: str, ru: str) -> Text:
    return {"en": en, "ru": ru}


def pick(text: Text, language: str) -> str:
    return text.get(language) or text["en"]


class Problem(Struct, frozen=True):
    """A fault in an input file. The message may quote the file, so it never goes on the public site."""

    file: str
    line: int  # from 1; 0 when the file as a whole is at fault
    severity: Literal["error", "warning"]
    message: Text

    def describe(self, language: str = "en") -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {pick(self.message, language)}"


def error(file: str, line: int, en: str, ru: str) -> Problem:
    return Problem(file, line, "error", both(en, ru))


def warning(file: str, line: int, en: str, ru: str) -> Problem:
    return Problem(file, line, "warning", both(en, ru))


class JudgingError(Exception):
    """The job cannot be done until a person mends these problems."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(problem.describe() for problem in self.problems)


def raise_if_any(problems: Iterable[Problem]) -> None:
    if found := tuple(problems):
        raise JudgingError(*found)
