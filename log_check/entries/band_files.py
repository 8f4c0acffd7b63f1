"""EDI has a file for each band, so the files of one station are parts of one log."""

from collections.abc import Sequence

from log_check.entries.competitor import Competitor
from log_check.formats.edi import is_band_file


def one_file_a_band(by_preference: Sequence[Competitor]) -> list[Competitor]:
    """The first of a call's entries, and the best for each other band that is entered and in time as that one is."""
    first = by_preference[0]
    by_band: dict[int, Competitor] = {}
    for one in by_preference if _band(first) else ():
        if (band := _band(one)) and (one.status, _is_late(one)) == (first.status, _is_late(first)):
            by_band.setdefault(band, one)
    return list(by_band.values()) or [first]


def _band(one: Competitor) -> int:
    log = one.logs[0]
    return log.qsos[0].band if log.qsos and is_band_file(log) else 0


def _is_late(one: Competitor) -> bool:
    return one.rules.is_late(one.listed.received, one.rules.deadlines.logs)
