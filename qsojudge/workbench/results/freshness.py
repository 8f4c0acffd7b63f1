"""Noticing that files have changed, whoever changed them."""

import time
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from msgspec.structs import replace

from log_check.panel_records import PanelRecord
from log_check.results import Results
from log_check.rules import Rules, load_rules
from qsojudge.files import files_under, sha256_of
from qsojudge.folder import ContestFolder
from qsojudge.output import RESULTS, SITE, Output
from qsojudge.panel.protests import PROTESTS_FILE
from qsojudge.panel.record import with_record
from qsojudge.panel.revisions import REVISIONS_DIR
from qsojudge.workbench.store.looked_at import LOOKED_AT_FILE

Stamp = tuple[tuple[Path, int, int], ...]
"""Each file with its size and the time of its last change, in nanoseconds."""

_LOADED_RULES: dict[tuple[Path, str], tuple[Stamp, Rules]] = {}


def stamp_of(paths: Iterable[Path]) -> Stamp:
    stamp = []
    for path in paths:
        with suppress(OSError):  # it has just been moved
            stat = path.stat()
            stamp.append((path, stat.st_size, stat.st_mtime_ns))
    return tuple(stamp)


def rules_of(folder: ContestFolder) -> Rules:
    """Each page needs them several times, so they are loaded again only when one of their files has changed."""
    key = folder.path, folder.settings.rules
    stamp, rules = _LOADED_RULES.get(key, ((), None))
    if rules is None or stamp != stamp_of(rules.files):
        rules = load_rules(folder.settings.rules, folder.path)
        _LOADED_RULES[key] = stamp_of(rules.files), rules
    return rules


def inputs_stamp(folder: ContestFolder) -> Stamp:
    """All that decides the scores, but for the rulings and the recordings."""
    rules = rules_of(folder).files
    apart = {*folder.decision_files(), folder.path / LOOKED_AT_FILE, folder.path / PROTESTS_FILE}
    tables = [path for path in _loose_files(folder.path) if path not in apart]
    return stamp_of([*tables, *rules, *files_under(folder.logs_dir)])


def folder_stamp(path: Path, output: Output) -> Stamp:
    """All that any page shows. It is taken of a folder with mistakes too."""
    listed = [file for part in ("logs", "audio", "set-aside", REVISIONS_DIR) for file in files_under(path / part)]
    return stamp_of([*_loose_files(path), *listed, output.root / RESULTS])


def is_site_current(folder: ContestFolder, output: Output, stored: Results | None, live: Results) -> bool:
    """Whether the built site shows the `live` results, with the settings and the design as they now are."""
    front_page = output.root / SITE / "index.html"
    if not stored or not front_page.is_file() or stored.final != folder.settings.final:
        return False
    if _verdicts(stored) != _verdicts(live) or with_record(stored, folder, output).panel != stored.panel:
        return False
    small = [name for name in stored.inputs if "/" not in name or name.startswith(f"{folder.logs_dir.name}/")]
    hashes = {stamp[0]: _hash(stamp) for stamp in stamp_of(folder.path / name for name in small)}
    if any(hashes.get(folder.path / name, stored.inputs[name]) != stored.inputs[name] for name in small):
        return False
    pictures = [folder.settings.logo, *(judge.signature for judge in folder.settings.judges)]
    design = [*files_under(folder.path / "templates"), *files_under(folder.path / "content")]
    return not changed_since(front_page, [*design, *(folder.path / name for name in pictures if name)])


def _verdicts(results: Results) -> Results:
    """Without what a run adds to the judging itself."""
    contest = replace(results.contest, title={})
    bare = replace(results, program_version="", final=False, contest=contest, problems=(), inputs={}, changes=())
    return replace(bare, panel=PanelRecord())


def changed_since(made: Path, sources: Iterable[Path]) -> bool:
    made_ns = max((time_ns for _, _, time_ns in stamp_of([made])), default=0)
    # A date in the future comes from a recorder whose clock was wrong, and would never be overtaken.
    return any(made_ns < time_ns <= time.time_ns() for _, _, time_ns in stamp_of(sources))


def _loose_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("[!.~]*") if path.is_file())


@lru_cache(maxsize=20_000)
def _hash(stamp: tuple[Path, int, int]) -> str:
    return sha256_of(stamp[0])
