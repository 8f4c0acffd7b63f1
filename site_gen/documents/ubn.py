"""A station's checking report as plain text: the UBN file, after its unique, busted and not-in-log calls."""

import textwrap
from collections.abc import Iterator, Sequence

from log_check.results import Entry, PartnerLine, QsoRow, QtcRow
from site_gen.lookup import Lookup
from site_gen.pages import station_page
from site_gen.text.language import Language
from site_gen.text.wording import Wording

_WIDTH = 96  # a QSO's line with a long exchange fits, and so does the page in Notepad
_INDENT = " " * 9


class UbnReports:
    def __init__(self, language: Language, lookup: Lookup) -> None:
        self._language = language
        self._lookup = lookup
        self._wording = Wording(language, lookup)

    def text(self, entry: Entry, rows: Sequence[QsoRow], qtcs: Sequence[QtcRow] = ()) -> bytes:
        """The entry and its rows must be the public ones. The mark and the line ends are for Windows' Notepad."""
        losses = station_page.losses(rows)
        lines = [
            *self._heading(entry),
            *self._summary(entry),
            *self._bands(entry, rows),
            *self._panel(entry),
            *(line for loss in losses for line in self._loss(loss)),
            *self._miscopies(rows),
        ]
        if lost_qtcs := [qtc for qtc in qtcs if qtc.verdict != "ok"]:
            lines += _section("QTC")
            for qtc in lost_qtcs:
                lines += _paragraph(f"{qtc.line}: {qtc.call} {qtc.series} {qtc.text}. {self._wording.qtc_verdict(qtc)}")
        elif rows and not losses:
            lines += _section(self._language.gettext("Where the points went"))
            lines.append(self._language.gettext("Nowhere: every QSO counted in full. A golden log!"))
        return "".join(f"{line.rstrip()}\r\n" for line in lines).encode("utf-8-sig")

    def _heading(self, entry: Entry) -> Iterator[str]:
        gettext, wording = self._language.gettext, self._wording
        yield from _paragraph(wording.caption())
        yield from _section(gettext("Checking report of %(call)s", call=entry.call))
        facts = [
            (gettext("Name"), wording.with_latin(wording.names(entry))),
            (gettext("Category"), ", ".join(entry.categories or (entry.category,))),
            (gettext("Location"), wording.location(entry)),
            (gettext("Status"), wording.status(entry)),
        ]
        for label, value in facts:
            if value:
                yield from _paragraph(f"{label}: {value}")

    def _summary(self, entry: Entry) -> Iterator[str]:
        gettext, number = self._language.gettext, self._language.number
        yield from _section(gettext("From claimed to final"))
        lines = [*self._wording.tally_lines(entry), (gettext("Score"), entry.claimed.score, entry.checked.score)]
        yield from _table(
            ("", gettext("Claimed"), gettext("Counted"), gettext("Change")),
            *(
                (label, number(claimed), number(final), self._change(final - claimed))
                for label, claimed, final in lines
            ),
        )

    def _bands(self, entry: Entry, rows: Sequence[QsoRow]) -> Iterator[str]:
        gettext, number = self._language.gettext, self._language.number
        table = [(gettext("Band"), gettext("In the log"), gettext("Counted"), gettext("Points"), gettext("Mults"))]
        table += [
            (
                self._wording.band(band.key),
                number(band.logged),
                number(band.counted),
                number(band.points),
                str(band.new),
            )
            for band in station_page.by_band(rows)
        ]
        if len(table) > 1:
            yield ""
            yield from _table(*(row[:-1] if entry.checked.multipliers is None else row for row in table))

    def _panel(self, entry: Entry) -> Iterator[str]:
        text = self._language.text
        said = [text(note.message) for note in entry.notes]
        said += [f"{text(ruling.summary)}. {self._language.reason(ruling.reason)}" for ruling in entry.rulings]
        if said:
            yield from _section(self._language.gettext("From the panel"))
            yield from (line for each in said for line in _paragraph(each))

    def _loss(self, loss: station_page.Loss) -> Iterator[str]:
        count = self._language.ngettext("%(count)s QSO", "%(count)s QSOs", loss.qsos)
        points = self._change(loss.points)
        yield from _section(f"{self._wording.verdict_names[loss.verdict]}: {count}{points and f', {points}'}")
        yield from _paragraph(self._wording.verdict_meaning(loss.verdict))
        yield ""
        for row in loss.rows:
            # In a large contest most stations send no log, and those QSOs would bury the rest.
            if loss.verdict != "no-log" or row.points != row.claimed_points:
                yield from self._qso(row)

    def _miscopies(self, rows: Sequence[QsoRow]) -> Iterator[str]:
        """Where a mistake costs the copier alone, a station still wants to know how it was copied."""
        gettext = self._language.gettext
        if miscopied := [row for row in rows if row.verdict == "ok" and row.miscopied]:
            count = self._language.ngettext("%(count)s QSO", "%(count)s QSOs", len(miscopied))
            yield from _section(gettext("Miscopied by the other station") + f": {count}")
            yield from _paragraph(gettext("These QSOs count in full here."))
            yield ""
            yield from (line for row in miscopied for line in self._qso(row))

    def _qso(self, row: QsoRow) -> Iterator[str]:
        number = f"{row.file}/{row.line}" if row.file else str(row.line)
        yield f"{number:>7}  {self._logged(row)}  {self._change(row.points - row.claimed_points)}"
        if partner := row.partner:
            label = self._language.gettext(
                "In the log of %(call)s, line %(line)s:", call=partner.own_call, line=partner.line
            )
            yield _INDENT + label
            yield _INDENT + self._logged(partner)
        yield from _paragraph(" ".join(self._wording.qso_details(row)), _INDENT)

    def _logged(self, qso: QsoRow | PartnerLine) -> str:
        band, mode = self._wording.band(qso.band), self._wording.mode(qso.mode)
        return f"{qso.time:16} {band:>5} {mode:4} {qso.sent:14} {qso.call:12} {qso.received:14}" if qso.call else "?"

    def _change(self, points: int) -> str:
        return self._language.signed(points) if points else ""


def _section(title: str) -> list[str]:
    return ["", f"*** {title} ".ljust(_WIDTH, "*"), ""]


def _paragraph(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)


def _table(*rows: Sequence[str]) -> Iterator[str]:
    """The first column is words and the rest are numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        yield label.ljust(widths[0]) + "".join(
            cell.rjust(width + 3) for cell, width in zip(cells, widths[1:], strict=True)
        )
