"""From the audio folder and the checked logs to one task for each station that sent a recording."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from audio_check.options import ListenOptions
from audio_check.outcome import settled
from audio_check.speech.whisper.checkpoints import listening_model
from log_check.audio_records import AudioReport, AudioTerms, has_phone
from log_check.judging import Station
from log_check.problems import JudgingError, Problem, Text, tr, warning
from qsojudge.audio.file_names import clip_owners, is_recording, match_recordings
from qsojudge.audio.tasks import AudioTask, Recording, program_fingerprint
from qsojudge.audio.unpacking import unpack_recordings
from qsojudge.files import files_under, sha256_of, shown_name
from qsojudge.terminal import Terminal

# Hashing releases the interpreter's lock, and a few threads are enough to keep any disk busy.
_HASHING_THREADS = 4
_UNOPENED = tr("No file that was read covers this time, but an archive of this station could not be opened.")


class AudioPlan(Struct, frozen=True):
    tasks: dict[str, AudioTask]  # by Station.id
    problems: list[Problem]  # files that are not checked
    hashes: dict[str, str]  # by path in the contest folder; the speech model, if one is used, by its name
    incomplete: frozenset[str] = frozenset()  # the stations that also sent an archive that could not be read
    has_unnamed_archive: bool = False  # that could not be read either
    strays: Sequence[Recording] = ()  # named after no station
    clips: dict[Recording, list[Station]] = {}  # named after the correspondent, with their owner
    speech: ListenOptions = ListenOptions()
    model_sha256: str = ""

    def task_for(self, station: Station | None, recordings: Sequence[Recording]) -> AudioTask:
        """With no station, the task only finds out whose recordings they are."""
        task = partial(AudioTask, program=program_fingerprint())
        if station is None:
            return task(call="", qsos=(), recordings=tuple(recordings), terms=AudioTerms(), options=ListenOptions())
        # So that a new model or language does not redo the CW stations.
        without_speech = ListenOptions(seed=self.speech.seed), ""
        speech, model_sha256 = (self.speech, self.model_sha256) if has_phone(station.qsos) else without_speech
        return task(
            call=station.call,
            qsos=tuple(station.qsos),
            recordings=tuple(_without_copies(recordings)[0]),
            terms=station.terms,
            options=replace(speech, start_hint_minute=station.recording_start_minute),
            model_sha256=model_sha256,
        )


def plan_audio(
    stations: Sequence[Station], audio_dir: Path, options: ListenOptions, terminal: Terminal, scratch: Path
) -> AudioPlan:
    """Recordings that come in archives are unpacked into `scratch`, and must stay there until they are heard."""
    names = {station.id: station.names for station in stations}
    unpacked = unpack_recordings(files_under(audio_dir), audio_dir.parent, scratch)
    files = [path for path in unpacked.files if is_recording(path)]
    if not files:
        return AudioPlan({}, unpacked.problems, {})
    clips = clip_owners(files, audio_dir, stations)
    paths = match_recordings([path for path in files if path not in clips], audio_dir, names)[0]
    for path, owner in clips.items():
        paths.setdefault(owner.id, []).append(path)
    named = set().union(*paths.values())
    recordings = _fingerprint({path: unpacked.files[path] for path in sorted(files)}, audio_dir.parent, terminal)
    hashes = {recording.name: recording.sha256 for recording in recordings.values()}
    recorded = [station for station in stations if station.id in paths]
    model_sha256 = ""
    may_need_model = any(has_phone(each.qsos) for each in (recorded if named.issuperset(files) else stations))
    if may_need_model and (model := find_model(options.whisper_model, terminal)):
        model_sha256 = hashes[f"whisper:{model.name}"] = sha256_of(model)
    incomplete, unnamed = match_recordings(unpacked.unread, audio_dir, names)
    plan = AudioPlan(
        {},
        list(unpacked.problems),
        hashes,
        frozenset(incomplete),
        bool(unnamed),
        [recordings[path] for path in files if path not in named],
        {recordings[path]: [owner] for path, owner in clips.items()},
        options,
        model_sha256,
    )
    for station in recorded:
        its = [recordings[path] for path in paths[station.id]]
        plan.problems.extend(_is_a_copy(copy.name) for copy in _without_copies(its)[1])
        plan.tasks[station.id] = plan.task_for(station, its)
    return plan


def with_unread_parts(report: AudioReport, reason: Text = _UNOPENED) -> AudioReport:
    """A QSO that no file covers may be in a part that was not heard."""
    qsos = tuple(
        replace(qso, verdict="unclear", reason=reason) if qso.verdict == "missing" and qso.file is None else qso
        for qso in report.qsos
    )
    return settled(replace(report, qsos=qsos))


def _fingerprint(paths: Mapping[Path, Path], contest_dir: Path, terminal: Terminal) -> dict[Path, Recording]:
    recordings = {}
    title = tr("Reading the recordings")
    with terminal.stage(title) as advance, ThreadPoolExecutor(_HASHING_THREADS) as threads:
        for path, sha256 in zip(paths, threads.map(sha256_of, paths.values()), strict=True):
            recordings[path] = Recording(shown_name(path, contest_dir), paths[path].absolute(), sha256)
            advance(len(recordings) / len(paths))
    return recordings


def find_model(name_or_path: str | None, terminal: Terminal) -> Path | None:
    """Downloads a named model before the check starts. Without one, each phone station's report says what to do."""
    try:
        return listening_model(name_or_path, terminal.stage)
    except JudgingError:
        return None


def _without_copies(recordings: Sequence[Recording]) -> tuple[list[Recording], list[Recording]]:
    """A file downloaded twice, as `ua3azz (1).mp3`, would look like repeated audio and so like editing."""
    distinct: list[Recording] = []
    copies = []
    for recording in recordings:
        if recording.sha256 and any(earlier.sha256 == recording.sha256 for earlier in distinct):
            copies.append(recording)
        else:
            distinct.append(recording)
    return distinct, copies


def _is_a_copy(file: str) -> Problem:
    return warning(
        file, 0, tr("This is an exact copy of another file of the same station, so it was checked only once.")
    )
