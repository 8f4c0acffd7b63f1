"""Making and withdrawing rulings, and telling what each one did."""

from collections import OrderedDict
from collections.abc import Mapping, Sequence
from contextlib import suppress

from log_check.calls import normalise_call
from log_check.decisions import TAKES_LINES, Ruling, read_decisions
from log_check.entries.ruled_lines import qsos_of
from log_check.problems import JudgingError, tr
from log_check.records import format_minute
from log_check.results import Entry, QsoRef, Results
from log_check.standard_reasons import in_each_language
from qsojudge.folder import ContestFolder
from qsojudge.panel.unheard import as_left_unheard
from qsojudge.workbench.failures import Outdated, Refusal
from qsojudge.workbench.results.agenda import unheard_of
from qsojudge.workbench.results.as_sent import logs_as_sent
from qsojudge.workbench.results.live import LiveResults, LiveScorer
from qsojudge.workbench.rulings.effects import Effect, effect_of
from qsojudge.workbench.store import rulings as store
from qsojudge.workbench.store.edits import Editor, digest

_REMEMBERED_EDITS = 100

Keys = Mapping[str, object]
"""A ruling as a decisions file has it."""


class Panel:
    def __init__(self, editor: Editor, scorer: LiveScorer) -> None:
        self._editor, self._scorer = editor, scorer
        self._edits: OrderedDict[str, tuple[Sequence[Ruling], Sequence[Ruling]]] = OrderedDict()

    def rulings(self) -> dict[str, Ruling]:
        """In the order in which they are applied, by the names that pages use."""
        return store.identify(read_decisions(self._folder().decision_files()))

    def rule(
        self, orders: Sequence[Keys], entry: Entry | None, qso: QsoRef | None, shown: str
    ) -> tuple[str, dict[str, Ruling]]:
        """Saves the rulings. Returns the name of this edit, for `effect`, and the new rulings.

        `shown` is the `version` of the rulings on this matter that the judge had in view.
        """
        folder = self._folder()
        drafts = [store.draft(folder, keys) for keys in orders]
        # One that matches nothing would stop every run. A QSO was looked up already, which spares the desk a wait.
        if qso is None:
            self._scorer.results_with([*self.rulings().values(), *drafts])
        live = self._scorer.at_once() if entry else None
        with self._editor.alone():
            before = self.rulings()
            if entry and live and version(on_matter(before, live, entry, qso)) != shown:
                message = tr(
                    "Nothing was saved: a ruling on this has just been made or withdrawn elsewhere. Look at it first."
                )
                raise Outdated(message)
            _refuse_twice(drafts, before)
            store.append(folder, orders)
            after = self.rulings()
        return self._remember(before, after), {name: after[name] for name in after if name not in before}

    def take_in(self, orders: Sequence[Keys], replaced: Sequence[str], shown: str) -> str:
        """Another judge's rulings, in place of those named. `shown` is the `version` of all the rulings."""
        folder = self._folder()
        self._scorer.results_with(
            [*_without(self.rulings(), replaced), *(store.draft(folder, keys) for keys in orders)]
        )
        with self._editor.alone():
            before = self.rulings()
            if version(before) != shown:
                raise Outdated(
                    tr("Nothing was saved: the rulings have changed since this page was opened. Look again.")
                )
            if orders:
                store.append(folder, orders)
            between = self.rulings()
            store.keep_only(folder, list(between.values()), _without(between, replaced))
            return self._remember(before, self.rulings())

    def withdraw(self, names: Sequence[str]) -> str:
        """Returns the name of this edit."""
        self._require_harmless(names)
        with self._editor.alone():
            before = self.rulings()
            store.keep_only(self._folder(), list(before.values()), _without(before, names))
            return self._remember(before, self.rulings())

    def effect(self, name: str) -> Effect:
        """Of an edit, or of a ruling: the results with it against the results without it."""
        if name in self._edits:
            before, after = self._edits[name]
        else:
            rulings = self.rulings()
            before, after = _without(rulings, [name]), list(rulings.values())
        now = self._scorer.results_with(after)
        try:
            return effect_of(self._scorer.results_with(before), now)
        except JudgingError:  # there were no results before this edit mended the rulings
            return effect_of(now, now)

    def _require_harmless(self, names: Sequence[str]) -> None:
        """Another ruling may rest on one about a whole entry, as one on a QSO does on the choice of a log."""
        rulings = self.rulings()
        kept = _without(rulings, names)
        if all(rulings[name].qso for name in names):
            return
        is_sound = False
        with suppress(JudgingError):  # while there is a mistake already, withdrawing is the way to mend it
            is_sound = bool(self._scorer.live())
        if is_sound:
            self._scorer.results_with(kept)

    def _remember(self, before: Mapping[str, Ruling], after: Mapping[str, Ruling]) -> str:
        name = digest(list(before), list(after))
        self._edits[name] = list(before.values()), list(after.values())
        if len(self._edits) > _REMEMBERED_EDITS:
            self._edits.popitem(last=False)
        return name

    def _folder(self) -> ContestFolder:
        return ContestFolder.open(self._editor.folder)


def _refuse_twice(drafts: Sequence[Ruling], rulings: Mapping[str, Ruling]) -> None:
    """Any other ruling that is made twice only takes its own place."""

    def said(ruling: Ruling) -> tuple[object, ...]:
        return normalise_call(ruling.call), ruling.log, ruling.percent, in_each_language(ruling.reason)["en"].casefold()

    if {said(draft) for draft in drafts if draft.action == "penalty"} & set(map(said, rulings.values())):
        message = tr("Nothing was saved: this penalty has already been given. A second one needs a reason of its own.")
        raise Outdated(message)


def in_force(rulings: Mapping[str, Ruling], live: LiveResults) -> set[str]:
    """The names of those that are neither overruled nor left without their QSOs."""
    applied = {ruling.substance() for one in live.checked.competitors for ruling in one.rulings}
    located = list(zip(rulings, live.checked.rulings, strict=False))  # another tab may just have added one
    last = {ruling.substance(): name for name, ruling in located}
    return {
        name
        for name, ruling in located
        if ruling.substance() in applied and (last[ruling.substance()] == name or not ruling.matter())
    }


def tied(keys: Keys, live: LiveResults, entry: Entry, folder: ContestFolder) -> Keys:
    """With the QSOs that the ruling is made on, so that it stays on them when the log is sent again."""
    ruling, one = Ruling.model_construct(None, **keys), live.competitor(entry)
    if ruling.qsos:
        return keys
    if ruling.action == "leave-unheard":
        lines = {line for each in unheard_of(live, entry) for line in each.qsos}
        if not lines:
            raise Refusal(tr("%(call)s has no missing QSOs that wait to be heard.", call=entry.id))
        return {**keys, "qsos": list(as_left_unheard(one, lines).values())}
    if ruling.action not in TAKES_LINES or ruling.field == "call":
        return keys
    if ruling.lines and ruling.log is None and one.spare_logs and not one.logs[1:]:
        keys, ruling = {**keys, "log": one.logs[0].file}, ruling.model_copy(update={"log": one.logs[0].file})
    if ruling.log is None and ruling.lines and one.logs[1:]:  # judging will ask for the log
        return keys
    qsos = qsos_of(ruling, logs_as_sent(folder, one), one.rules.fields)
    return {**keys, "qsos": list(qsos)} if qsos else keys


def naming(entry: Entry, results: Results) -> dict[str, object]:
    """The keys that tie a ruling to this entry and to no other of its call."""
    has_twin = sum(other.call == entry.call for other in results.entries) > 1
    return {"call": entry.call, **({"log": entry.files[0]} if has_twin else {})}


def on_entry(rulings: Mapping[str, Ruling], live: LiveResults, entry: Entry) -> dict[str, Ruling]:
    """Of two entries with one call, a ruling that names a log or a QSO is on the one that has it."""
    names = {entry.id, entry.call, *entry.calls, *([normalise_call(entry.name)] if entry.calls else [])}
    one = live.competitor(entry)

    def is_its(ruling: Ruling) -> bool:
        has_log = not (ruling.log and one.has_twin) or any(
            log.is_named(ruling.log) for log in (*one.logs, *one.spare_logs)
        )
        has_qso = not (ruling.qso and one.has_twin) or any(is_about(ruling, e) for e in live.references(entry).values())
        return has_log and has_qso

    return {name: ruling for name, ruling in rulings.items() if normalise_call(ruling.call) in names and is_its(ruling)}


def on_matter(rulings: Mapping[str, Ruling], live: LiveResults, entry: Entry, qso: QsoRef | None) -> dict[str, Ruling]:
    """Those on one QSO or, for None, those on the entry as a whole."""
    return {name: ruling for name, ruling in on_entry(rulings, live, entry).items() if is_about(ruling, qso)}


def is_about(ruling: Ruling, qso: QsoRef | None) -> bool:
    named = ruling.qso
    if named is None or qso is None:
        return named is None and qso is None
    return (
        (named.call, format_minute(named.time), named.nth or 1) == (qso.call, qso.time, qso.nth or 1)
        and named.band in (None, qso.band)
        and named.mode in (None, qso.mode)
    )


def version(rulings: Mapping[str, Ruling]) -> str:
    return digest(list(rulings))


def _without(rulings: Mapping[str, Ruling], names: Sequence[str]) -> list[Ruling]:
    kept = list(rulings.values())
    for name in names:
        if name not in rulings:
            raise Outdated(tr("That ruling has already been withdrawn or changed."))
        kept = store.without(kept, rulings[name])
    return kept
