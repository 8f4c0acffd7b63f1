"""Writes the public list of logs received, and the letters, which stay with the judges."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from log_check.checked_contest import CheckedContest
from log_check.records import format_minute
from qsojudge.folder import ContestFolder
from qsojudge.intake.register import Submission
from qsojudge.intake.replies import reply_to
from qsojudge.rules_text.deadlines import deadline_of
from site_gen.received import ListedLog, LogList, build_list


def write_list(folder: ContestFolder, checked: CheckedContest, received: Sequence[Submission], dest: Path) -> None:
    rules, subjects = checked.rules, checked.places.subjects.by_code
    logs = [
        ListedLog(
            call=each.call,
            subject=subjects[each.place.subject].name if each.place.subject in subjects else None,
            country=each.place.country,
            category=each.category,
            qsos=each.qsos,
            standing=each.standing,
            is_late=each.is_late,
        )
        for each in received
        if each.standing != "unreadable"
    ]
    first, last = format_minute(rules.period[0]), format_minute(rules.period[-1])
    listing = LogList(folder.settings.title or rules.title, first, last, deadline_of(rules, "logs"), logs)
    build_list(listing, folder.settings, folder.path, dest)


def letter_files(
    folder: ContestFolder, received: Sequence[Submission], asked: Collection[str] = ()
) -> Iterator[tuple[str, bytes]]:
    """Each file's name and bytes. `asked` are the ids of those asked for a recording that they do not yet owe."""
    for each in received:
        reply = reply_to(each, folder.settings, ask_recording=each.id in asked)
        yield f"{each.id}.eml", reply.as_eml()
        yield f"{each.id}.txt", reply.as_text()
