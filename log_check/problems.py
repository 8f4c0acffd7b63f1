"""How the program says that something is wrong, in each language that it speaks."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Self

from msgspec import Struct

from log_check.translations import in_russian

Text = dict[str, str]
"""One phrase by language code. English is always there."""
LANGUAGES = ("en", "ru")


def tr(message: str, /, **values: object) -> Text:
    """A message in each language, from the catalogue. Each `%(name)s` is filled in, and a value may be a Text."""
    return {
        code: text % {name: pick(value, code) if isinstance(value, dict) else value for name, value in values.items()}
        for code, text in zip(LANGUAGES, (message, in_russian(message)), strict=True)
    }


def mark(message: str) -> str:
    """Marks a message for the catalogue, to be translated where it is used."""
    return message


def joined(separator: str, *parts: Text | str) -> Text:
    return {code: separator.join(e if isinstance(e, str) else pick(e, code) for e in parts) for code in LANGUAGES}


def both(en: Text | str, ru: str = "") -> Text:
    """For words that are in no catalogue, such as a committee's or another program's. A Text stays as it is."""
    return {"en": en, "ru": ru} if isinstance(en, str) else en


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


def error(file: str, line: int, en: Text | str, ru: str = "") -> Problem:
    return Problem(file, line, "error", both(en, ru))


def warning(file: str, line: int, en: Text | str, ru: str = "") -> Problem:
    return Problem(file, line, "warning", both(en, ru))


class JudgingError(Exception):
    """The job cannot be done until a person mends these problems."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    @classmethod
    def at(cls, place: str | Path, message: Text, line: int = 0) -> Self:
        return cls(error(str(place), line, message))

    def __str__(self) -> str:
        return "\n".join(problem.describe() for problem in self.problems)


def raise_if_any(problems: Iterable[Problem]) -> None:
    if found := tuple(problems):
        raise JudgingError(*found)
