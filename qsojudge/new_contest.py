"""`qsojudge init`: a new contest folder whose files explain themselves."""

from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from string import Template

from log_check.problems import JudgingError, tr
from log_check.rules import load_rules, preset_names

_STARTER_FILES = ("contest.toml", "rules.toml", "decisions.toml", "entrants.csv")


def create_folder(path: Path, rules: str) -> list[Path]:
    """Write the files and folders that are not there yet, and return them. Nothing is overwritten."""
    require_no_contest(path)
    parent = load_rules(rules)
    return add_starter_files(
        path,
        _STARTER_FILES,
        rules=parent.files[0].resolve().as_posix() if parent.name not in preset_names() else parent.name,
        presets="\n".join(f"#   {name}" for name in preset_names()),
        first_day=parent.tours[0].start.date().isoformat(),
    )


def require_no_contest(path: Path) -> None:
    if (path / "contest.toml").exists():
        raise JudgingError.at(path, tr("this is a contest folder already"))


def add_starter_files(path: Path, names: Iterable[str], **values: str) -> list[Path]:
    created = []
    for folder in (path / "logs", path / "audio"):
        if not folder.exists():
            folder.mkdir(parents=True)
            created.append(folder)
    for name in names:
        if not (path / name).exists():
            text = Template((files("qsojudge") / "starter" / name).read_text(encoding="utf-8")).substitute(values)
            # Excel needs the byte-order mark to read a CSV file as UTF-8.
            (path / name).write_text(text, encoding="utf-8-sig" if name.endswith(".csv") else "utf-8")
            created.append(path / name)
    return created
