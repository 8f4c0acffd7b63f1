"""Builds the judges' folder, which is never published."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import msgspec
from msgspec.structs import replace

from log_check.audio_records import format_position
from log_check.cross_check.audio_evidence import ReadReport
from log_check.problems import raise_if_any
from log_check.records import format_minute
from log_check.results import Report, Results
from log_check.standard_reasons import OFFERED
from site_gen.documents.pdf import stage_print_files
from site_gen.documents.ubn import UbnReports
from site_gen.judges import desk, plan
from site_gen.judges.protocol import Protocol
from site_gen.lookup import Lookup, read_report
from site_gen.pages import station_page
from site_gen.pages.links import broken_links
from site_gen.pages.rendering import Pages, copy_assets
from site_gen.privacy import public_entry, public_report
from site_gen.settings import SiteSettings
from site_gen.text.country_names import with_country_names
from site_gen.text.language import Language
from site_gen.theme import Theme, copy_file, read_text


def build_judges(
    results: Results,
    reports_dir: Path,
    settings: SiteSettings,
    contest_dir: Path,
    dest: Path,
    *,
    clips: Mapping[str, Path],
) -> None:
    """Write the folder into `dest`. `clips` gives, by Entry.id, the folder to copy that station's clips from."""
    theme = Theme(contest_dir)
    lookup, editions = _prepare(results, theme, settings, dest, judge="")
    recorded = {entry.id: read_report(reports_dir, entry.id) for entry in lookup.recorded()}
    for entry in lookup.recorded():
        _write_desk(editions, lookup, recorded[entry.id], recorded.get, clips.get(entry.id), dest)
    if settings.private_reports:
        _write_private_reports(editions, theme, lookup, reports_dir)
    with stage_print_files(theme, settings) as print_files:
        for pages in editions:
            protocol = Protocol(settings, lookup, pages.language, recorded)
            pages.save("protocol.pdf", protocol.pdf(print_files))
            pages.save("protocol.xlsx", protocol.xlsx())
            pages.write("index.html", "judges/overview.html")
    _require_links(editions, dest)


def build_share(
    results: Results,
    reports: Sequence[Report],
    settings: SiteSettings,
    contest_dir: Path,
    dest: Path,
    *,
    judge: str,
    clips: Mapping[str, Path],
    others: ReadReport,
) -> None:
    """Pages on which one judge can rule on these stations with nothing but a browser.

    The rows of `reports` must have their `ref`. `others` gives the reports of partners that have a recording.
    """
    lookup, editions = _prepare(results, Theme(contest_dir), settings, dest, judge=judge)
    entries = [lookup.entries[report.id] for report in reports]
    for pages in editions:
        pages.share(desks={report.id for report in reports if report.audio})
        pages.write("index.html", "judges/share.html", entries=entries)
    for entry, report in zip(entries, reports, strict=True):
        if report.audio:
            _write_desk(editions, lookup, report, others, clips.get(entry.id), dest)
        keys = [msgspec.json.encode(row.ref).decode() if row.ref else "" for row in report.qsos]
        for pages in editions:
            rows = list(zip(report.qsos, keys, strict=True))
            pages.write(f"logs/{entry.id}.html", "judges/log.html", entry=entry, rows=rows)
    _require_links(editions, dest)


def _prepare(
    results: Results, theme: Theme, settings: SiteSettings, dest: Path, *, judge: str
) -> tuple[Lookup, list[Pages]]:
    languages = [Language(code, theme) for code in settings.languages]
    lookup = Lookup(with_country_names(results, languages), settings.title)
    logo = copy_assets(theme, settings, dest, ["templates/judges/assets"])
    editions = [Pages(theme, settings, language, dest) for language in languages]
    for pages in editions:
        pages.share_contest(lookup, logo)
        pages.share(clock=format_position, format_minute=format_minute, minutes_left=plan.minutes_left)
        pages.share(judge=judge, desks={entry.id for entry in lookup.recorded()}, offered_reasons=OFFERED)
    return lookup, editions


def _require_links(editions: Sequence[Pages], dest: Path) -> None:
    raise_if_any(broken_links(dest, {target: origin for pages in editions for target, origin in pages.links.items()}))


def _write_desk(
    editions: Sequence[Pages],
    lookup: Lookup,
    report: Report,
    others: ReadReport,
    clips_dir: Path | None,
    dest: Path,
) -> None:
    entry = lookup.entries[report.id]
    cases = [_with_clip_copied(case, clips_dir, dest / "clips" / entry.id) for case in desk.cases(report, others)]
    lanes = desk.timeline(lookup.contest, report, cases)
    case_ids = {(case.qso.log, case.qso.line): case.id for case in cases if case.qso}
    inputs = {"cases": cases, "lanes": lanes, "plan": report.audio and plan.for_script(report.audio, case_ids)}
    for pages in editions:
        pages.write(f"desk/{entry.id}.html", "judges/desk.html", entry=entry, report=report, **inputs)


def _with_clip_copied(case: desk.Case, source: Path | None, dest: Path) -> desk.Case:
    """A case whose clip is gone can still be ruled on: the desk says where in the recording to listen."""
    names = (*case.clip.sounds, *case.clip.spectrograms) if case.clip else ()
    if source is None or not all(".." not in Path(name).parts and (source / name).is_file() for name in names):
        return replace(case, clip=None)
    if source.resolve() != dest.resolve():
        for name in names:
            copy_file(source / name, dest / name)
    return case


def _write_private_reports(editions: Sequence[Pages], theme: Theme, lookup: Lookup, reports_dir: Path) -> None:
    """Each is one whole file, to be sent to its entrant, so it holds only what a public page would."""
    style = read_text(theme.layers("templates/assets/site.css")[0])
    texts = [UbnReports(pages.language, lookup) for pages in editions]
    for entry in map(public_entry, lookup.results.entries):
        report = public_report(read_report(reports_dir, entry.id))
        rows = report.qsos
        inputs = {
            "entry": entry,
            "qsos": rows,
            "qtcs": report.qtcs,
            "losses": station_page.losses(rows),
            "style": style,
        }
        for pages, ubn in zip(editions, texts, strict=True):
            pages.save(f"reports/{entry.id}.txt", ubn.text(entry, rows, report.qtcs))
            pages.write(f"reports/{entry.id}.html", "judges/report.html", **inputs)
