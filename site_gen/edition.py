"""The public site in one language."""

from functools import cache
from pathlib import Path
from urllib.parse import quote

from msgspec import Struct

from log_check.results import Award, Entry, Report, Results
from site_gen.documents.certificates import Certificate, Certificates
from site_gen.documents.earlier_certificates import earlier_issues
from site_gen.documents.pdf import PdfWriter, PrintFiles, creation_time
from site_gen.documents.sheets import Sheets
from site_gen.documents.spreadsheets import to_csv, to_xlsx
from site_gen.documents.ubn import UbnReports
from site_gen.lookup import Lookup, read_report
from site_gen.pages import station_page
from site_gen.pages.charts import Activity, TimeAxis, activity_bars, score_plot
from site_gen.pages.content import read_content
from site_gen.pages.rendering import Pages
from site_gen.pages.search_index import SearchRow, search_index
from site_gen.settings import SiteSettings
from site_gen.text.language import Language
from site_gen.text.wording import Wording
from site_gen.theme import Theme, copy_file


class BuildInputs(Struct, frozen=True, kw_only=True):
    """All that a process needs to build any part of the site."""

    results: Results  # the public ones
    earlier: tuple[Results, ...]  # and those of the revisions before them
    reports_dir: Path
    settings: SiteSettings
    theme: Theme
    print_files: PrintFiles
    logo: str | None
    dest: Path


class Edition:
    def __init__(self, inputs: BuildInputs, lookup: Lookup, axis: TimeAxis, code: str) -> None:
        self._inputs = inputs
        self._lookup = lookup
        self._axis = axis
        self._language = Language(code, inputs.theme)
        self._wording = Wording(self._language, lookup)
        self._certificates = Certificates(inputs.settings, lookup, self._language)
        self._earlier = earlier_issues(inputs.earlier, inputs.settings, self._language)
        self._ubn = UbnReports(self._language, lookup)
        self._pdf_writer = PdfWriter(inputs.print_files, "certificate.typ", inputs.settings, lookup, self._language)
        self._rival_scores = cache(lambda entry_id: axis.running_scores(read_report(inputs.reports_dir, entry_id).qsos))
        self.content = read_content(inputs.theme, code, inputs.settings.languages)
        self.pages = Pages(inputs.theme, inputs.settings, self._language, inputs.dest)
        self.pages.share_contest(lookup, inputs.logo)
        self.pages.share(articles=self.content.articles, axis=axis)

    def write_station(self, entry: Entry, report: Report) -> None:
        if not self._inputs.settings.private_reports:
            self.pages.save(f"stations/{entry.id}.txt", self._ubn.text(entry, report.qsos, report.qtcs))
        rival = self._lookup.rival(entry)
        rival_scores = self._rival_scores(rival.id) if rival else []
        self.pages.write(
            f"stations/{entry.id}.html",
            "station.html",
            entry=entry,
            qsos=() if self._inputs.settings.private_reports else report.qsos,
            qtcs=() if self._inputs.settings.private_reports else report.qtcs,
            losses=station_page.losses(report.qsos, with_rows=not self._inputs.settings.private_reports),
            bands=station_page.by_band(report.qsos),
            periods=(station_page.by_tour if len(self._lookup.contest.tours) > 1 else station_page.by_hour)(
                report.qsos
            ),
            by_ear=sum(row.by_ear for row in report.qsos),
            rival=rival,
            plot=score_plot(self._axis.running_scores(report.qsos), rival_scores),
            certificates=[self._issue(award) for award in self._lookup.awards[entry.id] if not award.held],
        )

    def write_contest(self, activity: Activity) -> None:
        """Everything but the stations."""
        for award in self._lookup.awards[None]:
            if not award.held:
                self._issue(award)
        self._write_withdrawn()
        self._write_standings()
        self._write_downloads()
        self._write_content()
        self._write_search_index()
        self._write_awards()
        self.pages.write("logs.html", "logs.html")
        bars = activity_bars(activity, self._lookup.contest.bands, self._axis.steps)
        self.pages.write("index.html", "index.html", introduction=self.content.introduction, activity=bars)

    def _issue(self, award: Award) -> Certificate:
        certificate = self._certificates.describe(award)
        self.pages.save(
            f"certificates/{award.id}.pdf", self._pdf_writer.print(self._certificates.document(certificate))
        )
        self.pages.write(
            f"verify/{award.id}.html",
            "verify.html",
            award=award,
            certificate=certificate,
            earlier=self._earlier.get(award.id, ()),
        )
        return certificate

    def _write_withdrawn(self) -> None:
        """The address on a certificate goes on answering after the award is gone."""
        issued = {award.id for award in self._lookup.results.awards if not award.held}
        for name, issues in self._earlier.items():
            if name not in issued:
                self.pages.write(f"verify/{name}.html", "withdrawn.html", earlier=issues)

    def _write_awards(self) -> None:
        """By standing, and within it by recipient, who may have both a cup and a diploma."""
        prizes: dict[str, dict[object, list[tuple[Award, Certificate]]]] = {}
        for award in self._lookup.results.awards:
            if award.kind != "participation":
                certificate = self._certificates.describe(award)
                group = prizes.setdefault(certificate.standing if award.place else certificate.title, {})
                group.setdefault((award.entry, award.person, award.team), []).append((award, certificate))
        self.pages.write("awards.html", "awards.html", prizes=prizes)

    def _write_standings(self) -> None:
        self.pages.write("standings.html", "standings.html")
        for table in self._lookup.results.tables:
            self.pages.write(f"standings/{table.id}.html", "table.html", table=table)
        for team_table in self._lookup.results.team_tables:
            self.pages.write(f"standings/{team_table.id}.html", "teams.html", table=team_table)

    def _write_downloads(self) -> None:
        language = self._language
        caption = self._wording.caption()
        created = creation_time(self._lookup.contest)
        sheets = Sheets(language, self._lookup)
        by_name = {f"standings/{sheet.id}": sheet for sheet in sheets.standings()}
        by_name["logs"] = sheets.logs(language.gettext("Logs received"), self._lookup.results.entries)
        for name, sheet in by_name.items():
            self.pages.save(f"{name}.csv", to_csv(sheet, language))
            self.pages.save(f"{name}.xlsx", to_xlsx([sheet], caption, created))
        self.pages.save("standings.xlsx", to_xlsx(list(by_name.values()), caption, created))

    def _write_content(self) -> None:
        for name, path in self.content.attachments.items():
            copy_file(path, self._inputs.dest / self._language.code / name)
        for article in self.content.articles:
            self.pages.write(article.page, "article.html", article=article)

    def _write_search_index(self) -> None:
        rows = (
            SearchRow(
                f"stations/{quote(entry.id)}.html",
                tuple(dict.fromkeys([entry.call, *entry.calls, *filter(None, (p.call for p in entry.people))])),
                self._wording.with_latin(self._wording.names(entry)),
                entry.category,
            )
            for entry in self._lookup.results.entries
        )
        self.pages.save("search-index.js", search_index(rows))
