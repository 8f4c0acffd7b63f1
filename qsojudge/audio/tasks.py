"""One station's audio check, as a parcel that any worker can open and that names all it depends on."""

import hashlib
import tempfile
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import replace

import audio_check
from audio_check.files.names import short_names
from audio_check.options import ListenOptions
from audio_check.speech.whisper.checkpoints import listening_model
from log_check.audio_records import AudioReport, AudioTerms
from log_check.records import Qso
from log_check.translations import catalogues_of
from qsojudge import __version__
from qsojudge.files import files_under, sha256_of, shown_name


class Recording(Struct, frozen=True):
    name: str  # from the contest folder
    path: Path
    sha256: str


class AudioTask(Struct, frozen=True, kw_only=True):
    call: str
    qsos: tuple[Qso, ...]
    recordings: tuple[Recording, ...]
    terms: AudioTerms
    options: ListenOptions
    model_sha256: str = ""  # empty when there is no phone QSO, or no model to hear it with
    program: str  # see program_fingerprint

    def key(self) -> str:
        """Equal for tasks that give the same answer, wherever their files lie and however many threads they get."""
        files = [(file.name, file.sha256) for file in self.recordings]
        model = self.model_sha256 or self.options.whisper_model
        options = replace(self.options, whisper_model=model, threads=1)
        facts = (self.program, self.call, self.qsos, files, self.terms, options)
        return hashlib.sha256(msgspec.json.encode(facts)).hexdigest()

    def by_short_name(self) -> dict[str, Recording]:
        """By the name that its report gives each file."""
        return dict(zip(short_names([file.name for file in self.recordings]), self.recordings, strict=True))


class Heard(Struct, frozen=True):
    """The clips travel with the report, so a worker on another machine needs no access to the output folder."""

    report: AudioReport
    clips: dict[str, bytes] = {}
    traces: bytes = b""  # packed, since only a contest with several recordings needs them


class StaleTaskError(Exception):
    """The worker does not see what the task was made from, so its answer would be to another question."""


def claims_sha256(qsos: Sequence[Qso], terms: AudioTerms) -> str:
    return hashlib.sha256(msgspec.json.encode((qsos, terms))).hexdigest()


@cache
def program_fingerprint() -> str:
    """The version and the audio check's files and messages: two installs from git may differ under one version."""
    package = Path(audio_check.__file__).parent
    sources = [path for path in files_under(package) if "__pycache__" not in path.relative_to(package).parts]
    digest = hashlib.sha256("".join(map(sha256_of, [*sources, *catalogues_of("ru")])).encode()).hexdigest()
    return f"{__version__}+{digest[:12]}"


def listen(task: AudioTask, progress: Callable[[float], None]) -> Heard:
    """Runs in a worker."""
    from audio_check.check import examine

    _require_same_inputs(task)
    named = task.by_short_name()
    paths = [file.path for file in named.values()]
    with tempfile.TemporaryDirectory(prefix="qsojudge-") as scratch:
        clips_dir, asked = Path(scratch), (task.call, task.qsos, paths, task.terms, task.options)
        report, traces = examine(*asked, clips_dir=clips_dir, progress=progress, names=list(named))
        files = tuple(replace(file, path=named[file.file].name) for file in report.files)
        report = replace(report, files=files, claims_sha256=claims_sha256(task.qsos, task.terms))
        clips = {shown_name(clip, clips_dir): clip.read_bytes() for clip in files_under(clips_dir)}
        return Heard(report, clips, zlib.compress(msgspec.msgpack.encode(traces), 1))


def _require_same_inputs(task: AudioTask) -> None:
    """A file that is still being copied, or that a worker cannot reach, must not make QSOs `missing`."""
    if task.program != program_fingerprint():
        raise StaleTaskError(f"the worker runs qsojudge {program_fingerprint()}, not {task.program}")
    expected = {file.path: file.sha256 for file in task.recordings}
    if task.model_sha256:
        expected[listening_model(task.options.whisper_model)] = task.model_sha256
    for path, sha256 in expected.items():
        if sha256_of(path) != sha256:
            raise StaleTaskError(f"{path.name} has changed, or the worker cannot read it")
