"""The one list of what needs a person, worst first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from enum import IntEnum
from typing import Any, Literal
from weakref import WeakKeyDictionary

from msgspec import Struct
from msgspec.structs import replace

from log_check.audio_records import EDITING, AudioReport
from log_check.cross_check.proposals import spelt_out
from log_check.decisions import Ruling
from log_check.panel_records import Protest, Unheard
from log_check.problems import Problem, Text, joined, tr
from log_check.results import Entry, Note
from qsojudge.panel.unheard import describe, find_unheard
from qsojudge.summary import doubt_of_dates, is_on_a_ruling
from qsojudge.workbench.results.live import LiveResults
from site_gen.judges import desk, plan

Page = Literal["desk", "plan", "finding", "station", "files", "settings", "entrants", "rulings", "protests"]

_UNHEARD: WeakKeyDictionary[LiveResults, dict[str, tuple[Unheard, ...]]] = WeakKeyDictionary()


class Weight(IntEnum):
    """In the order of the list."""

    CONTEST = 0  # the results as a whole are in doubt
    LOST_FILE = 1
    RULING = 2  # one that no longer fits its log
    PROPOSAL = 3
    REVIEW = 4  # the results cannot be final
    EDITING = 5
    REJECTED = 6
    UNHEARD = 7
    PROTEST = 8
    WRONG_CALL = 9
    ENTRY = 10
    EVIDENCE = 11
    LOST_LINES = 12
    OWED = 13
    WARNING = 14


class Matter(Struct, frozen=True, kw_only=True):
    weight: Weight
    subject: str  # a call or a file
    message: Text
    page: Page  # where it can be dealt with
    entry: Entry | None = None
    details: Sequence[Problem] = ()
    proposal: dict[str, Any] | None = None  # a ruling, but for its reason
    topic: str = ""  # with the weight, the kind of matter: a note's kind, or what about a recording is in question
    finding: desk.Case | None = None

    @property
    def kind(self) -> str:
        return f"{self.weight.name} {self.topic}".strip()

    @property
    def key(self) -> str:
        """It changes with the facts, so that a matter that was looked at comes back when there is more to it."""
        if self.finding and self.entry:
            return finding_key(self.entry, self.finding)
        return f"{self.subject}: {self.message['en']}"

    @property
    def proposed(self) -> Text | None:
        return Ruling.model_construct(**self.proposal).summary() if self.proposal else None

    @property
    def needs_ruling(self) -> bool:
        return self.weight in (Weight.REVIEW, Weight.EDITING, Weight.REJECTED, Weight.UNHEARD, Weight.PROTEST)


def unheard_of(live: LiveResults, only: Entry | None = None) -> tuple[Unheard, ...]:
    """Each station costs a ranking of the whole contest, so a station's page asks only for its own."""
    known = _UNHEARD.setdefault(live, {})
    names = [entry.id for entry in ([only] if only else live.results.entries) if entry.id in live.audio]
    for name in (name for name in names if name not in known):
        known[name] = find_unheard(live.checked, live.audio, live.results, name)
    return tuple(each for name in names for each in known[name])


def agenda(
    live: LiveResults,
    audio_problems: Sequence[Problem],
    protests: Sequence[Protest],
    seen: Set[str],
    only: Entry | None = None,
) -> list[Matter]:
    """`seen` holds the keys of what the panel has looked at. `only` leaves out all but one entry's matters."""
    results = live.results
    problems = [*results.problems, *audio_problems]
    matters = list(_of_files(live, [problem for problem in problems if not is_on_a_ruling(problem)]))
    for problem in filter(is_on_a_ruling, problems):
        place = f"{problem.file}:{problem.line}"
        matters.append(Matter(weight=Weight.RULING, subject=place, message=problem.message, page="rulings"))
    for each in (each for each in unheard_of(live, only) if each.stakes != ("recording",)):  # that one is REJECTED
        entry = live.lookup.entries[each.entry]
        matters.append(
            Matter(weight=Weight.UNHEARD, subject=entry.id, message=describe(each), page="desk", entry=entry)
        )
    for protest in (protest for protest in protests if protest.outcome == "open"):
        message = tr("Protest %(number)s waits for an answer.", number=protest.number)
        matters.append(Matter(weight=Weight.PROTEST, subject=protest.call, message=message, page="protests"))
    if doubt := doubt_of_dates(results):
        matters.append(Matter(weight=Weight.CONTEST, subject="", message=doubt, page="settings"))
    for entry in [only] if only else results.entries:
        matters += [*(_of_note(entry, note) for note in entry.notes), *_of_recording(entry, live, seen)]
    matters = [matter for matter in matters if only is None or matter.entry is only]
    # Results list the entries by score, so among equals the leaders stay first.
    return sorted({matter.key: matter for matter in matters}.values(), key=lambda matter: matter.weight)


def finding_key(entry: Entry, case: desk.Case) -> str:
    return f"{entry.id}: {case.key}"


def _of_files(live: LiveResults, problems: Sequence[Problem]) -> Iterator[Matter]:
    results, rules = live.results, live.checked.rules
    used = {rules.name, *(file.name for file in rules.files)}
    used |= {file.path for report in live.audio.values() for file in report.files if file.start_minute is not None}
    owners = {file: entry for entry in results.entries for file in entry.files}
    notes = {note.message["en"] for entry in results.entries for note in entry.notes}
    grouped: dict[tuple[str, Weight], list[Problem]] = defaultdict(list)
    for problem in {problem.describe(): problem for problem in problems if problem.message["en"] not in notes}.values():
        is_error = problem.severity == "error"
        is_lost = not problem.line and problem.file not in owners and (is_error or problem.file not in used)
        weight = Weight.LOST_FILE if is_lost else Weight.LOST_LINES if is_error else Weight.WARNING
        grouped[problem.file, weight].append(problem)
    for (file, weight), its in grouped.items():
        entry, count = owners.get(file), len(its)
        page: Page = "station" if entry else "entrants" if file.lower() == "entrants.csv" else "files"
        if count > 1:
            message, details = tr("Errors in this file: %(count)s.", count=count), its
            if weight == Weight.WARNING:
                message = tr("Warnings in this file: %(count)s.", count=count)
        else:
            message, details, file = its[0].message, [], f"{file}:{its[0].line}" if its[0].line else file
        yield Matter(weight=weight, subject=file, message=message, page=page, entry=entry, details=details)


def _of_note(entry: Entry, note: Note) -> Matter:
    weight = Weight.PROPOSAL if note.ruling else Weight.WARNING if note.kind == "privacy" else Weight.ENTRY
    ending = spelt_out(note.ruling or {})  # is for a text editor. Here a button makes the ruling
    message = {language: text.removesuffix(f" {ending[language]}") for language, text in note.message.items()}
    return Matter(
        weight=weight,
        subject=entry.id,
        message=message,
        page="station",
        entry=entry,
        proposal=note.ruling,
        topic=note.kind,
    )


def _of_recording(entry: Entry, live: LiveResults, seen: Set[str]) -> Iterator[Matter]:
    def matter(weight: Weight, message: Text, page: Page = "desk", topic: str = "") -> Matter:
        return Matter(weight=weight, subject=entry.id, message=message, page=page, entry=entry, topic=topic)

    if (audio := entry.audio) is None:
        return
    report = live.recorded_report(entry.id)
    queue = desk.cases(report, live.recorded_report) if report else []
    wrong_calls = [case for case in queue if case.finding and case.finding.kind == "wrong-call-sent"]
    for case in wrong_calls:
        yield replace(matter(Weight.WRONG_CALL, case.finding.message if case.finding else {}, "finding"), finding=case)
    if audio.ruled:
        return
    edits = [case for case in queue if case.finding and case.finding.kind in EDITING]
    for case in edits:
        yield replace(matter(Weight.EDITING, case.finding.message if case.finding else {}, "finding"), finding=case)
    total = audio.found + audio.missing + audio.unclear
    if audio.status == "owed":
        yield matter(Weight.OWED, tr("Its awards wait for a recording."), "station")
    elif audio.status == "review" and edits:
        message = tr(
            "Its recording may have been edited, so only the panel can accept it. Compare the sound, then accept or "
            "refuse the recording. Until then the results cannot be final."
        )
        yield matter(Weight.REVIEW, message)
    elif audio.status == "review" and report and report.audio and plan.is_quicker(report.audio):
        yield matter(Weight.REVIEW, _of_plan(report.audio), "plan")
    elif audio.status == "review":
        message = tr(
            "Unclear QSOs decide whether its recording is accepted: %(unclear)s of "
            "%(total)s. Until you have listened, the results cannot be final.",
            unclear=audio.unclear,
            total=total,
        )
        yield matter(Weight.REVIEW, message)
    elif audio.status == "rejected":
        message = tr(
            "QSOs not found on its recording: %(missing)s of %(total)s, which is over the "
            "limit. Listen, then accept or refuse the recording.",
            missing=audio.missing,
            total=total,
        )
        yield matter(Weight.REJECTED, message)
    if count := sum(
        finding_key(entry, case) not in seen for case in queue if case.finding and case not in wrong_calls + edits
    ):
        yield matter(Weight.EVIDENCE, tr("Findings on its recording: %(count)s.", count=count), topic="findings")
    if audio.status != "accepted":  # the judge goes through its whole queue anyway
        return
    cases = [case for case in queue if case.row and not case.row.ruling]
    if not unheard_of(live, entry) and (count := sum(case.queue == "missing" for case in cases)):
        message = tr(
            "QSOs not found on its recording: %(count)s. That is within the limit, but they score nothing.", count=count
        )
        yield matter(Weight.EVIDENCE, message, topic="missing")
    if count := sum(bool(case.dispute) for case in cases):
        message = tr("QSOs on which its recording and a log disagree: %(count)s.", count=count)
        yield matter(Weight.EVIDENCE, message, topic="disputes")


def _of_plan(audio: AudioReport) -> Text:
    message = tr(
        "A random sample settles its recording. QSOs to hear: %(count)s, about %(minutes)s min. "
        "Until then the results cannot be final.",
        count=len(audio.to_hear),
        minutes=plan.minutes_left(audio),
    )
    return joined(" ", audio.self_test.summary, message) if audio.self_test and not audio.is_trusted else message
