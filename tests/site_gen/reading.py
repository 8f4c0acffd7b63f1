"""Reads built files as a visitor would see them."""

import csv
import io

import openpyxl
from axe_playwright_python.sync_playwright import Axe
from markupsafe import Markup
from pypdf import PdfReader


def page_text(path):
    return Markup(path.read_text(encoding="utf-8").replace("<", " <")).striptags()


def pdf_text(path):
    """Without spaces, which PDF does not keep in letter-spaced lines, and in one case."""
    return squeezed("".join(page.extract_text() for page in PdfReader(path).pages))


def squeezed(text):
    return "".join(text.split()).casefold()


def csv_rows(path, delimiter=","):
    return list(csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig")), delimiter=delimiter))


def xlsx_cells(path):
    workbook = openpyxl.load_workbook(path)
    return [cell for tab in workbook for row in tab.iter_rows() for cell in row if cell.value is not None]


def all_bytes(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def files_that_say(folder, phrase):
    """Looks inside PDFs and workbooks too, and at the files' names."""
    readers = {".pdf": pdf_text, ".xlsx": lambda path: " ".join(str(cell.value) for cell in xlsx_cells(path))}
    found = []
    for name, data in all_bytes(folder).items():
        read = readers.get((folder / name).suffix)
        if squeezed(phrase) in squeezed(name + (read(folder / name) if read else data.decode(errors="ignore"))):
            found.append(name)
    return sorted(found)


def serious_axe_findings(page):
    # Axe would otherwise fetch the style sheets itself, which a page on a disk may not do.
    violations = Axe().run(page, options={"preload": 0, "resultTypes": ["violations"]}).response["violations"]
    return [
        (violation["id"], node["html"])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


def is_wider_than_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")
