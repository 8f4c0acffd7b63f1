"""The panel's protocol: the standings, the entries outside them and the panel's work, on paper and as a workbook."""

from collections.abc import Mapping

from msgspec.structs import replace

from log_check.results import Report
from site_gen.documents.pdf import PdfWriter, PrintFiles, creation_time
from site_gen.documents.sheets import Sheet, Sheets
from site_gen.documents.spreadsheets import to_xlsx
from site_gen.judges.panel_sheets import PanelSheets
from site_gen.lookup import Lookup
from site_gen.settings import SiteSettings
from site_gen.text.language import Language
from site_gen.text.wording import Wording


class Protocol:
    def __init__(
        self, settings: SiteSettings, lookup: Lookup, language: Language, recorded: Mapping[str, Report]
    ) -> None:
        self._settings = settings
        self._lookup = lookup
        self._language = language
        self._wording = Wording(language, lookup)
        self._sheets = self._gather_sheets() + PanelSheets(language, lookup, recorded).all()

    def xlsx(self) -> bytes:
        return to_xlsx(self._sheets, self._wording.caption(), creation_time(self._lookup.contest))

    def pdf(self, print_files: PrintFiles) -> bytes:
        gettext = self._language.gettext
        document = {
            "facts": self._facts(),
            "tables": [self._printed(sheet) for sheet in self._sheets],
            "words": {
                "title": gettext("Protocol of the panel of judges"),
                "status": self._wording.results_status(),
                "roles": [gettext("Chief judge"), gettext("Chief secretary")],
                "judge": gettext("Judge"),
                "date": gettext("Date"),
            },
        }
        pdf_writer = PdfWriter(print_files, "protocol.typ", self._settings, self._lookup, self._language)
        pdf = pdf_writer.print(document)
        pdf_writer.forget()
        return pdf

    def _gather_sheets(self) -> list[Sheet]:
        sheets = Sheets(self._language, self._lookup)
        unclassified = [entry for entry in self._lookup.results.entries if entry.status != "classified"]
        gathered = sheets.standings(for_protocol=True)
        if unclassified:
            gathered.append(sheets.logs(self._language.gettext("Check logs and disqualifications"), unclassified))
        return gathered

    def _facts(self) -> list[tuple[str, str]]:
        gettext = self._language.gettext
        entries = self._lookup.results.entries
        counts = [
            (gettext("Logs received"), len(entries)),
            (gettext("Stations classified"), len({entry.call for entry in entries if entry.status == "classified"})),
            (gettext("Claimed QSOs"), sum(entry.claimed_qsos for entry in entries)),
            (gettext("Counted QSOs"), sum(entry.counted_qsos for entry in entries)),
            (gettext("Recordings checked"), len(self._lookup.recorded())),
        ]
        facts = [(label, self._language.number(count)) for label, count in counts if count]
        if deadline := self._lookup.results.panel.protests_until:
            facts.append((gettext("Deadline for protests"), f"{self._language.moment(deadline)} UTC"))
        return facts

    def _printed(self, sheet: Sheet) -> dict[str, object]:
        number = self._language.number
        sheet = replace(sheet, columns=[column for column in sheet.columns if column.key != "name_latin"])  # no room
        return {
            "title": sheet.title,
            "columns": [{"key": column.key, "heading": column.heading} for column in sheet.columns],
            "rows": [[number(cell) if isinstance(cell, int) else cell for cell in row] for row in sheet.rows()],
        }
