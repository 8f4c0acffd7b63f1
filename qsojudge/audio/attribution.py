"""Hears each recording as the station's whose it turns out to be, whatever it is named."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from log_check import disk
from log_check.audio_records import AudioReport, Finding
from log_check.judging import Station
from log_check.problems import Problem, tr, warning
from qsojudge.audio.comparison import compared
from qsojudge.audio.file_names import matches_no_log
from qsojudge.audio.plan import AudioPlan, with_unread_parts
from qsojudge.audio.scheduling import audio_problems
from qsojudge.audio.tasks import AudioTask, Recording

Hear = Callable[[Mapping[str, AudioTask]], dict[str, AudioReport]]

_MAY_BE_ANYONES = tr("No file of this station covers this time, but there is a recording whose owner is not known.")


class Attributed(Struct, frozen=True):
    reports: dict[str, AudioReport]  # by Station.id
    problems: list[Problem]


def hear_by_owner(plan: AudioPlan, stations: Sequence[Station], hear: Hear, clips_dir: Path) -> Attributed:
    """First as the files are named. Where a sidetone signs another entrant's call, both stations are heard again."""
    strays = {f"_{number}": plan.task_for(None, [each]) for number, each in enumerate(plan.strays, 1)}
    tasks = dict(plan.tasks)
    reports = hear(tasks | strays)
    signed = {(key, file.path): file.signed_by for key in tasks | strays for file in reports[key].files}
    recordings = ((key, each) for key, task in (tasks | strays).items() for each in task.recordings)
    signers = {each: signed[key, each.name] for key, each in recordings if (key, each.name) in signed}
    owners: dict[str, list[Station]] = defaultdict(list)
    for station in stations:
        for name in station.names:
            owners[name].append(station)
    moved = {recording: owners[call] for recording, call in signers.items() if owners.get(call)}
    changed: dict[str, AudioTask] = {}
    for station in stations:
        had = tasks[station.id].recordings if station.id in tasks else ()
        gained = [each for each, to in moved.items() if station in to and each not in had]
        files = [*(each for each in had if each not in moved or station in moved[each]), *gained]
        if files != list(had):
            tasks.pop(station.id, None)
            disk.delete_tree(clips_dir / station.id)
            changed |= {station.id: plan.task_for(station, files)} if files else {}
    reports = {key: reports[key] for key in tasks} | hear(changed)
    tasks |= changed
    problems = list(audio_problems(tasks, reports))
    for recording, to in (plan.clips | moved).items():
        for station in (each for each in to if each.id in tasks and recording in tasks[each.id].recordings):
            reports[station.id] = _with_new_owner(reports[station.id], recording)
    problems += [_moved(recording, to[0]) for recording, to in moved.items()]
    problems += [matches_no_log(each.name) for each in plan.strays if each not in moved]
    has_unknown = plan.has_unnamed_archive or any(signers.get(each) == "" for each in plan.strays)
    for key, report in reports.items():
        if key in plan.incomplete or has_unknown:
            reports[key] = (
                with_unread_parts(report) if key in plan.incomplete else with_unread_parts(report, _MAY_BE_ANYONES)
            )
    return Attributed(
        compared({each.id: reports[each.id] for each in stations if each.id in reports}, clips_dir), problems
    )


def _with_new_owner(report: AudioReport, recording: Recording) -> AudioReport:
    """One finding stands for all such files: a recorder that names one clip so names a thousand."""
    if any(finding.kind == "wrong-station" and finding.file is None for finding in report.findings):
        return report
    message = tr(
        "Files that are not named after this station, such as %(name)s, were checked as its recording.",
        name=recording.name,
    )
    return replace(report, findings=(*report.findings, Finding(kind="wrong-station", message=message)))


def _moved(recording: Recording, owner: Station) -> Problem:
    message = tr(
        "The sidetone in this file signs %(call)s, so it was checked as that station's recording.", call=owner.call
    )
    return warning(recording.name, 0, message)
