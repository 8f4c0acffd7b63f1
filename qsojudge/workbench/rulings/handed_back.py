"""Compares the rulings that another judge hands back with those that stand."""

from collections.abc import Mapping, Sequence
from typing import Literal

from msgspec import Struct

from log_check.decisions import Ruling
from log_check.problems import JudgingError, Text, tr
from log_check.records import format_minute
from log_check.results import Entry, QsoRef
from qsojudge.workbench.results.live import LiveResults, LiveScorer
from qsojudge.workbench.rulings.panel import Keys, in_force, is_about, on_entry, on_matter

Relation = Literal["disagrees", "unusable", "adds", "agrees"]
_EFFECT = ("action", "verdict", "percent", "category", "minutes", "field", "value", "qsos")


class Offer(Struct, frozen=True):
    """One ruling of the file."""

    number: int
    ruling: Ruling
    relation: Relation
    entry: Entry | None = None
    qso: QsoRef | None = None
    rivals: dict[str, Ruling] = {}  # those that stand on the same matter, by name
    fault: Text | None = None

    def keys(self) -> Keys:
        """As a decisions file has it."""
        keys = self.ruling.model_dump(mode="json", include=self.ruling.written_keys(), exclude_defaults=True)
        if self.ruling.qso:
            keys["qso"]["time"] = format_minute(self.ruling.qso.time)
        return keys | ({} if self.ruling.date is None else {"date": format_minute(self.ruling.date)})


def compare(offered: Sequence[Ruling], rulings: Mapping[str, Ruling], scorer: LiveScorer) -> list[Offer]:
    """Where the judge ruled twice on one matter, only the last is offered."""
    live = scorer.live()
    standing = {name: rulings[name] for name in sorted(in_force(rulings, live), key=list(rulings).index)}
    offers = [_offer(number, ruling, standing, live) for number, ruling in enumerate(offered)]
    last = {_matter_of(offer): offer for offer in offers}
    return [_tried(offer, rulings, scorer) for offer in sorted(last.values(), key=lambda offer: offer.number)]


def _matter_of(offer: Offer) -> tuple[object, ...]:
    if offer.entry is None:
        return (offer.number,)
    return offer.entry.id, offer.qso, offer.ruling.matter() or offer.ruling.substance()


def _offer(number: int, ruling: Ruling, standing: Mapping[str, Ruling], live: LiveResults) -> Offer:
    entry = next((entry for entry in live.results.entries if on_entry({"": ruling}, live, entry)), None)
    if entry is None:
        return Offer(number, ruling, "adds")  # the trial tells whether it has an entry, as a refused log may
    qsos = [each for each in live.references(entry).values() if is_about(ruling, each)] if ruling.qso else []
    if ruling.qso and len(qsos) != 1:
        fault = tr("The log of %(call)s has no such QSO, or has several.", call=entry.id)
        return Offer(number, ruling, "unusable", fault=fault)
    qso = qsos[0] if qsos else None
    rivals = {name: each for name, each in on_matter(standing, live, entry, qso).items() if _are_rivals(each, ruling)}
    agrees = any(_effect(each) == _effect(ruling) for each in rivals.values())
    return Offer(number, ruling, "agrees" if agrees else "disagrees" if rivals else "adds", entry, qso, rivals)


def _are_rivals(one: Ruling, other: Ruling) -> bool:
    """Two judges' penalties may be for one offence, and a QSO is not both restored and absent from the recording."""
    if one.action == other.action == "penalty" or {one.verdict or one.action, other.verdict or other.action} == {
        "restore",
        "missing",
    }:
        return True
    return one.matter() == other.matter() if one.matter() else _effect(one) == _effect(other)


def _effect(ruling: Ruling) -> tuple[object, ...]:
    return *(getattr(ruling, key) for key in _EFFECT), ruling.action == "use-log" and ruling.log


def _tried(offer: Offer, rulings: Mapping[str, Ruling], scorer: LiveScorer) -> Offer:
    """A ruling that matches nothing would stop every run."""
    if offer.relation in ("adds", "disagrees") and offer.qso is None:
        try:
            scorer.results_with([*rulings.values(), offer.ruling])
        except JudgingError as mistake:
            return Offer(offer.number, offer.ruling, "unusable", fault=mistake.problems[0].message)
    return offer
