"""The few lines that end a run: what needs attention, what changed, and which file to open."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from log_check.audio_records import AudioReport
from log_check.problems import Problem, Text, pick, tr
from log_check.results import AudioSummary, Change, Results
from qsojudge.folder import is_decisions_file
from qsojudge.output import JUDGES, PROBLEMS, RESULTS, SITE, Output
from qsojudge.terminal import Terminal

# About half a screen each. The files hold the rest.
_SHOWN_PROBLEMS = 12
_SHOWN_CHANGES = 20
_SHOWN_PROBLEMS_OF_A_FILE = 2
# Real contests confirm over four QSOs in five. Under half, the likely cause is last year's date in the rules.
_LEAST_SHARE_COUNTED = 0.5

_STATUS = {
    "accepted": (tr("accepted"), "green"),
    "review": (tr("needs review"), "yellow"),
    "rejected": (tr("rejected"), "red"),
}


def for_the_panel(results: Results) -> list[Problem]:
    """The faults in the files, and after them each note on an entry that is not among those."""
    told = {problem.message["en"] for problem in results.problems}
    notes = (
        Problem(entry.files[0] if entry.files else entry.id, 0, "warning", note.message)
        for entry in results.entries
        for note in entry.notes
        if note.message["en"] not in told
    )
    return [*results.problems, *notes]


def is_on_a_ruling(problem: Problem) -> bool:
    return is_decisions_file(problem.file)


def show_results(results: Results, output: Output, terminal: Terminal, *, compared: bool) -> None:
    _show_problems(for_the_panel(results), output.root / PROBLEMS, terminal)
    show_totals(results, terminal)
    for entry in results.entries:
        if entry.audio and entry.audio.status != "owed":
            show_recording(entry.id, entry.audio, terminal)
    if owed := ", ".join(entry.id for entry in results.entries if entry.audio and entry.audio.status == "owed"):
        terminal.say(tr("Recordings owed: %(owed)s", owed=owed), "yellow")
    if unheard := ", ".join(f"{each.entry} ({len(each.qsos)})" for each in results.panel.unheard):
        message = tr("Missing QSOs that cost more than points, for a judge to hear: %(unheard)s", unheard=unheard)
        terminal.say(message, "yellow")
    if compared:
        _show_changes(results, terminal)


def show_totals(results: Results, terminal: Terminal) -> None:
    entries = results.entries
    claimed, counted = sum(entry.claimed_qsos for entry in entries), sum(entry.counted_qsos for entry in entries)
    classified = sum(entry.status == "classified" for entry in entries)
    state = tr("final") if results.final else tr("provisional")
    title = pick(results.contest.title, terminal.language)
    terminal.say(tr("%(title)s: %(state)s results", title=title, state=state), "bold")
    if revision := results.panel.revision:
        terminal.say(tr("Revision %(number)s of %(date)s UTC", number=revision.number, date=revision.date))
    message = tr(
        "Entries: %(count)s, classified: %(classified)s. QSOs claimed: %(claimed)s, counted: %(counted)s",
        count=len(entries),
        classified=classified,
        claimed=claimed,
        counted=counted,
    )
    terminal.say(message)
    if doubt := doubt_of_dates(results):
        terminal.say(doubt, "yellow")


def doubt_of_dates(results: Results) -> Text | None:
    if sum(each.counted_qsos - each.claimed_qsos * _LEAST_SHARE_COUNTED for each in results.entries) >= 0:
        return None
    period = f"{results.contest.tours[0].start} – {results.contest.tours[-1].end} UTC"
    return tr("Most QSOs do not count. Are all the logs in, and is the date right (%(period)s)?", period=period)


def show_recording(name: str, summary: AudioSummary, terminal: Terminal) -> None:
    status, colour = _STATUS[summary.status]
    found, missing, unclear = summary.found, summary.missing, summary.unclear
    share = f"{missing / max(1, found + missing + unclear):.1%}"
    message = tr(
        "Recording of %(name)s: %(status)s. Found %(found)s, missing %(missing)s (%(share)s), unclear %(unclear)s",
        name=name,
        status=status,
        found=found,
        missing=missing,
        share=share,
        unclear=unclear,
    )
    terminal.say(message, colour)


def show_audio_report(report: AudioReport, terminal: Terminal) -> None:
    """Everything that a judge should listen to, with the place on the recording."""
    for qso in report.qsos:
        if qso.verdict != "found":
            verdict = tr("missing") if qso.verdict == "missing" else tr("unclear")
            what = f"{qso.call} {pick(verdict, terminal.language)}. {pick(qso.reason, terminal.language)}"
            terminal.say(f"{qso.log}:{qso.line}: {what}{_place(qso.file, qso.start_s)}")
    for finding in report.findings:
        terminal.say(pick(finding.message, terminal.language) + _place(finding.file, finding.start_s), "yellow")
    for problem in report.problems:
        terminal.problem(problem)
    found, missing, unclear = report.count("found"), report.count("missing"), report.count("unclear")
    summary = AudioSummary(status=report.outcome, found=found, missing=missing, unclear=unclear)
    if report.self_test:
        terminal.say(report.self_test.summary, None if report.self_test.passed else "yellow")
    show_recording(report.call, summary, terminal)
    _show_plan(report, terminal)


def _show_plan(report: AudioReport, terminal: Terminal) -> None:
    if not (report.sample and report.to_hear):
        return
    message = tr(
        "To settle it, hear these %(count)s QSOs (%(minutes)s min; seed %(seed)s, risk %(risk)s%%):",
        count=len(report.to_hear),
        minutes=math.ceil(sum(planned.length_s for planned in report.to_hear) / 60),
        seed=report.sample.seed,
        risk=f"{report.sample.risk_percent:g}",
    )
    terminal.say(message, "bold")
    calls = {(qso.log, qso.line): qso.call for qso in report.qsos}
    for each in report.to_hear:
        terminal.say(f"{each.log}:{each.line}: {calls[each.log, each.line]}{_place(each.file, each.start_s)}")


def show_paths(output: Output, terminal: Terminal, *, pages: bool) -> None:
    if kept := output.set_aside:
        terminal.say(tr("Files that had no place in the new output were moved to %(kept)s", kept=kept), "yellow")
    root = output.root.absolute()
    if pages:
        site, judges = root / SITE / "index.html", root / JUDGES / "index.html"
        terminal.say(tr("Open the results site:  %(site)s", site=site), "bold")
        terminal.say(tr("Open the judges' pages: %(judges)s", judges=judges), "bold")
    else:
        terminal.say(tr("Results: %(root)s", root=root / RESULTS), "bold")


def clock_time(seconds: float) -> str:
    """As a player shows it, to a tenth: `1:02:03.4`."""
    minutes, tenths = divmod(round(max(seconds, 0) * 10), 600)
    return f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"


def _place(file: str | None, start_s: float | None) -> str:
    return "" if file is None else f" [{file}]" if start_s is None else f" [{file} {clock_time(start_s)}]"


def _show_problems(problems: Sequence[Problem], full_list: Path, terminal: Terminal) -> None:
    """A lost file and a ruling in doubt are always named. Then come other errors, and warnings if there is room."""
    shown: Counter[str] = Counter()
    for problem in sorted(problems, key=lambda problem: (bool(problem.line), problem.severity != "error")):
        lost = (problem.severity == "error" and not problem.line) or is_on_a_ruling(problem)
        if lost or (shown.total() < _SHOWN_PROBLEMS and shown[problem.file] < _SHOWN_PROBLEMS_OF_A_FILE):
            terminal.problem(problem)
            shown[problem.file] += 1
    if more := len(problems) - shown.total():
        terminal.say(tr("… and %(more)s more in %(full_list)s", more=more, full_list=full_list))
    if problems:
        terminal.say()


def _show_changes(results: Results, terminal: Terminal) -> None:
    if not results.changes:
        terminal.say(tr("No score or place has changed since the last run."))
        return
    terminal.say(tr("Changed since the last run:"))
    titles = {table.id: pick(table.title, terminal.language) for table in results.tables}
    # One new score moves many places, so the scores come first.
    changes = sorted(results.changes, key=lambda change: change.old_score == change.new_score)
    for change in changes[:_SHOWN_CHANGES]:
        parts = [pick(part, terminal.language) for part in _describe_change(change, titles)]
        terminal.say(f"  {change.entry}: {'; '.join(parts)}")
    if rest := ", ".join(change.entry for change in changes[_SHOWN_CHANGES:]):
        terminal.say(tr("  Also (see %(results)s): %(rest)s", results=RESULTS, rest=rest))


def _describe_change(change: Change, titles: dict[str, str]) -> list[Text]:
    old, new = change.old_score, change.new_score
    if old is None:
        return [tr("new entry, score %(new)s", new=new)]
    if new is None:
        return [tr("no longer among the entries")]
    parts = [] if old == new else [tr("score %(old)s → %(new)s", old=old, new=new)]
    for table in change.old_places | change.new_places:
        move = f"{change.old_places.get(table, '-')} → {change.new_places.get(table, '-')} ({titles.get(table, table)})"
        parts.append(tr("place %(move)s", move=move))
    return parts
