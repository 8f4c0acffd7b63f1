"""The contests that one workbench can open: a single folder, or those in the judge's folder of contests."""

import itertools
import os
import threading
from pathlib import Path

from log_check.problems import JudgingError, tr
from qsojudge.commands.common import DEFAULT_OUT
from qsojudge.folder import SETTINGS_FILE
from qsojudge.workbench.job import JudgingOptions
from qsojudge.workbench.open_contest import OpenContest
from qsojudge.workbench.store.safe_names import safe_name

_FOLDER_VARIABLE = "QSOJUDGE_CONTESTS"
# Not in Documents, which Windows often copies to a cloud: recordings are large and logs are private.
_USUAL_FOLDER = "qsojudge-contests"
ONLY_CONTEST = "contest"
"""What addresses call the contest of a workbench that has one."""


class ContestList:
    def __init__(self, root: Path, options: JudgingOptions, only: OpenContest | None = None) -> None:
        self.root, self.only = root, only
        self._options = options
        self._opened = {ONLY_CONTEST: only} if only else {}
        self._lock = threading.Lock()

    @classmethod
    def chosen_by(cls, folder: Path | None, out: Path | None, options: JudgingOptions) -> "ContestList":
        if folder is None and not out and not Path(SETTINGS_FILE).is_file():
            return cls(Path(os.environ.get(_FOLDER_VARIABLE) or Path.home() / _USUAL_FOLDER).absolute(), options)
        folder = (folder or Path()).resolve()
        if folder.name == SETTINGS_FILE:  # it was dropped on the launcher
            folder = folder.parent
        if folder.exists() and not folder.is_dir():
            raise JudgingError.at(folder, tr("This is a file, not a folder."))
        return cls(folder, options, OpenContest(folder, out.resolve() if out else folder / DEFAULT_OUT, options))

    def names(self) -> list[str]:
        """The one worked on last comes first."""
        folders = [path.parent for path in self.root.glob(f"*/{SETTINGS_FILE}")]
        return [folder.name for folder in sorted(folders, key=lambda folder: -folder.stat().st_mtime)]

    def opened(self, name: str) -> OpenContest | None:
        return self._opened.get(name) or (self.add(name) if not self.only and name in self.names() else None)

    def add(self, name: str) -> OpenContest:
        """The folder need not be there yet."""
        with self._lock:
            if name not in self._opened:
                self._opened[name] = OpenContest(self.root / name, self.root / name / DEFAULT_OUT, self._options)
            return self._opened[name]

    def vacant_name(self, wanted: str) -> str:
        wanted = safe_name(wanted)
        names = itertools.chain([wanted], (f"{wanted}-{number}" for number in itertools.count(2)))
        return next(name for name in names if not (self.root / name).exists())

    def close(self) -> None:
        for opened in self._opened.values():
            opened.close()
