"""A ruling written with `lines` alone stays on its QSOs, because each run's results remember which those were.

The workbench judges without a run, so until the next one it keeps a note of its own.
"""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec

from log_check.decisions import Ruling
from log_check.results import Results
from qsojudge.files import write_json
from qsojudge.folder import WORKSPACE

RuledQsos = dict[str, tuple[str, ...]]
"""By the ruling's fingerprint."""

_NOTE = Path(WORKSPACE, "ruled-qsos.json")


def with_ruled_qsos(rulings: Sequence[Ruling], earlier: Results | None, folder: Path) -> list[Ruling]:
    known = _noted(folder) | (earlier.panel.ruled_qsos if earlier else {})
    return [
        ruling.model_copy(update={"remembered": known.get(ruling.fingerprint())}) if _has_only_lines(ruling) else ruling
        for ruling in rulings
    ]


def ruled_qsos(written: Sequence[Ruling], located: Sequence[Ruling]) -> RuledQsos:
    """What the next run must know. `located` are the `written` rulings as the contest was checked with them."""
    return {
        each.fingerprint(): found.remembered for each, found in zip(written, located, strict=True) if found.remembered
    }


def note_ruled_qsos(folder: Path, found: RuledQsos) -> None:
    if found != _noted(folder):
        with suppress(OSError):  # the results can be shown without it
            write_json(folder / _NOTE, found)


def _noted(folder: Path) -> RuledQsos:
    try:
        return msgspec.json.decode((folder / _NOTE).read_bytes(), type=RuledQsos)
    except (OSError, ValueError, msgspec.DecodeError):
        return {}


def _has_only_lines(ruling: Ruling) -> bool:
    return bool(ruling.lines and not ruling.qsos)
