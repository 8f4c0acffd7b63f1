"""The output folder. A run builds everything aside, and only then swaps it in by renaming.

The plan of a swap is written down first, so the next run completes one that a kill cut short.
"""

import itertools
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import msgspec
from filelock import FileLock, Timeout
from msgspec import Struct

from log_check import disk
from log_check.problems import JudgingError, tr
from log_check.results import FORMAT, Results
from qsojudge.files import write_whole
from qsojudge.processes import ctrl_c_ignored
from qsojudge.written_files import delete_written, listing, move_back

RESULTS = "results.json"
REPORTS = "reports"
PROBLEMS = "problems.txt"
SITE = "site"
JUDGES = "judges"
SCORES = (REPORTS, PROBLEMS, RESULTS)
PAGES = (SITE, JUDGES)
RECEIVED_LIST, LETTERS = INTAKE = ("logs-received", "letters")


class _Ledger(Struct, frozen=True):
    """What the program wrote, and so all that it may delete: by part, the paths from the output folder."""

    parts: dict[str, list[str] | None]  # None when the part is ours and the list of its files was lost
    format: Literal[1] = 1


def read_results(root: Path) -> Results | None:
    """None unless the folder holds results in the format of this version."""
    try:
        results = msgspec.json.decode((root / RESULTS).read_bytes(), type=Results)
    except (OSError, ValueError, msgspec.DecodeError):
        return None
    return results if results.format == FORMAT else None


class Output:
    def __init__(self, root: Path) -> None:
        self.root = root
        self._own = root / ".qsojudge"
        self.cache_dir = self._own / "cache"
        self.scratch = self._own / "scratch"  # emptied when the run ends
        self.staged = self._own / "new"  # where a run builds its parts
        self.set_aside: Path | None = None  # where files went that had no place in the new output
        self._retired = self._own / "old"
        self._ledger = self._own / "written.json"
        self._plan = self._own / "swap.json"

    @contextmanager
    def claim(self, parts: Sequence[str]) -> Iterator[None]:
        """Keeps other runs out, and refuses at once, not after hours of work, if these parts cannot be replaced."""
        with self._lock():
            self._complete_swap()
            self._mend_ledger()
            self._require_ours(parts)
            self._clear_workspace()
            self.staged.mkdir()
            self.scratch.mkdir()
            try:
                yield
            finally:
                if not self._plan.exists():
                    self._clear_workspace()

    def wrote(self, part: str) -> bool:
        """Whether the program made this part and it is still there."""
        ledger = _read_ledger(self._ledger)
        return ledger is not None and part in ledger.parts and (self.root / part).exists()

    def publish(self, parts: Sequence[str]) -> None:
        """Replaces these parts with the staged ones. A part that was not staged is removed."""
        plan = _Ledger({part: listing(self.staged, part) if (self.staged / part).exists() else [] for part in parts})
        write_whole(self._plan, msgspec.json.encode(plan))
        self._complete_swap()

    @contextmanager
    def _lock(self) -> Iterator[None]:
        self._own.mkdir(parents=True, exist_ok=True)
        try:
            # The system lifts this lock when its process dies, so a killed run leaves none behind.
            held = FileLock(self._own / "lock").acquire(timeout=0)
        except Timeout:
            raise JudgingError.at(
                self.root, tr("Another qsojudge is writing to this folder. Wait for it, or choose another --out.")
            ) from None
        with held:
            yield

    def _mend_ledger(self) -> None:
        """Output that was copied without its hidden folder is known by its results, and will be set aside whole."""
        if not _read_ledger(self._ledger) and read_results(self.root):
            present = (part for part in (*SCORES, *PAGES, *INTAKE) if (self.root / part).exists())
            write_whole(self._ledger, msgspec.json.encode(_Ledger(dict.fromkeys(present))))

    def _require_ours(self, parts: Sequence[str]) -> None:
        for part in parts:
            path = self.root / part
            vacant = not path.exists() or (path.is_dir() and not any(path.iterdir()))
            if path.is_symlink() or not (vacant or self.wrote(part)):
                raise JudgingError.at(
                    path, tr("qsojudge did not make this and will not replace it. Move it, or choose another --out.")
                )

    def _clear_workspace(self) -> None:
        for folder in (self.staged, self.scratch):
            disk.delete_tree(folder)

    def _complete_swap(self) -> None:
        """Every step may be repeated, so this also takes up a swap at the point where it was killed."""
        plan, before = _read_ledger(self._plan) or _Ledger({}), _read_ledger(self._ledger) or _Ledger({})
        self._retired.mkdir(exist_ok=True)
        with ctrl_c_ignored():
            self._swap(plan)
            for part in plan.parts:
                if (written := before.parts.get(part)) is not None:
                    delete_written(self._retired, part, set(written))
                    move_back(self._retired / part, self.root / part)
            self._empty_retired()
            if plan.parts:
                write_whole(self._ledger, msgspec.json.encode(_Ledger(before.parts | plan.parts)))
            disk.delete(self._plan)

    def _swap(self, plan: _Ledger) -> None:
        moves = []
        for part, files in plan.parts.items():
            current, staged, retired = self.root / part, self.staged / part, self._retired / part
            if (staged.exists() or not files) and current.exists() and not retired.exists():
                moves.append((current, retired))
            if staged.exists():
                moves.append((staged, current))
        for done, (source, target) in enumerate(moves):
            try:
                disk.rename(source, target)
            except OSError as cause:
                for moved_from, moved_to in reversed(moves[:done]):
                    disk.rename(moved_to, moved_from)
                disk.delete(self._plan)
                raise _in_use(self.root / source.name, cause) from cause

    def _empty_retired(self) -> None:
        """What is left was not provably ours, so it is kept where a person will see it."""
        for path in list(self._retired.iterdir()):
            if path.is_dir() and not any(path.iterdir()):
                disk.delete(path)
        if any(self._retired.iterdir()):
            names = (self.root / f"kept-{number}" for number in itertools.count(1))
            self.set_aside = next(name for name in names if not os.path.lexists(name))
            disk.rename(self._retired, self.set_aside)


def _read_ledger(path: Path) -> _Ledger | None:
    try:
        return msgspec.json.decode(path.read_bytes(), type=_Ledger)
    except (OSError, ValueError, msgspec.DecodeError):
        return None


def _in_use(path: Path, cause: OSError) -> JudgingError:
    """Windows does not rename a folder while Excel or a PDF reader has one of its files open."""
    message = tr(
        "This cannot be replaced (%(cause)s). Close the programs that use it and run again.", cause=cause.strerror
    )
    return JudgingError.at(path, message)
