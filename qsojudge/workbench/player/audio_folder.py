"""The files in audio/: whose they are, which of them the last run heard, and where each can be read."""

from functools import cached_property
from pathlib import Path

from audio_check.files.names import short_names
from audio_check.recording import Recording, RecordingError
from log_check.problems import Problem
from qsojudge.audio.file_names import is_recording, match_recordings
from qsojudge.files import files_under, shown_name
from qsojudge.workbench.player.archives import Archives, file_behind, is_archive
from qsojudge.workbench.player.files import PlayerFile
from qsojudge.workbench.results.last_run import LastRun
from qsojudge.workbench.results.live import LiveResults


class AudioFolder:
    def __init__(self, audio_dir: Path, live: LiveResults, last_run: LastRun, archives: Archives) -> None:
        self._audio_dir, self._live, self._last_run, self._archives = audio_dir, live, last_run, archives
        self._files = [path for path in files_under(audio_dir) if is_recording(path)]
        stored, prefix = last_run.results(), f"{audio_dir.name}/"
        self._heard = [audio_dir.parent / name for name in (stored.inputs if stored else ()) if name.startswith(prefix)]
        self._heard_files = {file_behind(path) for path in self._heard}
        self._run_problems = [each for each in (stored.problems if stored else ()) if each.file.startswith(prefix)]
        self._judged = {entry.id for entry in (stored.entries if stored else ())}
        self._names = {one.id: live.checked.recording_names(one) for one in live.checked.competitors}
        self._named, self._unnamed = match_recordings(self._files, audio_dir, self._names)
        self._heard_by_name = match_recordings(self._heard, audio_dir, self._names)[0]

    def files_of(self, entry_id: str) -> list[Path]:
        """Those on the disk that the last run heard as its recording, and those in its name that are nobody else's."""
        behind = (file_behind(path) for path in self._heard_as(entry_id).values())
        named = (path for path in self._named.get(entry_id, ()) if path not in self._attributed)
        return list(dict.fromkeys([*filter(None, behind), *named]))

    @cached_property
    def _attributed(self) -> set[Path]:
        return {path for station in self._live.audio for path in self._heard_as(station).values()}

    def player_files(self, entry_id: str) -> list[PlayerFile]:
        """Those that the last run heard as this station's, and then any that have come under its name since."""
        inside = self._archives.recordings_in
        sources = {seeming: real for file in self.files_of(entry_id) for seeming, real in inside(file).items()}
        report, heard = self._live.audio.get(entry_id), self._heard_as(entry_id)
        known = [
            PlayerFile(shown_name(path, self._audio_dir), sources[path], each.duration_s, each.channels, each)
            for each in (report.files if report else ())
            if (path := heard.get(each.file)) and path in sources
        ]
        own = match_recordings(list(sources), self._audio_dir, self._names)[0].get(entry_id, ())
        fresh = (self._unheard(path, sources[path]) for path in own if path not in heard.values())
        return [*known, *filter(None, fresh)]

    def problems(self) -> list[Problem]:
        """Names are matched anew. What is inside a file, and what the listening met, is as the last run found it."""
        folder = self._audio_dir.parent
        unnamed = [each for each in self._unnamed if not self._was_opened(folder / each.file)]
        of_files = [each for each in self._run_problems if self._was_opened(file_behind(folder / each.file))]
        of_listening = [
            each
            for report in self._live.audio.values()
            for each in report.problems
            if not any(known.message == each.message and known.file.endswith(each.file) for known in of_files)
        ]
        return [*unnamed, *of_files, *of_listening]

    def is_all_heard(self) -> bool:
        """Whether a new run would have nothing to listen to."""
        if None in self._heard_files or self._last_run.is_older_than(filter(None, self._heard_files)):
            return False
        if any(self._last_run.audio(station) and station not in self._live.audio for station in self._names):
            return False  # its log has changed
        if not self._named.keys() <= self._judged:
            return False  # a log has come for a recording that had none
        refused = {file_behind(self._audio_dir.parent / each.file) for each in self._run_problems}
        named = {path for paths in self._named.values() for path in paths}
        new = (path for path in self._files if path not in self._heard_files)
        return not any(path not in refused if is_archive(path) else path in named for path in new)

    def _was_opened(self, file: Path | None) -> bool:
        return file is not None and (file in self._heard_files or is_archive(file))

    def _heard_as(self, entry_id: str) -> dict[str, Path]:
        """Its files, by their names in its report."""
        report, folder = self._live.audio.get(entry_id), self._audio_dir.parent
        paths = {
            file.file: folder / file.path if file.path else self._by_name(entry_id, file.file)
            for file in (report.files if report else ())
        }
        return {name: path for name, path in paths.items() if path}

    def _by_name(self, entry_id: str, name: str) -> Path | None:
        """For a report that was stored without paths. No file is better than the wrong one."""
        for paths in (self._heard_by_name.get(entry_id, []), self._heard):
            if name in (names := short_names([path.as_posix() for path in paths])):
                return paths[names.index(name)]
        return None

    def _unheard(self, seeming: Path, real: Path) -> PlayerFile | None:
        try:
            recording = Recording(real)
        except RecordingError:  # the run names it, with the cause
            return None
        return PlayerFile(shown_name(seeming, self._audio_dir), real, recording.duration_s, recording.channels, None)
