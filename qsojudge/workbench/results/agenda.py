"""The one list of what needs a person, worst first."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from enum import IntEnum
from typing import Any, Literal

from msgspec import Struct

from log_check.decisions import Ruling
from log_check.problems import Problem, Text, both
from log_check.results import Entry, Note, Results
from qsojudge.workbench.results.live import Standing
from site_gen.judges import desk

# Real contests confirm over four QSOs in five. Under half, the likely cause is last year's date in the rules.
_LEAST_SHARE_COUNTED = 0.5
# A note ends by spelling its ruling out for a text editor. Here a button does that.
_SPELT_RULING = re.compile(r" (To correct it, rule|Исправит решение): .*")

Page = Literal["desk", "station", "files", "settings", "entrants"]


class Weight(IntEnum):
    """In the order of the list."""

    CONTEST = 0  # the results as a whole are in doubt
    LOST_FILE = 1
    PROPOSAL = 2
    REVIEW = 3  # the results cannot be final
    REJECTED = 4
    ENTRY = 5
    EVIDENCE = 6
    LOST_LINES = 7
    OWED = 8
    WARNING = 9


class Matter(Struct, frozen=True, kw_only=True):
    weight: Weight
    subject: str  # a call or a file
    message: Text
    page: Page  # where it can be dealt with
    entry: Entry | None = None
    details: Sequence[Problem] = ()
    proposal: dict[str, Any] | None = None  # a ruling, but for its reason

    @property
    def key(self) -> str:
        """It changes with the facts, so that a matter that was looked at comes back when there is more to it."""
        return f"{self.subject}: {self.message['en']}"

    @property
    def proposed(self) -> Text | None:
        return Ruling.model_construct(**self.proposal).summary() if self.proposal else None

    @property
    def needs_ruling(self) -> bool:
        return self.weight in (Weight.REVIEW, Weight.REJECTED)


def agenda(standing: Standing, audio_problems: Sequence[Problem], seen: Set[str]) -> list[Matter]:
    """`seen` holds the keys of what the panel has looked at."""
    results = standing.results
    matters = [*_of_contest(results), *_of_files(results, [*results.problems, *audio_problems])]
    for entry in results.entries:
        matters += [*(_of_note(entry, note) for note in entry.notes), *_of_recording(entry, standing, seen)]
    # Results list the entries by score, so among equals the leaders stay first.
    return sorted({matter.key: matter for matter in matters}.values(), key=lambda matter: matter.weight)


def finding_key(entry: Entry, case: desk.Case) -> str:
    return f"{entry.id}: {case.key}"


def _of_contest(results: Results) -> Iterator[Matter]:
    claimed = sum(entry.claimed_qsos for entry in results.entries)
    if sum(entry.counted_qsos for entry in results.entries) < claimed * _LEAST_SHARE_COUNTED:
        period = f"{results.contest.tours[0].start} – {results.contest.tours[-1].end} UTC"
        message = both(
            f"Most QSOs do not count. Are all the logs in, and is the date right ({period})?",
            f"Большинство связей не засчитано. Все ли отчёты добавлены и верна ли дата ({period})?",
        )
        yield Matter(weight=Weight.CONTEST, subject="", message=message, page="settings")


def _of_files(results: Results, problems: Sequence[Problem]) -> Iterator[Matter]:
    owners = {file: entry for entry in results.entries for file in entry.files}
    notes = {note.message["en"] for entry in results.entries for note in entry.notes}
    grouped: dict[tuple[str, Weight], list[Problem]] = defaultdict(list)
    for problem in {problem.describe(): problem for problem in problems if problem.message["en"] not in notes}.values():
        is_error = problem.severity == "error"
        is_lost = not problem.line and problem.file not in owners
        weight = Weight.LOST_FILE if is_lost else Weight.LOST_LINES if is_error else Weight.WARNING
        grouped[problem.file, weight].append(problem)
    for (file, weight), its in grouped.items():
        entry, count = owners.get(file), len(its)
        page: Page = "station" if entry else "entrants" if file.lower() == "entrants.csv" else "files"
        if count > 1:
            en, ru = ("Warnings", "Замечаний") if weight == Weight.WARNING else ("Errors", "Ошибок")
            message, details = both(f"{en} in this file: {count}.", f"{ru} в этом файле: {count}."), its
        else:
            message, details, file = its[0].message, [], f"{file}:{its[0].line}" if its[0].line else file
        yield Matter(weight=weight, subject=file, message=message, page=page, entry=entry, details=details)


def _of_note(entry: Entry, note: Note) -> Matter:
    weight = Weight.PROPOSAL if note.ruling else Weight.WARNING if note.kind == "privacy" else Weight.ENTRY
    message = {language: _SPELT_RULING.sub("", text) for language, text in note.message.items()}
    return Matter(weight=weight, subject=entry.id, message=message, page="station", entry=entry, proposal=note.ruling)


def _of_recording(entry: Entry, standing: Standing, seen: Set[str]) -> Iterator[Matter]:
    def matter(weight: Weight, en: str, ru: str, page: Page = "desk") -> Matter:
        return Matter(weight=weight, subject=entry.id, message=both(en, ru), page=page, entry=entry)

    audio, report = entry.audio, standing.reports[entry.id]
    if audio is None or audio.ruled:
        return
    total = audio.found + audio.missing + audio.unclear
    if audio.status == "owed":
        en, ru = "Its awards wait for a recording.", "Награды задержаны до получения аудиозаписи."
        yield matter(Weight.OWED, en, ru, "station")
    elif audio.status == "review":
        yield matter(
            Weight.REVIEW,
            f"Unclear QSOs decide whether its recording is accepted: {audio.unclear} of {total}. "
            "Until you have listened, the results cannot be final.",
            f"Связей под вопросом: {audio.unclear} из {total}; от них зависит, будет ли принята запись. "
            "Пока вы их не прослушаете, итоги утвердить нельзя.",
        )
    elif audio.status == "rejected":
        yield matter(
            Weight.REJECTED,
            f"QSOs not found on its recording: {audio.missing} of {total}, which is over the limit. "
            "Listen, then accept or refuse the recording.",
            f"На записи не найдено связей: {audio.missing} из {total} — больше допустимого. "
            "Прослушайте их и решите, принимать ли запись.",
        )
    queue = desk.cases(report, standing.recorded_report)
    if count := sum(finding_key(entry, case) not in seen for case in queue if case.finding):
        yield matter(Weight.EVIDENCE, f"Findings on its recording: {count}.", f"Замечаний к аудиозаписи: {count}.")
    if audio.status != "accepted":  # the judge goes through its whole queue anyway
        return
    cases = [case for case in queue if case.row and not case.row.ruling]
    if count := sum(case.queue == "missing" for case in cases):
        yield matter(
            Weight.EVIDENCE,
            f"QSOs not found on its recording: {count}. That is within the limit, but they score nothing.",
            f"На записи не найдено связей: {count}. Это в пределах допуска, но очков они не дают.",
        )
    if count := sum(bool(case.dispute) for case in cases):
        en = f"QSOs on which its recording and a log disagree: {count}."
        yield matter(Weight.EVIDENCE, en, f"Связей, по которым запись и отчёты расходятся: {count}.")
