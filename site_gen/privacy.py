"""What the public may see. Private fields are emptied before any template runs, so no override can print them."""

from msgspec.structs import replace

from log_check.names import split_name
from log_check.panel_records import PanelRecord
from log_check.results import Entry, Person, QsoRow, Report, Results
from site_gen.settings import SiteSettings

# Three full Russian names with room to spare. More is not a name, and would not fit a certificate.
_LONGEST_NAME = 200
_QSO_ACTIONS = ("strike", "restore", "audio", "correct")


def public_results(results: Results, settings: SiteSettings) -> Results:
    return replace(
        results,
        contest=replace(results.contest, rules=""),
        entries=tuple(
            public_entry(entry, hide_names=settings.hide_names, hide_qsos=settings.private_reports)
            for entry in results.entries
        ),
        problems=(),
        inputs={},
        changes=(),
        panel=PanelRecord(
            protests_until=results.panel.protests_until,
            revisions=tuple(replace(revision, judge="") for revision in results.panel.revisions),
            is_published=results.panel.is_published,
        ),
    )


def public_earlier(earlier: Results, now: Results, settings: SiteSettings) -> Results:
    """An earlier revision, with the names as they are shown today: one may have been taken down since."""
    entries = {entry.id: entry for entry in now.entries}

    def renamed(entry: Entry) -> Entry:
        today = entries.get(entry.id)
        if today and len(today.people) == len(entry.people):
            return replace(entry, name=today.name, public_name=today.public_name, people=today.people)
        return replace(entry, name="", public_name="", people=tuple(replace(each, name="") for each in entry.people))

    return public_results(replace(earlier, entries=tuple(map(renamed, earlier.entries))), settings)


def public_report(report: Report) -> Report:
    """An entry's several logs are told apart by number, since a file's name may hold anything."""
    files = dict.fromkeys(row.file for row in report.qsos if row.file)
    numbers = {file: str(number) for number, file in enumerate(files, 1)}
    rows: tuple[QsoRow, ...] = report.qsos
    if numbers:
        rows = tuple(replace(row, file=numbers.get(row.file, "")) for row in rows)
    return replace(report, qsos=rows, audio=None)


def public_entry(entry: Entry, *, hide_names: bool = False, hide_qsos: bool = False) -> Entry:
    return replace(
        entry,
        name="" if hide_names else _entry_name(entry),
        public_name=None,
        people=tuple(_public_person(person, hide_names) for person in entry.people),
        files=(),
        club="",  # it may be a child's school; only a table of clubs names one
        notes=tuple(note for note in entry.notes if note.public),
        rulings=tuple(
            replace(each, judge="") for each in entry.rulings if not (hide_qsos and each.action in _QSO_ACTIONS)
        ),
        audio=entry.audio and replace(entry.audio, findings=0),
    )


def _public_person(person: Person, hide_names: bool) -> Person:
    return replace(person, name="" if hide_names else split_name(person.name).name[:_LONGEST_NAME])


def _entry_name(entry: Entry) -> str:
    """Results that were stored without a public name get one now."""
    known = [person.name for person in entry.people]
    name = split_name(entry.name, known).name if entry.public_name is None else entry.public_name
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
