"""`entrants.csv` as a grid of cells. Its title rows, its headings and the columns of no use to the program stay."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from log_check.csv_files import DELIMITERS, fold_heading
from log_check.entrants import COLUMNS
from qsojudge.workbench.store.edits import digest, text_of

ENTRANTS_FILE = "entrants.csv"
_USUAL_DELIMITER = ";"  # Excel's, where the decimal mark is a comma
_BY_HEADING = {
    fold_heading(heading): name for name, column in COLUMNS.items() for heading in (name, *column.headings.split(","))
}


class Grid(Struct, frozen=True):
    version: str
    delimiter: str
    above: list[list[str]]  # the rows before the headings
    headings: list[str]  # the file's own, then the program's columns that it lacks
    columns: list[str | None]  # the program's name for each heading; None where it has no use for it
    in_file: int  # how many of the headings the file has
    rows: list[list[str]]

    def text_with(self, rows: Sequence[Sequence[str]]) -> str:
        """A column that the file lacks is added only if something was typed in it."""
        filled = [row for row in rows if any(cell.strip() for cell in row)]
        used = [at for at in range(len(self.headings)) if at < self.in_file or any(row[at].strip() for row in filled)]
        text = io.StringIO()
        table = ([row[at] for at in used] for row in (self.headings, *filled))
        csv.writer(text, delimiter=self.delimiter, lineterminator="\n").writerows([*self.above, *table])
        return text.getvalue()


def read_grid(path: Path) -> Grid:
    text = text_of(path)
    tables = {mark: list(csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)) for mark in DELIMITERS}
    # The headings are where the reader finds them: in the row, and by the delimiter, that show the most known ones.
    found = [
        (len(names), mark, at)
        for mark, table in tables.items()
        for at, row in enumerate(table)
        if "call" in (names := set(map(_column, row)) - {None})
    ]
    if found:
        _, delimiter, at = max(found, key=lambda place: place[0])
        above, (headings, *rows) = tables[delimiter][:at], tables[delimiter][at:]
    else:
        delimiter, above, headings, rows = _USUAL_DELIMITER, tables[_USUAL_DELIMITER], ["call"], []
    headings += [""] * (max(map(len, rows), default=0) - len(headings))
    in_file, present = len(headings), set(map(_column, headings))
    headings += [name for name in COLUMNS if name not in present]
    rows = [row + [""] * (len(headings) - len(row)) for row in rows if any(row)]
    return Grid(digest(text), delimiter, above, headings, list(map(_column, headings)), in_file, rows)


def _column(heading: str) -> str | None:
    return _BY_HEADING.get(fold_heading(heading))
