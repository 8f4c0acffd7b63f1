"""Sheets as CSV and XLSX files, in which entrants' text is never a formula."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import datetime

import xlsxwriter

from site_gen.documents.sheets import Cell, Column, Sheet
from site_gen.text.language import Language

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_TAB_NAME_LENGTH = 31  # Excel's limit
_HEADING_ROW = 3
_NARROWEST, _WIDEST = 12, 48  # in characters: a wrapped heading fits the first, and a full name the second


def to_csv(sheet: Sheet, language: Language) -> bytes:
    """As Excel opens it on a double click: with a byte-order mark, and semicolons where the comma marks decimals."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if language.decimal_symbol == "," else ",")
    writer.writerow(column.heading for column in sheet.columns)
    writer.writerows(map(_defused, row) for row in sheet.rows())
    return text.getvalue().encode("utf-8-sig")


def _defused(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def to_xlsx(sheets: Sequence[Sheet], caption: str, created: datetime) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": caption, "created": created})
        for number, sheet in enumerate(sheets, 1):
            _add_sheet(workbook, _tab_name(sheet, number), sheet, caption)
    return data.getvalue()


def _tab_name(sheet: Sheet, number: int) -> str:
    """The number keeps names apart when they are cut short."""
    title = re.sub(r"[\[\]:*?/\\'\s]+", " ", sheet.title.rpartition(" · ")[2])
    return f"{number} {title}"[:_TAB_NAME_LENGTH].strip()


def _add_sheet(workbook: xlsxwriter.Workbook, name: str, sheet: Sheet, caption: str) -> None:
    tab = workbook.add_worksheet(name)
    heading = workbook.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    number = workbook.add_format({"num_format": "#,##0"})
    tab.write_string(0, 0, sheet.title, workbook.add_format({"bold": True, "font_size": 14}))
    tab.write_string(1, 0, caption)
    for index, column in enumerate(sheet.columns):
        tab.set_column(index, index, _width(column))
        tab.write_string(_HEADING_ROW, index, column.heading, heading)
        for row, cell in enumerate(column.cells, _HEADING_ROW + 1):
            if isinstance(cell, int):
                tab.write_number(row, index, cell, number)
            elif cell:
                tab.write_string(row, index, cell)
    if sheet.columns:
        tab.autofilter(_HEADING_ROW, 0, _HEADING_ROW + len(sheet.columns[0].cells), len(sheet.columns) - 1)
    tab.freeze_panes(_HEADING_ROW + 1, 0)
    tab.repeat_rows(_HEADING_ROW)
    tab.set_paper(9)  # A4
    tab.set_landscape()
    tab.fit_to_pages(1, 0)


def _width(column: Column) -> int:
    return min(_WIDEST, max(_NARROWEST, *(len(str(cell)) + 2 for cell in column.cells)))
