"""Whose score or place differs from the last run."""

from collections import defaultdict

from log_check.results import Change, Results


def changes_since(before: Results | None, now: Results) -> tuple[Change, ...] | None:
    """None on a first run, or when the folder held another contest's results."""
    if before is None or (before.contest.tours != now.contest.tours and before.contest.title != now.contest.title):
        return None
    old_scores, new_scores = _scores(before), _scores(now)
    old_places, new_places = _places(before), _places(now)
    changes = []
    for entry in sorted(old_scores | new_scores):
        old, new = old_places[entry].items(), new_places[entry].items()
        change = Change(
            entry=entry,
            old_score=old_scores.get(entry),
            new_score=new_scores.get(entry),
            old_places={table: place for table, place in old if (table, place) not in new},
            new_places={table: place for table, place in new if (table, place) not in old},
        )
        if change.old_score != change.new_score or change.old_places or change.new_places:
            changes.append(change)
    return tuple(changes)


def _scores(results: Results) -> dict[str, int]:
    return {entry.id: entry.score for entry in results.entries}


def _places(results: Results) -> defaultdict[str, dict[str, int]]:
    places: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for table in results.tables:
        for row in table.rows:
            places[row.entry][table.id] = row.place
    return places
