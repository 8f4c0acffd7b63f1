"""A new contest made from last year's: its rules, panel and design, and nothing that was received or ruled."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from log_check import disk
from log_check.places import TABLE_FILES
from log_check.problems import JudgingError, tr
from log_check.ranking.norms import NORMS_FILE
from log_check.rules import load_rules, preset_names
from qsojudge.files import files_under
from qsojudge.folder import SETTINGS_FILE, ContestFolder
from qsojudge.new_contest import add_starter_files, require_no_contest
from qsojudge.workbench.store import settings as store

_ONE_YEARS_KEYS = ("final", "protests_until", "listening_seed")


def copy_contest(last: ContestFolder, path: Path, first_day: date) -> list[Path]:
    """Returns the files and folders made. Nothing is overwritten, and nothing is made unless the copy would load."""
    require_no_contest(path)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        draft = Path(name)
        for source in _lasting_files(last):
            (copy := draft / source.relative_to(last.path.resolve())).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
        _move_on(last, draft, first_day)
        # Settings go last: a folder is a contest once it has them.
        files = sorted((file.relative_to(draft) for file in files_under(draft)), key=Path(SETTINGS_FILE).__eq__)
        if taken := next((path / file for file in files if (path / file).exists()), None):
            raise JudgingError.at(
                taken, tr("this file is in the way of last year's; move it, or choose another folder")
            )
        for file in files:
            (path / file).parent.mkdir(parents=True, exist_ok=True)
            disk.move_file(draft / file, path / file)
    starters = add_starter_files(path, ("decisions.toml", "entrants.csv"), first_day=first_day.isoformat())
    return [*(path / file for file in files), *starters]


def _lasting_files(last: ContestFolder) -> Iterator[Path]:
    root, settings = last.path.resolve(), last.settings
    pictures = filter(None, (settings.logo, *(judge.signature for judge in settings.judges)))
    named = [root / name for name in (SETTINGS_FILE, NORMS_FILE, *TABLE_FILES, *pictures)]
    for file in (*named, *load_rules(settings.rules, root).files):
        if (plain := Path(os.path.normpath(file))).is_file() and plain.is_relative_to(root):
            yield plain
    yield from (*files_under(root / "templates"), *files_under(root / "content"))


def _move_on(last: ContestFolder, draft: Path, first_day: date) -> None:
    before = load_rules(last.settings.rules, last.path)
    year = re.compile(rf"(?<!\d){before.year}(?!\d)")

    def renewed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: renewed(text) for key, text in value.items()}
        return value and year.sub(str(first_day.year), value)

    written = store.written_settings(draft)
    changes = dict.fromkeys(_ONE_YEARS_KEYS) | {"title": renewed(written.get("title"))}
    # An address with no year in it would send the new certificates' QR codes to last year's site.
    address = renewed(written.get("base_url"))
    changes["base_url"] = address if address != written.get("base_url") else None
    if last.settings.rules.strip().lower() not in preset_names():
        rules = (last.path / last.settings.rules).resolve()
        is_inside = rules.is_relative_to(last.path.resolve())
        changes["rules"] = (rules.relative_to(last.path.resolve()) if is_inside else rules).as_posix()
    store.change_settings(draft, changes)
    store.change_rules(ContestFolder.open(draft), None, first_day)
    folder = ContestFolder.open(draft)
    title = load_rules(folder.settings.rules, draft).title
    if renewed(title) != title:
        store.change_rule_keys(folder, {"title": renewed(title)})
