"""Sorts a log's text into headers and QSO lines, whatever has become of its tags and line breaks."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from rapidfuzz.distance import OSA

from log_check.calls import to_latin
from log_check.input_limits import MAX_LINE_CHARS
from log_check.logs.repairs import Repairs
from log_check.problems import Problem, error, joined, tr, warning
from log_check.records import Header

START, END = "START-OF-LOG", "END-OF-LOG"
_CATEGORY_PARTS = ("OPERATOR", "ASSISTED", "BAND", "MODE", "POWER", "OVERLAY", "TRANSMITTER", "STATION", "TIME")
# A slip in one of these would change a score, a category or a name.
_KEYS_IN_USE = (
    *(START, END, "CALLSIGN", "OPERATORS", "LOCATION", "SECTION", "NAME", "CLUB", "GRID-LOCATOR", "CATEGORY"),
    *(f"CATEGORY-{part}" for part in _CATEGORY_PARTS),
)
QTC_KEYS = ("QTC", "X-QTC")
_OTHER_KEYS = (
    *("CONTEST", "CLAIMED-SCORE", "CREATED-BY", "EMAIL", "ADDRESS", "SOAPBOX", "OFFTIME", "CERTIFICATE"),
    *QTC_KEYS,
)
_ALIASES = {"CALL": "CALLSIGN", "CALL-SIGN": "CALLSIGN", "OPERATOR": "OPERATORS", "ARRL-SECTION": "SECTION"}
_LIKE_A_CATEGORY = re.compile("CATEGORY|(?:ASSISTED|BAND|MODE|POWER|OVERLAY|TRANSMITTER|CLASS)$")
_LETTERS_TO_A_SLIP = 6  # a key may have one slip in this many letters, and two at most

# The tag may have look-alike letters, a zero for its O, or no colon.
_QSO_TAG = re.compile(r"\s*([XХ]\s?-\s?)?QS[OО0]\s*(?::|(?=\s\d))", re.IGNORECASE)
# Whatever stands in a tag's place, before a frequency, a mode and a date.
_DAMAGED_TAG = re.compile(
    r"(\D{0,12}?|\W*\d{1,5}\W+QSO\W*|\W*Q\w\w\W+)(?=\d[\d.,]*\W+[^\W\d][\w-]{1,5}\W+\d+[-./]\d+[-./]\d+\W)"
)
_NOT_CLAIMED = re.compile(r"\s*(?:[XХ#;]|//|REM\b)", re.IGNORECASE)
_HEADER = re.compile(r"\s*([^\W\d_][\w\s-]{0,40}?)\s*:(.*)")
_BARE_HEADER = re.compile(
    r"\s*((?:START|END)[-_ ]OF[-_ ]LOG|CALLSIGN|OPERATORS|LOCATION|CATEGORY(?:-\w+)?|QTC(?= +\d{4}))\b[\s;=]*(.*)",
    re.IGNORECASE,
)
_TAG_WITHIN = re.compile(
    rf"(?<![-\n])(?=(?:X-)?QSO: *\d|(?:{'|'.join((*_KEYS_IN_USE, *_OTHER_KEYS))}|(?<= )(?:ADDRESS|X)-[A-Z-]+):)"
)
_RUN_ON = re.compile(r"QSO:(?<=[^\n]{30}QSO:)(?= *\d)|END-OF-LOG:(?<=[^\n]{30}END-OF-LOG:)")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")

QsoLine = tuple[int, str | None, bool]
"""Its number, what follows its tag (None if that is too long to read), and whether it is an X-QSO."""


@dataclass
class Lines:
    headers: list[Header] = field(default_factory=list)
    qsos: list[QsoLine] = field(default_factory=list)
    loose: dict[int, str] = field(default_factory=dict)  # neither, by number; one may be the end of a wrapped QSO
    problems: list[Problem] = field(default_factory=list)
    repairs: Repairs = field(default_factory=Repairs)


def sort_lines(text: str, name: str) -> Lines:
    lines = Lines()
    inside = ended = False
    for number, line in enumerate(with_breaks_restored(text, name, lines.problems), 1):
        if line.startswith("QSO:") and len(line) <= MAX_LINE_CHARS:
            lines.qsos.append((number, line[4:], False))
        elif not line.strip() or _take_qso(line, number, name, lines):
            continue
        elif match := _HEADER.match(line := _CONTROLS.sub("", line)) or _BARE_HEADER.match(line):
            written = re.sub(r"[\s_-]+", "-", to_latin(match[1]))
            key = _ALIASES.get(written) or _meant_key(written)
            if key == START and lines.qsos and (inside or ended):
                lines.problems.append(
                    error(name, number, tr("a second log starts here and was not read; put it in a file of its own"))
                )
                break
            if key == START:  # whatever came before is the letter that brought the log
                lines.headers, lines.loose, inside, ended = [], {}, True, False
            if not ended or key in QTC_KEYS:
                lines.headers.append(Header(key, " ".join(match[2].split()), number))
                lines.problems += _header_problems(lines.headers[-1], written, name)
            elif key in _KEYS_IN_USE and key not in (END, "CALLSIGN") and match[2].strip():
                lines.problems.append(
                    warning(name, number, tr("%(key)s stands after END-OF-LOG and is not used", key=key))
                )
            if key == END:
                inside, ended = False, True
        elif inside or (lines.qsos and not ended):
            lines.loose[number] = line
    return lines


def _take_qso(line: str, number: int, name: str, lines: Lines) -> bool:
    tag = _QSO_TAG.match(line[:20])
    if len(line) > MAX_LINE_CHARS:
        limit = MAX_LINE_CHARS
        lines.problems.append(error(name, number, tr("the line is over %(limit)s characters", limit=limit)))
        lines.qsos += [(number, None, False)] if tag else []
    elif tag:
        lines.qsos.append((number, line[tag.end() :], bool(tag[1])))
    elif line.lstrip()[:1].isdigit() and any(
        at == number - 1 and text is not None and len(text.split()) < 2 for at, text, _ in lines.qsos[-1:]
    ):
        lines.loose[number] = line  # it looks like a QSO with no tag, but the tag is on the line before
    elif (damaged := _DAMAGED_TAG.match(line)) and not to_latin(line).lstrip().startswith((*_OTHER_KEYS, ">")):
        lines.qsos.append((number, line[damaged.end() :], bool(_NOT_CLAIMED.match(line))))
        lines.repairs.add(number, "tag" if damaged[1].strip() else "untagged")
    else:
        return False
    return True


def with_breaks_restored(text: str, name: str, problems: list[Problem]) -> list[str]:
    """A QSO is known by its line's number, so lines that have run together are counted apart."""
    has_tag_within = any(text.count(tag) > text.count(f"\n{tag}") for tag in ("QSO:", END))  # quicker than the search
    if not (has_tag_within and _RUN_ON.search(text)):
        return text.split("\n")
    lines: list[str] = []
    for line in text.split("\n"):
        is_run_on = _RUN_ON.search(line) and not line.lstrip().upper().startswith("SOAPBOX")
        parts = [part for part in _TAG_WITHIN.split(line) if part.strip()] if is_run_on else [line]
        if parts[1:] and not problems:
            is_all = "\n" not in text.strip()
            fault = tr("the whole log stands on one line") if is_all else tr("several lines have run together here")
            reading = tr("each tag is read as the start of a line, and line numbers count them so")
            problems.append(warning(name, len(lines) + 1, joined("; ", fault, reading)))
        lines += parts
    return lines


@lru_cache(maxsize=1024)
def _meant_key(written: str) -> str:
    """The key in use that this is a slip for, if there is just one."""
    if written in _KEYS_IN_USE or written.startswith("X-"):
        return written
    slips = {key: OSA.distance(written, key) for key in _KEYS_IN_USE}
    near = [
        key for key, count in slips.items() if count == min(slips.values()) <= min(2, len(key) // _LETTERS_TO_A_SLIP)
    ]
    return near[0] if len(near) == 1 else written


def _header_problems(header: Header, written: str, name: str) -> list[Problem]:
    key, found = header.key, []
    if key != written and written not in _ALIASES:
        found.append(tr("the header %(written)s is read as %(key)s", written=written, key=key))
    elif _LIKE_A_CATEGORY.match(key) and key not in _KEYS_IN_USE and header.value:
        found.append(tr("the header %(key)s is unknown and is not used", key=key))
    if "\ufffd" in header.value and key in _KEYS_IN_USE:
        found.append(tr("%(key)s has a byte that could not be decoded", key=key))
    return [warning(name, header.line, message) for message in found]
