"""Says in a judge's words why a text is not TOML. The parser's own words are for programmers, and only in English."""

import re
import tomllib
from typing import NamedTuple

from log_check.problems import Text, tr

_LONGEST_STATEMENT_LINES = 300
_LONGEST_QUOTE = 80
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*"|\'[^\']*\'|#.*')
_VALUE = r"(?:^|[=\[,])\s*"


class _Slip(NamedTuple):
    """The first that fits is taken. Both patterns must be found."""

    complaint: str  # in the parser's message
    line: str  # in the line, with its comment dropped and each string made a zero byte
    advice: Text


_SLIPS = (
    _Slip("Cannot declare|Cannot redefine", r"^\s*\[", tr("this section stands twice; put its keys under the first")),
    _Slip("Cannot|Duplicate", "", tr("this key stands twice; keep one")),
    _Slip("Unescaped|hex value|Escaped", "", tr("a Windows path goes in 'single' quotes, or is written with /")),
    _Slip("", "[«»“”„‘’]", tr('the quotes must be straight "ones"; a word processor curls them')),
    _Slip("", r"^\s*(?://|;|--)", tr("a comment starts with #")),
    _Slip("", "[\"']", tr("a quote is not closed on this line")),
    _Slip("", r"\x00\w.*\x00", tr("a text with \"quotes\" in it goes in 'single' ones")),
    _Slip("", r"^\s*[\w.-]*[^\W\x00-\x7f][\w.-]*\s*=", tr("a key is written in Latin letters; check the keyboard")),
    _Slip("", r"^\s*[A-Za-z_][\w.-]*\s*:", tr("write = after the key, not a colon")),
    _Slip(
        "table declaration|array declaration", "", tr("a section's name is one word in [brackets], alone on its line")
    ),
    _Slip("", r"=\s*$", tr("the value is missing; give one, or put # before the line")),
    _Slip("", r"\b\d\d?[./]\d\d?[./]\d{2,4}\b", tr("write a date as 2017-01-14")),
    _Slip("", r"\d[T ]\d\d?:\d\d(?![:\d])|\d[T ]\d:", tr("write a time with its seconds, as 2017-01-14T15:00:00")),
    _Slip(
        "Invalid date|after a statement",
        r"\d{4}-\d\d?-\d",
        tr("there is no such date or time; write 2017-01-14T15:00:00"),
    ),
    _Slip("", r"=\s*[-+]?\d+,\d+\s*$", tr("write a decimal point, not a comma")),
    _Slip("", r"=\s*0\d+\s*$", tr("write the number without its leading zero")),
    _Slip("", r"=\s*[\d.]+\s*%", tr("write the number without %%")),
    _Slip("", r"=\s*(?:True|False|TRUE|FALSE|(?i:yes|no|да|нет))\s*$", tr("write true or false, in small letters")),
    _Slip("inline table|initial character", r"\{[^}]*$", tr("what is in {braces} must be closed on the same line")),
    _Slip("Expected '='|Invalid statement", r"^[^=]*$", tr("a line is key = value; put # before a remark")),
    _Slip("Expected '='", "", tr("a key is one word, such as first_day")),
    _Slip("", _VALUE + r"(?!true\b|false\b)(?:[^\W\d]|\d+ ?[^\W\d])[^=]*$", tr('a text goes in "quotes"')),
    _Slip("Unclosed", "", tr("a comma is missing, or a closing bracket")),
    _Slip("after a statement", "", tr("something follows the value; put # before a remark")),
)


def explain_syntax(text: str, failure: tomllib.TOMLDecodeError) -> tuple[int, Text]:
    """The line to mend, and what is wrong with it."""
    lines = text.rstrip().split("\n")
    place = re.search(r" \(at (?:line (\d+), column (\d+)|end of document)\)", str(failure))
    complaint = str(failure).replace(place[0], "") if place else str(failure)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    start = _statement_start(lines, number)
    bare = _bare(lines[number - 1])
    is_at_start = bool(place and place[2] and not lines[number - 1][: int(place[2]) - 1].strip())
    starts_statement = re.match(r"\s*(?:[\w.-]+\s*=|\[+[A-Za-z][\w.-]*\]+\s*$)", bare)
    # The parser notices an open bracket, or a lost comma, only at what follows it.
    is_at_end = not (place and place[1])
    if (start < number and starts_statement) or (is_at_end and _is_open(lines[start - 1 : number])):
        number, advice = start, tr("the bracket or the quotes that open here are never closed")
    elif start < number and is_at_start and "Unclosed array" in complaint:
        number = next(at for at in range(number - 1, start - 1, -1) if _bare(lines[at - 1]).strip())
        advice = tr("a comma is missing at the end of this line")
    else:
        fitting = (slip for slip in _SLIPS if re.search(slip.complaint, complaint) and re.search(slip.line, bare))
        advice = next((slip.advice for slip in fitting), tr("this line cannot be read (%(why)s)", why=complaint))
    quote = lines[number - 1].strip()
    quote = quote if len(quote) <= _LONGEST_QUOTE else quote[: _LONGEST_QUOTE - 1] + "…"
    return number, tr("%(advice)s. The line reads: %(line)s", advice=advice, line=quote)


def _bare(line: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda match: "" if match[0].startswith("#") else "\0", line)


def _is_open(lines: list[str]) -> bool:
    bare = "".join(map(_bare, lines))
    return bare.count("[") > bare.count("]") or any('"""' in line or "'''" in line for line in lines)


def _statement_start(lines: list[str], number: int) -> int:
    """The first line of the statement that holds this one: all that is above it can be read."""
    for start in range(number, max(0, number - _LONGEST_STATEMENT_LINES), -1):
        try:
            tomllib.loads("\n".join(lines[: start - 1]))
        except tomllib.TOMLDecodeError:
            continue
        return start
    return number
