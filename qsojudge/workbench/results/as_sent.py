"""A log's lines as the entrant sent them, and those of the partner that lie nearest to a QSO that it lacks."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from log_check.containers import Unpacker, head_of, is_container
from log_check.entries.competitor import Competitor
from log_check.formats import record_as_sent
from log_check.input_limits import MAX_FILE_BYTES, MAX_LINE_CHARS, MAX_UNPACKED_LOGS_BYTES
from log_check.logs.lines import with_breaks_restored
from log_check.problems import JudgingError, Problem
from log_check.reader import read_logs
from log_check.records import Log, minute_of
from log_check.results import QsoRow, Report
from log_check.text_files import decode_text
from qsojudge.folder import ContestFolder
from qsojudge.workbench.results.freshness import rules_of

_NEAREST_IN_TIME = 3  # on each side: enough to see a gap in the serials
_MOST_ALIKE = 4


def logs_as_sent(folder: ContestFolder, one: Competitor) -> list[Log]:
    """The logs in use, before any ruling has corrected them."""
    files, used = folder.log_files(), {log.file for log in one.logs}
    names = dict.fromkeys(filter(None, (_holder(files, log.file) for log in one.logs)))
    return [log for name in names for log in read_logs(files[name], rules_of(folder), name=name) if log.file in used]


def line_as_sent(log_files: Mapping[str, Path], log: str, line: int) -> str:
    """Empty if the file can no longer be read. `log` may name a member of a letter or an archive."""
    name, text = _holder(log_files, log), ""
    with suppress(OSError, JudgingError):
        text = _text_of(log_files[name], name, log, log_files[name].stat().st_mtime_ns) if name else ""
    written = record_as_sent(text, line) or "".join(with_breaks_restored(text, log, [])[line - 1 : line])
    return "".join(char if char.isprintable() else " " for char in written[:MAX_LINE_CHARS]).rstrip()


def nearest_lines(row: QsoRow, own_call: str, partner: Report) -> list[QsoRow]:
    """Its lines around that time, and those at any time that have this station's call, or nearly."""
    minute, rows = minute_of(row.time), [each for each in partner.qsos if each.time]
    before = sum(each.time < row.time for each in rows)
    alike = [each for each in rows if Levenshtein.distance(each.call, own_call, score_cutoff=1) <= 1]
    alike.sort(key=lambda each: abs(minute_of(each.time) - minute))
    near = {*rows[max(0, before - _NEAREST_IN_TIME) : before + _NEAREST_IN_TIME], *alike[:_MOST_ALIKE]}
    return sorted(near, key=lambda each: (each.time, each.line))


def _holder(log_files: Mapping[str, Path], log: str) -> str | None:
    return next((name for name in log_files if f"{log}/".startswith(f"{name}/")), None)


@lru_cache(maxsize=8)
def _text_of(path: Path, name: str, log: str, changed_ns: int) -> str:
    with path.open("rb") as stream:
        if not is_container(head_of(path)):
            return decode_text(stream.read(MAX_FILE_BYTES), log, keep_controls=True)
        for member in Unpacker(MAX_UNPACKED_LOGS_BYTES).members(stream, name):
            if not isinstance(member, Problem) and member.name == log:
                return decode_text(member.stream.read(MAX_FILE_BYTES), log, keep_controls=True)
    return ""
