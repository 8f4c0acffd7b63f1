"""ADIF, the format in which loggers exchange QSOs: tagged values such as `<CALL:6>UA3AZZ`, up to an `<EOR>`."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from pathlib import PurePosixPath
from typing import NamedTuple

from log_check.calls import is_call, to_latin
from log_check.formats.cabrillo_words import Station, band_word, qso_text
from log_check.logs.bands import MODES, RIG_MODES
from log_check.logs.fields import Fields
from log_check.logs.lines import END, START, Lines
from log_check.problems import tr, warning
from log_check.records import Header

_MARK = re.compile(r"<(?:CALL:\d|EOH>)", re.IGNORECASE)
_TAG = re.compile(r"<(?:(EO[HR])(?::0)?|(\w+):\s*(\d{1,9})(?::\w)?)>", re.IGNORECASE)
_RUSSIAN_CALL = re.compile("R|U[A-I]")
_LEAST_KHZ = 1800  # the foot of the lowest band
_OWN_CALL = ("STATION_CALLSIGN", "OWNER_CALLSIGN", "OPERATOR")
_PLACE = ("STATE", "VE_PROV", "ARRL_SECT", "DARC_DOK", "CNTY")
# By the kind of exchange field, the tags that may hold what was sent and what was received.
_TAGS = {
    "report": (("RST_SENT",), ("RST_RCVD",)),
    "serial": (("STX",), ("SRX",)),
    "locator": (("MY_GRIDSQUARE",), ("GRIDSQUARE",)),
    "zone": (("MY_ITU_ZONE",), ("ITUZ",)),
    "cq-zone": (("MY_CQ_ZONE",), ("CQZ",)),
    "age": ((), ("AGE",)),
    "power": (("TX_PWR",), ("RX_PWR",)),
    "region": (tuple(f"MY_{tag}" for tag in _PLACE), _PLACE),
    "subject": (("MY_STATE",), ("STATE",)),
}
_FREE_TEXT = (("STX_STRING",), ("SRX_STRING", "APP_N1MM_EXCHANGE1", "APP_DXLOG_RCVD"))
_HEADERS = {"CALLSIGN": _OWN_CALL, "CONTEST": ("CONTEST_ID",), "GRID-LOCATOR": ("MY_GRIDSQUARE",), "NAME": ("MY_NAME",)}


class _Record(NamedTuple):
    line: int  # where it starts, or the next free number where records share a line
    is_moved: bool
    text: str
    values: dict[str, str]
    is_whole: bool


def is_adif(text: str) -> bool:
    return "<" in text and "\nQSO:" not in text and _MARK.search(text) is not None


def record_as_sent(text: str, line: int) -> str | None:
    """The record that has this number. None if the text is not ADIF."""
    return next((record.text for record in _records(text) if record.line == line), None) if is_adif(text) else None


def adif_lines(text: str, name: str, fields: Fields) -> Lines:
    records = list(_records(text))
    lines = Lines(headers=[Header(START, "ADIF", 1)])
    first, last = (records[0].line, records[-1].line) if records else (1, 1)
    usual = {key: _commonest(records, tags) for key, tags in _HEADERS.items()}
    named = next(filter(is_call, re.findall(r"[A-Z0-9]+", to_latin(PurePosixPath(name).stem))), "")
    if named and not usual["CALLSIGN"]:
        usual["CALLSIGN"] = named
        lines.problems.append(
            warning(name, first, tr("CALLSIGN is empty or wrong; the log is taken as %(call)s", call=named))
        )
    lines.headers += [Header(key, value, first) for key, value in usual.items() if value]
    if operators := sorted({record.values["OPERATOR"].upper() for record in records if "OPERATOR" in record.values}):
        lines.headers.append(Header("OPERATORS", " ".join(operators), first))
    lines.headers.append(Header(END, "", last))
    lines.qsos = [(record.line, _qso(record.values, usual["CALLSIGN"], fields), False) for record in records]
    lines.problems.append(warning(name, 0, tr("an ADIF file states no category; the panel needs to be told it")))
    if moved := next((record for record in records if record.is_moved), None):
        message = tr("several records share a line; from here on each is counted as a line of its own")
        lines.problems.append(warning(name, moved.line - 1, message))
    if records and not records[-1].is_whole:
        lines.problems.append(warning(name, last, tr("the last record has no <EOR>: the file may be truncated")))
    return lines


def _records(text: str) -> Iterator[_Record]:
    """A value ends at the next tag, whatever length it states: loggers count that in bytes or in characters."""
    tags = list(_TAG.finditer(text))
    values: dict[str, str] = {}
    start = counted = taken = 0
    line = 1

    def record(end: int, *, is_whole: bool) -> _Record:
        nonlocal line, counted, taken
        line, counted = line + text.count("\n", counted, start), start
        taken = max(line, taken + 1)
        return _Record(taken, taken != line, text[start:end].strip(), values, is_whole)

    keys = [(tag[1] or tag[2]).upper() for tag in tags]
    # For each tag, whether a call is still to come in its record.
    calls_ahead = list(
        accumulate(reversed(keys), lambda ahead, key: key == "CALL" or (ahead and key != "EOR"), initial=False)
    )
    ends = [*(tag.start() for tag in tags[1:]), len(text)]
    for tag, key, end, is_call_ahead in zip(tags, keys, ends, reversed(calls_ahead), strict=False):
        if is_call_ahead and key in values and "CALL" in values:  # the <EOR> between two records is lost
            yield record(tag.start(), is_whole=True)
            values = {}
        if key == "EOR" and values:
            yield record(tag.end(), is_whole=True)
        if tag[1]:
            values = {}
        elif value := _value(text[tag.end() : end], int(tag[3])):
            start = start if values else tag.start()
            values.setdefault(key, value)
    if "CALL" in values or "QSO_DATE" in values:
        yield record(len(text), is_whole=False)


def _value(following: str, length: int) -> str:
    """A length that ends within a word was left behind by an edit in Notepad. Whatever else follows is a comment."""
    rest = re.match(r"\w*", following[length:]) if following[:length][-1:].isalnum() else None
    return " ".join((following[:length] + (rest[0] if rest else "")).split())


def _first(values: dict[str, str], tags: tuple[str, ...]) -> str:
    return next((values[tag] for tag in tags if tag in values), "")


def _commonest(records: list[_Record], tags: tuple[str, ...]) -> str:
    counts = (Counter(record.values[tag] for record in records if tag in record.values) for tag in tags)
    return next((count.most_common(1)[0][0] for count in counts if count), "")


def _qso(values: dict[str, str], station: str, fields: Fields) -> str:
    own_call = values.get("STATION_CALLSIGN") or station
    sides = []
    for at, call in enumerate((own_call, values.get("CALL", ""))):
        named = {kind: _first(values, tags[at]) for kind, tags in _TAGS.items()}
        # Some loggers have no box for the exchange, and it is typed after the report.
        named["report"], _, more = named["report"].partition(" ")
        if not _RUSSIAN_CALL.match(call.upper()):  # MA is Massachusetts too
            named["subject"] = ""
        if not at and any(f.kind_of(named["region"].upper()) == "region" and "power" in f.kinds for f in fields):
            named["power"] = ""  # a logger notes the rig's power, whatever the station sends
        sides.append(Station(call, named, _first(values, _FREE_TEXT[at]) or more))
    day, time = values.get("QSO_DATE") or values.get("QSO_DATE_OFF", ""), _first(values, ("TIME_ON", "TIME_OFF"))
    return qso_text((_frequency(values), _mode(values.get("MODE", "").upper()), day, time), sides[0], sides[1], fields)


def _frequency(values: dict[str, str]) -> str:
    """FREQ is in MHz, though some loggers write kHz. The reader tells one from the other."""
    written = values.get("FREQ", "").replace(",", ".")
    if not re.fullmatch(r"\d{1,9}(?:\.\d*)?", written) or not float(written):
        return band_word(values.get("BAND", ""))
    is_mhz = float(written) < _LEAST_KHZ or values.get("BAND", "").upper().endswith(("CM", "MM"))
    return f"{float(written) * (1000 if is_mhz else 1):.3f}".rstrip("0").rstrip(".")


def _mode(mode: str) -> str:
    """ADIF names some fifty digital modes."""
    return MODES.get(mode) or RIG_MODES.get(mode) or (mode and "DG")
