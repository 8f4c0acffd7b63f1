"""The tables of the protocol that tell what the panel itself did: its rulings, protests, listening and revisions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from log_check.audio_records import AudioReport, LineKey
from log_check.panel_records import ProtestOutcome
from log_check.problems import mark
from log_check.results import AppliedRuling, Entry, Report
from site_gen.documents.sheets import Cell, Column, Sheet, filled_sheet
from site_gen.lookup import Lookup
from site_gen.text.language import Language
from site_gen.text.wording import Wording

PROTEST_OUTCOMES: dict[ProtestOutcome, str] = {
    "open": mark("Not answered"),
    "upheld": mark("Upheld"),
    "partly-upheld": mark("Upheld in part"),
    "dismissed": mark("Dismissed"),
    "withdrawn": mark("Withdrawn by its author"),
}
_MOST_LISTED_BY_EAR = 5  # more like rulings share a row, since the table of recordings gives their lines


class PanelSheets:
    def __init__(self, language: Language, lookup: Lookup, reports: Mapping[str, Report]) -> None:
        """`reports` are those of the stations with a recording."""
        self._language, self._lookup = language, lookup
        self._wording, self._panel = Wording(language, lookup), lookup.results.panel
        self._heard = [(lookup.entries[name], report.audio) for name, report in reports.items() if report.audio]
        self._rulings = [(entry, ruling) for entry in lookup.results.entries for ruling in entry.rulings]

    def all(self) -> list[Sheet]:
        sheets = (self._of_rulings(), self._of_protests(), self._of_recordings(), self._of_samples())
        return [sheet for sheet in (*sheets, self._of_revisions()) if sheet.columns]

    def _of_rulings(self) -> Sheet:
        gettext, language = self._language.gettext, self._language
        alike: dict[object, list[tuple[Entry, AppliedRuling]]] = defaultdict(list)
        for at, (entry, each) in enumerate(self._rulings):
            key = (entry.id, each.reason, each.judge, each.date[:10], each.protest) if each.action == "audio" else at
            alike[key].append((entry, each))
        rows = []
        for group in alike.values():
            is_folded = len(group) > _MOST_LISTED_BY_EAR
            for entry, each in group[:1] if is_folded else group:
                summary = gettext("QSOs checked by ear: %(count)s", count=len(group))
                summary = summary if is_folded else language.text(each.summary)
                rows.append(
                    (entry.call, summary, language.reason(each.reason), each.judge, each.date, each.protest or "")
                )
        headings = {
            "call": gettext("Call"),
            "ruling": gettext("Ruling"),
            "reason": gettext("Reason"),
            "judge": gettext("Judge"),
            "date": gettext("Date"),
            "protest": gettext("Protest"),
        }
        return _sheet("rulings", gettext("The panel’s rulings"), headings, rows)

    def _of_protests(self) -> Sheet:
        """Without the entrants' own words, which may be private: a protocol is often passed on."""
        gettext, text = self._language.gettext, self._language.text
        rows = [
            (
                each.number,
                each.call,
                gettext("%(date)s, after the deadline", date=each.received) if each.late else each.received,
                ". ".join(filter(None, (gettext(PROTEST_OUTCOMES[each.outcome]), self._language.reason(each.answer)))),
                "; ".join(f"{e.call}: {text(r.summary)}" for e, r in self._rulings if r.protest == each.number),
                each.judge,
                each.answered,
            )
            for each in self._panel.protests
        ]
        headings = {
            "protest": gettext("Protest"),
            "call": gettext("Call"),
            "received": gettext("Received on"),
            "answer": gettext("Answer"),
            "ruling": gettext("Rulings"),
            "judge": gettext("Judge"),
            "date": gettext("Date"),
        }
        return _sheet("protests", gettext("Protests"), headings, rows)

    def _of_recordings(self) -> Sheet:
        gettext = self._language.gettext
        rows = [
            (
                entry.call,
                self._wording.audio_status(entry.audio) if entry.audio else "",
                audio.count("found"),
                audio.count("missing"),
                audio.count("unclear"),
                self._language.text(audio.self_test.summary) if audio.self_test else "",
                self._by_ear(audio),
                _lines(((q.log, q.line) for q in audio.qsos if q.verdict == "missing" and not q.ruled), audio),
            )
            for entry, audio in self._heard
        ]
        headings = {
            "call": gettext("Call"),
            "outcome": gettext("Status"),
            "found": gettext("Found"),
            "missing": gettext("Missing"),
            "unclear": gettext("Unclear"),
            "self_test": gettext("Self-test"),
            "by_ear": gettext("Lines heard by a judge"),
            "unheard": gettext("Lines missing on the program’s word"),
        }
        return _sheet("recordings", gettext("Recordings"), headings, rows)

    def _by_ear(self, audio: AudioReport) -> str:
        gettext = self._language.gettext
        names = {"found": gettext("Found"), "missing": gettext("Missing"), "unclear": gettext("Unclear")}
        ruled = {v: _lines(((q.log, q.line) for q in audio.qsos if q.ruled and q.verdict == v), audio) for v in names}
        said = (
            gettext("%(verdict)s: lines %(lines)s", verdict=names[v], lines=lines)
            for v, lines in ruled.items()
            if lines
        )
        return ". ".join(said)

    def _of_samples(self) -> Sheet:
        gettext = self._language.gettext
        outcomes = {"accepted": gettext("Within the limit"), "rejected": gettext("Over the limit")}
        rows = [
            (
                entry.call,
                sample.seed,
                self._language.percent(sample.risk_percent),
                sample.lines,
                _lines(sample.heard, audio),
                sample.missing,
                _lines(((each.log, each.line) for each in audio.to_hear), audio),
                outcomes.get(sample.outcome or "", gettext("Not finished")),
            )
            for entry, audio in self._heard
            if (sample := audio.sample) and sample.lines
        ]
        headings = {
            "call": gettext("Call"),
            "seed": gettext("Seed of the draw"),
            "risk": gettext("Risk"),
            "drawn_from": gettext("QSOs in the draw"),
            "sample": gettext("Lines drawn and heard"),
            "missing": gettext("Missing"),
            "to_hear": gettext("Lines still to hear"),
            "outcome": gettext("Result"),
        }
        return _sheet("samples", gettext("Random samples of the recordings"), headings, rows)

    def _of_revisions(self) -> Sheet:
        gettext = self._language.gettext
        kinds = {True: gettext("Final results"), False: gettext("Provisional results")}
        rows = [
            (each.number, each.date, kinds[each.final], self._language.reason(each.reason), each.judge)
            for each in self._panel.revisions
        ]
        headings = {
            "revision": gettext("Revision"),
            "date": gettext("Date"),
            "kind": gettext("Status"),
            "reason": gettext("Reason"),
            "judge": gettext("Judge"),
        }
        return _sheet("revisions", gettext("Revisions of the results"), headings, rows)


def _sheet(name: str, title: str, headings: Mapping[str, str], rows: Sequence[Sequence[Cell]]) -> Sheet:
    """With no rows it has no columns."""
    columns = (Column(key, heading, [row[at] for row in rows]) for at, (key, heading) in enumerate(headings.items()))
    return filled_sheet(name, title, list(columns))


def _lines(lines: Iterable[LineKey], audio: AudioReport) -> str:
    """With the log's name where the station has several."""
    has_several = len({qso.log for qso in audio.qsos}) > 1
    return ", ".join(f"{log}:{line}" if has_several else str(line) for log, line in lines)
