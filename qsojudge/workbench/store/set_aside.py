"""`set-aside/`: files that are kept but not judged. Taking a file out of the contest only ever moves it here."""

import re
import shutil
from pathlib import Path

from log_check import disk
from log_check.decisions import read_decisions
from log_check.entrants import read_entrants
from log_check.problems import tr
from log_check.rules import load_rules
from log_check.toml_files import load_toml
from qsojudge.files import files_under, shown_name
from qsojudge.folder import SETTINGS_FILE, ContestSettings
from qsojudge.panel.protests import PROTESTS_FILE, Register
from qsojudge.workbench.failures import Outdated, Refusal
from qsojudge.workbench.store.intake import AUDIO, LOGS, SET_ASIDE, is_committee_file
from qsojudge.workbench.store.safe_names import move_beside, safe_name, vacant_path


def find(folder: Path, name: str, *under: str) -> Path:
    """The file of this name in one of those subfolders. It is looked up in their listing, so it cannot be elsewhere."""
    listed = (path for part in under for path in files_under(folder / part))
    if path := next((path for path in listed if shown_name(path, folder) == name), None):
        return path
    raise Outdated(tr("%(name)s is no longer there.", name=name))


def set_aside(folder: Path, name: str) -> None:
    path = find(folder, name, LOGS, AUDIO)
    move_beside(path, folder / SET_ASIDE / path.relative_to(folder))


def give_to(folder: Path, name: str, call: str) -> Path:
    """A recording belongs to the station whose folder it is in. It keeps its own name."""
    path = find(folder, name, AUDIO)
    wanted = folder / AUDIO / safe_name(call.replace("/", "-")) / path.name
    return path if wanted == path else move_beside(path, wanted)


def use_of(folder: Path, path: Path) -> Path | None:
    """Where a file that was set aside would go to be used. None if it has no use."""
    inside = path.relative_to(folder / SET_ASIDE)
    if len(inside.parts) > 1:
        return folder / inside if inside.parts[0] in (LOGS, AUDIO) else None
    name = re.sub(r" \(\d+\)$", "", path.stem) + path.suffix
    return folder / name.lower() if is_committee_file(name) else None


def put_to_use(folder: Path, name: str) -> None:
    """A committee's file takes the place of the one in use, which is set aside. Rulings are added to those in use."""
    path = find(folder, name, SET_ASIDE)
    if (target := use_of(folder, path)) is None:
        raise Refusal(tr("The contest has no use for %(name)s.", name=name))
    if target.parent != folder:
        move_beside(path, target)
    elif target.name.startswith("decisions"):
        read_decisions([path])
        move_beside(path, folder / path.name)
    else:
        _require_readable(path, target.name)
        kept = vacant_path(folder / SET_ASIDE / target.name)
        try:
            if target.exists():
                shutil.copyfile(target, kept)
            disk.replace(path, target)
        except OSError:
            disk.delete(kept)
            raise


def _require_readable(path: Path, role: str) -> None:
    if role == SETTINGS_FILE:
        load_toml(path, ContestSettings)
    elif role == "entrants.csv":
        read_entrants(path)
    elif role == PROTESTS_FILE:
        load_toml(path, Register)
    elif role == "rules.toml":
        load_rules(path.name, path.parent)
