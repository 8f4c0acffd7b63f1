"""The audio stage: hears each station's recording once, in parallel, and remembers the answer."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path

from msgspec.structs import replace

from audio_check.outcome import unchecked
from log_check.audio_records import AudioReport, has_phone
from log_check.problems import Problem, error, tr
from qsojudge.audio.cache import AudioCache
from qsojudge.audio.cluster import run_on_cluster
from qsojudge.audio.comparison import traces_file
from qsojudge.audio.tasks import AudioTask, Heard, listen
from qsojudge.terminal import Terminal
from qsojudge.workers import Crew, Done, Events, Failed, Progress, run_locally

# The most that one check is built to need: eight hours of stereo CW, and the same with Whisper base.
_CW_WORKER_BYTES = 1 << 30
_SPEECH_WORKER_BYTES = 2 << 30
# Speech is heard about this many times slower than CW. It only sets the order of work and the time left.
_SPEECH_COST = 20


def hear_all(
    tasks: Mapping[str, AudioTask], cache: AudioCache, clips_dir: Path, crew: Crew, terminal: Terminal
) -> dict[str, AudioReport]:
    """A report for every task, by station. Each station's clips are put in its own folder under `clips_dir`."""
    reports = {}
    for station, task in tasks.items():
        if heard := cache.get(task.key()):
            reports[station] = _unpack(heard, clips_dir / station)
    new = {station: task for station, task in tasks.items() if station not in reports}
    if tasks:
        message = tr(
            "Recordings: %(count)s to check, %(unchanged)s unchanged since an earlier run",
            count=len(new),
            unchanged=len(reports),
        )
        terminal.note(message)
    if new:
        for station, heard in _hear(new, cache, crew, terminal):
            reports[station] = _unpack(heard, clips_dir / station)
    cache.prune()
    return {station: reports[station] for station in tasks}


def audio_problems(tasks: Mapping[str, AudioTask], reports: Mapping[str, AudioReport]) -> Iterator[Problem]:
    """With each file's full name, since many stations may have a `tour1.mp3`."""
    for station, report in reports.items():
        for problem in report.problems:
            recording = tasks[station].by_short_name().get(problem.file)
            yield replace(problem, file=recording.name) if recording else problem


def _hear(
    tasks: Mapping[str, AudioTask], cache: AudioCache, crew: Crew, terminal: Terminal
) -> Iterator[tuple[str, Heard]]:
    shares = dict.fromkeys(tasks, 0.0)
    weights = {station: _effort(task) for station, task in tasks.items()}
    # The longest go first, so that no core is left alone with one at the end.
    ordered = {station: tasks[station] for station in sorted(tasks, key=lambda station: -weights[station])}
    title = tr("Listening to the recordings")
    with terminal.stage(title) as advance, closing(_start(ordered, crew)) as events:
        for event in events:
            shares[event.name] = event.share if isinstance(event, Progress) else 1.0
            advance(sum(shares[station] * weights[station] for station in tasks) / sum(weights.values()))
            task = tasks[event.name]
            if isinstance(event, Failed):
                yield event.name, _crashed(event, task)
            elif isinstance(event, Done):
                if _is_settled(task, event.answer.report):
                    cache.put(task.key(), event.answer)
                name = event.name if task.call else task.recordings[0].name
                terminal.note(tr("  %(name)s: checked", name=name))
                yield event.name, event.answer


def _effort(task: AudioTask) -> int:
    """By QSOs, since a file's size says more about its format than about its length."""
    return (len(task.qsos) + 1) * (_SPEECH_COST if task.model_sha256 else 1)


def _start(tasks: Mapping[str, AudioTask], crew: Crew) -> Events[Heard]:
    if crew.scheduler:
        return run_on_cluster(listen, tasks, crew.scheduler)
    workers = min(len(tasks), crew.cores(), crew.jobs or _workers_in_memory(tasks))
    threads = crew.cores() // workers
    tasks = {name: replace(task, options=replace(task.options, threads=threads)) for name, task in tasks.items()}
    return run_locally(listen, tasks, workers, threads)


def _workers_in_memory(tasks: Mapping[str, AudioTask]) -> int:
    """A laptop may have sixteen cores and eight gigabytes."""
    import psutil

    speech = any(task.model_sha256 for task in tasks.values())
    return max(1, int(psutil.virtual_memory().total // (_SPEECH_WORKER_BYTES if speech else _CW_WORKER_BYTES)) - 1)


def _is_settled(task: AudioTask, report: AudioReport) -> bool:
    """Whether asking again would give the same answer.

    A damaged recording stays damaged, and a missing model is part of the task's key. Any other trouble may pass.
    """
    lacks_model = not task.model_sha256 and has_phone(task.qsos)
    return lacks_model or {problem.file for problem in report.problems} <= task.by_short_name().keys()


def _crashed(event: Failed, task: AudioTask) -> Heard:
    message = tr(
        "The check of this recording failed (%(cause)s). Its QSOs are unclear; the next run tries again.",
        cause=event.cause,
    )
    problem = error(event.name, 0, message)
    return Heard(unchecked(task.call, task.qsos, task.terms, problem))


def _unpack(heard: Heard, folder: Path) -> AudioReport:
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in heard.clips.items():
        (folder / name).write_bytes(data)
    traces_file(folder).write_bytes(heard.traces)
    return heard.report
