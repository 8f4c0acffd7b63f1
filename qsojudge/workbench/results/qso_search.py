"""Finding a QSO by either of its calls, as a protest names it."""

from collections.abc import Iterator

from rapidfuzz.distance import Levenshtein

from log_check.calls import normalise_call
from log_check.results import Entry, QsoRow
from qsojudge.workbench.results.live import LiveResults


def find_qsos(live: LiveResults, query: str) -> list[tuple[Entry, QsoRow]]:
    """One call gives its log's QSOs and all that others logged with it. Two give the QSOs between them."""
    calls = [normalise_call(word) for word in query.replace(",", " ").split()][:2]
    found = list(_between(live, *calls) if len(calls) == 2 else _with(live, calls[0])) if calls else []
    # What lost points is what a protest is about.
    return sorted(found, key=lambda pair: (pair[1].counted, pair[1].time))


def claimed_by_others(live: LiveResults, entry: Entry) -> list[tuple[Entry, QsoRow]]:
    """The QSOs that other logs have with this entry, and that its own log lacks."""
    calls = {entry.call, *entry.calls}
    naming = live.checked.entries_lacking(calls)  # a report is built only when it is asked for
    return [
        (other, row)
        for other in live.results.entries
        if other.id in naming
        for row in live.reports[other.id].qsos
        if row.verdict == "not-in-log" and row.call in calls
    ]


def _with(live: LiveResults, call: str) -> Iterator[tuple[Entry, QsoRow]]:
    has_log = any(_is_called(entry, call) for entry in live.results.entries)
    for entry in live.results.entries:
        is_own = _is_called(entry, call)
        for row in live.reports[entry.id].qsos:
            # A QSO that both logs have is listed once, from the log that was asked for.
            is_listed = has_log and row.partner and row.counted
            if row.call and (is_own or (call in (row.call, _worked(row)) and not is_listed)):
                yield entry, row


def _between(live: LiveResults, first: str, second: str) -> Iterator[tuple[Entry, QsoRow]]:
    for entry in live.results.entries:
        for own, other in {(first, second), (second, first)}:
            rows = live.reports[entry.id].qsos if _is_called(entry, own) else ()
            for row in rows:
                # The protest may be that the call was miscopied, and the cross-check may not have seen it.
                is_near = not row.partner and Levenshtein.distance(row.call, other, score_cutoff=1) <= 1
                if other in (row.call, _worked(row)) or is_near:
                    yield entry, row


def _is_called(entry: Entry, call: str) -> bool:
    return call in (entry.id, entry.call, *entry.calls, *entry.call.split("/"))


def _worked(row: QsoRow) -> str:
    return row.partner.own_call if row.partner else ""
