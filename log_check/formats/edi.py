"""EDI (REG1TEST), the format of IARU Region 1's VHF contests: `Key=value` headers, and a file for each band."""

import re

from log_check.formats.cabrillo_words import Station, band_word, category_band, qso_text
from log_check.input_limits import MAX_LINE_CHARS
from log_check.logs.fields import Fields
from log_check.logs.lines import END, START, Lines
from log_check.problems import error, tr, warning
from log_check.records import Header, Log

_NAME = "EDI"
_MARK = re.compile(r"\[(?:REG[1I]TEST|QSORecords)\b", re.IGNORECASE)
_SECTION = re.compile(r"\[(REG[1I]TEST|REMARKS|QSORECORDS|END)\b[;:\s]*(\d{0,9})", re.IGNORECASE)
_RECORD = re.compile(r"\d{6,8}\s*;")
_KEYS = {
    "TNAME": "CONTEST",
    "PCALL": "CALLSIGN",
    "PWWLO": "GRID-LOCATOR",
    "PSECT": "CATEGORY",
    "PBAND": "CATEGORY-BAND",
    "PCLUB": "CLUB",
    "RNAME": "NAME",
    "RHBBS": "EMAIL",
    "MOPE1": "OPERATORS",
    "MOPE2": "OPERATORS",
    "CTOSC": "CLAIMED-SCORE",
}
# 3 and 4 are the two ends of one QSO, SSB one way and CW the other, and must be read alike.
_MODES = {"1": "PH", "2": "CW", "3": "PH", "4": "PH", "5": "PH", "6": "FM", "7": "RY", "8": "DG", "9": "DG"}
_COLUMNS = 10  # the rest are the logger's own points and marks, which are worked out again
_VOID = "ERROR"  # in place of a call, to keep the count of serials


def is_edi(text: str) -> bool:
    return "[" in text and "\nQSO:" not in text and _MARK.search(text) is not None


def is_band_file(log: Log) -> bool:
    return log.header(START) == _NAME


def edi_lines(text: str, name: str, fields: Fields, bands: tuple[int, ...]) -> Lines:
    lines = Lines(headers=[Header(START, _NAME, 1)])
    stated: dict[str, str] = {}
    records: list[tuple[int, str]] = []
    section, announced, announced_at = "", None, 0
    for number, line in enumerate((line.lstrip("> \t").rstrip() for line in text.split("\n")), 1):
        if match := _SECTION.match(line):
            section = match[1].upper()
            if section.startswith("REG") and records:
                message = tr("a second log starts here and was not read; put it in a file of its own")
                lines.problems.append(error(name, number, message))
                break
            if section == "QSORECORDS":
                announced, announced_at = int(match[2]) if match[2] else None, number
        elif section == "END" or not line.strip(";"):
            continue
        elif _RECORD.match(line) or (section == "QSORECORDS" and ";" in line):
            records.append((number, line))
        elif section == "QSORECORDS":
            lines.problems.append(warning(name, number, tr("the line is neither a header nor a QSO")))
        elif section == "REMARKS":
            lines.headers.append(Header("SOAPBOX", line, number))
        elif match := re.fullmatch(r"(\w{5})\s*=\s*(.*)", line):
            stated[match[1].upper()] = match[2]
            lines.headers.append(_header(match[1].upper(), match[2], number))
    if records and not stated.get("PBAND"):
        number = next((header.line for header in lines.headers if header.key == _KEYS["PBAND"]), 0)
        if len(bands) == 1:
            stated["PBAND"] = f"{bands[0]}M"
            lines.problems.append(warning(name, number, tr("PBand is empty; it is taken as the contest's only band")))
        else:
            lines.problems.append(error(name, number, tr("PBand is empty; write the band there, as in PBand=145 MHz")))
    for number, line in records:
        cells = [cell.strip() for cell in line.split(";")]
        if len(line) > MAX_LINE_CHARS:
            lines.problems.append(
                error(name, number, tr("the line is over %(limit)s characters", limit=MAX_LINE_CHARS))
            )
            lines.qsos.append((number, None, False))
        elif _VOID not in map(str.upper, cells[2:3]):
            lines.qsos.append((number, _qso(cells, stated, fields), False))
    if announced is not None and announced > len(records):
        message = tr(
            "%(announced)s QSOs are announced and %(found)s follow: the file may be truncated",
            announced=announced,
            found=len(records),
        )
        lines.problems.append(warning(name, announced_at, message))
    if records or announced == 0:  # the format has no last line that every logger writes
        lines.headers.append(Header(END, "", records[-1][0] if records else announced_at))
    return lines


def _header(key: str, value: str, number: int) -> Header:
    if key == "PBAND":
        value = category_band(band_word(value))
    return Header(_KEYS.get(key, f"X-{key}"), " ".join(value.split()), number)


def _qso(cells: list[str], stated: dict[str, str], fields: Fields) -> str:
    cells = (cells + [""] * _COLUMNS)[:_COLUMNS]
    day, time, call, code, report, serial, its_report, its_serial, its_words, its_locator = cells
    # The format allows a QSO with no mode. The report tells: Morse has a third digit.
    mode = _MODES.get(code) or (code if code.isalpha() else "CW" if len(report) == len("599") else "PH")
    own = {"report": report, "serial": serial, "locator": stated.get("PWWLO", "")}
    other = {"report": its_report, "serial": its_serial, "locator": its_locator}
    return qso_text(
        (band_word(stated.get("PBAND", "")), mode, _date(day, stated.get("TDATE", "")), time),
        Station(stated.get("PCALL", ""), own, _extra(stated.get("PEXCH", ""), fields)),
        Station(call, other, _extra(its_words, fields)),
        fields,
    )


def _date(day: str, contest_days: str) -> str:
    """A record's year has two digits, and the header has the century."""
    return ("19" if contest_days.startswith("19") else "20") + day if len(day) == len("YYMMDD") else day


def _extra(words: str, fields: Fields) -> str:
    """Where the rules ask for nothing beyond the format's own columns, people put anything in this one."""
    return words if any(not field.kinds <= {"report", "serial", "square", "locator"} for field in fields) else ""
