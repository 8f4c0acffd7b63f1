"""Reads the committee's tables as spreadsheets save them: any delimiter or encoding, with title rows above."""

import csv
import io
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from log_check.calls import to_latin
from log_check.problems import JudgingError, Problem, error, raise_if_any, tr, warning
from log_check.text_files import read_text
from log_check.toml_files import suggest

DELIMITERS = ";,\t|"
_EMPTY_CELLS = frozenset({"", "-", "–", "—", "?", "N/A"})


class Column(NamedTuple):
    headings: str  # its other names, with commas between them
    parse: Callable[[str], Any] = str  # gives None for a value that it cannot read
    example: str = ""


class Row(NamedTuple):
    line: int
    values: dict[str, Any]  # by column; empty cells are left out


def read_table(path: Path, columns: Mapping[str, Column], key: str) -> tuple[list[Row], list[Problem]]:
    """Rows that have a `key`, and warnings. Raises JudgingError with every cell that cannot be read."""
    known = {
        fold_heading(heading): name
        for name, column in columns.items()
        for heading in (name, *column.headings.split(","))
    }
    (heading_line, headings), *body = _find_table(read_text(path, path.name), path.name, known, key)
    names = [known.get(fold_heading(heading)) for heading in headings]
    warnings = []
    for heading, name in zip(headings, names, strict=True):
        if fold_heading(heading) and not name:
            hint = suggest(heading, list(columns))
            message = tr('the column "%(heading)s" is not used; %(hint)s', heading=heading, hint=hint)
            warnings.append(warning(path.name, heading_line, message))
    rows, errors = [], []
    for line, cells in body:
        texts = {
            name: cell for name, cell in zip(names, cells, strict=False) if name and cell.upper() not in _EMPTY_CELLS
        }
        if not texts or known.get(fold_heading(texts.get(key, ""))) == key:  # an empty row, or the headings again
            continue
        values = {name: columns[name].parse(text) for name, text in texts.items()}
        if key not in texts or (values[key] is None and len(texts) == 1):  # a total or a footnote
            warnings.append(warning(path.name, line, tr("the row has no %(key)s and is not used", key=key)))
            continue
        for name in (name for name, value in values.items() if value is None):
            text, example = texts[name], columns[name].example
            message = tr(
                '%(name)s: cannot read "%(text)s"; write it like %(example)s', name=name, text=text, example=example
            )
            errors.append(error(path.name, line, message))
        rows.append(Row(line, values))
    raise_if_any(errors)
    return rows, warnings


def parse_number(text: str) -> float | None:
    """A share or a percentage, with a comma or a point before its fraction."""
    plain = text.rstrip("% ").replace(",", ".")
    return float(plain) if re.fullmatch(r"\d{1,15}(\.\d+)?", plain, re.ASCII) else None


def parse_whole(text: str) -> int | None:
    """A count, with any mark between its thousands."""
    plain = re.sub(r"[ .,'](?=\d{3}(?!\d))|[.,]00?$", "", text)
    return int(plain) if re.fullmatch(r"\d{1,15}", plain, re.ASCII) else None


def one_of(**spellings: str) -> Callable[[str], str | None]:
    """A parser of a few values, each with its spellings."""
    known = {fold_heading(word): value for value, words in spellings.items() for word in (value, *words.split())}
    return lambda text: known.get(fold_heading(text))


def fold_heading(heading: str) -> str:
    return re.sub(r"\(.*\)|UTC|[\W_]", "", to_latin(heading.upper().replace("Ё", "Е")))


def _find_table(text: str, name: str, known: dict[str, str], key: str) -> list[tuple[int, list[str]]]:
    """The rows from the headings on, with the delimiter and the row that show the most known headings."""
    best: tuple[int, list[tuple[int, list[str]]]] = (0, [])
    for delimiter in DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [" ".join(cell.split()) for cell in cells]) for cells in reader]
        except csv.Error as cause:
            raise JudgingError.at(name, tr("not a table: %(cause)s", cause=cause), reader.line_num) from cause
        for at, (_, cells) in enumerate(rows):
            names = {known.get(fold_heading(cell)) for cell in cells} - {None}
            if key in names and len(names) > best[0]:
                best = len(names), rows[at:]
    if not best[0]:
        raise JudgingError.at(name, tr('no row of headings has the column "%(key)s"', key=key))
    return best[1]
