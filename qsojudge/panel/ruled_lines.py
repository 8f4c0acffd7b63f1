"""A ruling written with `lines` alone stays on its QSOs, because each run's results remember which those were."""

from collections.abc import Sequence

from log_check.decisions import Ruling
from log_check.results import Results


def with_ruled_qsos(rulings: Sequence[Ruling], earlier: Results | None) -> list[Ruling]:
    known = earlier.panel.ruled_qsos if earlier else {}
    return [
        ruling.model_copy(update={"remembered": known.get(ruling.fingerprint())}) if _has_only_lines(ruling) else ruling
        for ruling in rulings
    ]


def ruled_qsos(written: Sequence[Ruling], located: Sequence[Ruling]) -> dict[str, tuple[str, ...]]:
    """What the next run must know. `located` are the `written` rulings as the contest was checked with them."""
    return {
        each.fingerprint(): found.remembered for each, found in zip(written, located, strict=True) if found.remembered
    }


def _has_only_lines(ruling: Ruling) -> bool:
    return bool(ruling.lines and not ruling.qsos)
