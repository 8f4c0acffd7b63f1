"""The contest folder: its settings and the files in it. Nothing is ever written here."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from audio_check.options import ListenOptions
from log_check.audio_records import DEFAULT_RISK_PERCENT
from log_check.decisions import Minute
from log_check.problems import JudgingError, Problem, error, tr
from log_check.toml_files import load_toml
from qsojudge.files import files_under, shown_name
from site_gen.settings import SiteSettings

SETTINGS_FILE = "contest.toml"
DECISION_FILES = "decisions*.toml"
WORKSPACE = ".workbench"


class ContestSettings(SiteSettings):
    """contest.toml: how the contest is judged, beside how it is presented."""

    format: Literal[1] = 1
    rules: str
    final: bool = False
    whisper_model: str | None = None
    speech_language: Literal["ru", "en"] | None = None
    protests_until: Minute | None = Field(
        default=None, description='The deadline for protests: "2017-02-20 23:59", UTC.'
    )
    listening_seed: Annotated[str, BeforeValidator(str, json_schema_input_type=str | int)] = Field(
        default="", description="Of the draw of QSOs to hear. Without it, the program makes a secret one."
    )
    listening_risk_percent: float = Field(
        default=DEFAULT_RISK_PERCENT,
        ge=0.1,
        le=50,
        description="The risk that the sample accepts a recording which lacks more QSOs than the rules allow.",
    )


@dataclass(frozen=True)
class ContestFolder:
    path: Path
    settings: ContestSettings

    @classmethod
    def open(cls, path: Path) -> "ContestFolder":
        if not path.is_dir():
            raise JudgingError.at(path, tr("There is no such folder."))
        if not (path / SETTINGS_FILE).is_file():
            raise JudgingError(_no_settings(path))
        return cls(path, load_toml(path / SETTINGS_FILE, ContestSettings))

    @property
    def logs_dir(self) -> Path:
        return self.path / "logs"

    @property
    def audio_dir(self) -> Path:
        return self.path / "audio"

    def listen_options(self, whisper_model: str | None = None, language: str | None = None) -> ListenOptions:
        """The settings, unless these override them. A checkpoint goes by its full path, for workers elsewhere."""
        model = _absolute(whisper_model, Path()) or _absolute(self.settings.whisper_model, self.path)
        return ListenOptions(whisper_model=model, language=language or self.settings.speech_language)

    def log_files(self) -> dict[str, Path]:
        """By the name that reports and messages use."""
        logs = {shown_name(path, self.logs_dir): path for path in files_under(self.logs_dir)}
        if not logs:
            raise JudgingError.at(self.logs_dir, tr("There are no logs. Put one file for each entry in this folder."))
        return logs

    def entrants_file(self) -> Path | None:
        return next(iter(self._named("entrants.csv")), None)

    def decision_files(self) -> list[Path]:
        """`decisions.toml` first, then the listening desk's exports by name, which is by date."""
        return sorted(self._named(DECISION_FILES), key=lambda path: (path.stem.lower() != "decisions", path.stem))

    def _named(self, pattern: str) -> list[Path]:
        # A folder made on Windows must be judged alike on Linux, so case is ignored.
        return sorted(path for path in self.path.iterdir() if fnmatchcase(path.name.lower(), pattern))


def _absolute(model: str | None, base: Path) -> str | None:
    return str((base / model).absolute()) if model and (base / model).is_file() else model


def _no_settings(path: Path) -> Problem:
    # Notepad adds .txt, and Explorer then hides it.
    if (path / f"{SETTINGS_FILE}.txt").is_file():
        message = tr(
            "The settings were saved as %(settings_file)s.txt. Rename that file to %(settings_file)s.",
            settings_file=SETTINGS_FILE,
        )
    else:
        message = tr(
            "This folder has no %(settings_file)s. `qsojudge init` makes a contest folder.", settings_file=SETTINGS_FILE
        )
    return error(str(path), 0, message)


def is_decisions_file(name: str) -> bool:
    return fnmatchcase(name.lower(), DECISION_FILES)
