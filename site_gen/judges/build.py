"""Builds the judges' folder, which is never published."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from log_check.audio_records import format_position
from log_check.problems import raise_if_any
from log_check.records import format_minute
from log_check.results import Entry, Report, Results
from site_gen.documents.pdf import stage_print_files
from site_gen.documents.ubn import UbnReports
from site_gen.judges import desk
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
    languages = [Language(code, theme) for code in settings.languages]
    lookup = Lookup(with_country_names(results, languages), settings.title)
    logo = copy_assets(theme, settings, dest, ["templates/judges/assets"])
    editions = [Pages(theme, settings, language, dest) for language in languages]
    for pages in editions:
        pages.share_contest(lookup, logo)
        pages.share(clock=format_position, format_minute=format_minute)
    recorded = {entry.id: read_report(reports_dir, entry.id) for entry in lookup.recorded()}
    for entry in lookup.recorded():
        _write_desk(editions, lookup, entry, recorded, clips.get(entry.id), dest)
    if settings.private_reports:
        _write_private_reports(editions, theme, lookup, reports_dir)
    with stage_print_files(theme, settings) as print_files:
        for pages in editions:
            protocol = Protocol(settings, lookup, pages.language)
            pages.save("protocol.pdf", protocol.pdf(print_files))
            pages.save("protocol.xlsx", protocol.xlsx())
            pages.write("index.html", "judges/overview.html")
    raise_if_any(broken_links(dest, {target: origin for pages in editions for target, origin in pages.links.items()}))


def _write_desk(
    editions: Sequence[Pages],
    lookup: Lookup,
    entry: Entry,
    recorded: Mapping[str, Report],
    clips_dir: Path | None,
    dest: Path,
) -> None:
    report = recorded[entry.id]
    cases = [_with_clip_copied(case, clips_dir, dest / "clips" / entry.id) for case in desk.cases(report, recorded.get)]
    lanes = desk.timeline(lookup.contest, report, cases)
    for pages in editions:
        pages.write(f"desk/{entry.id}.html", "judges/desk.html", entry=entry, report=report, cases=cases, lanes=lanes)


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
        rows = public_report(read_report(reports_dir, entry.id)).qsos
        inputs = {"entry": entry, "qsos": rows, "losses": station_page.losses(rows), "style": style}
        for pages, ubn in zip(editions, texts, strict=True):
            pages.save(f"reports/{entry.id}.txt", ubn.text(entry, rows))
            pages.write(f"reports/{entry.id}.html", "judges/report.html", **inputs)
