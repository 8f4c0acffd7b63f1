"""Builds the public site: pages, downloads and certificates in every language."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import msgspec

from log_check.problems import raise_if_any
from log_check.results import Results
from site_gen import contest_json
from site_gen.documents.pdf import stage_print_files
from site_gen.edition import BuildInputs, Edition
from site_gen.lookup import Lookup, read_report
from site_gen.pages.charts import Activity, TimeAxis
from site_gen.pages.links import Links, broken_links
from site_gen.pages.rendering import copy_assets
from site_gen.privacy import public_earlier, public_report, public_results
from site_gen.settings import SiteSettings
from site_gen.text.country_names import with_country_names
from site_gen.text.language import Language
from site_gen.theme import Theme, write_file

# A fraction of a second of work: the progress bar moves, and Ctrl-C is answered at once.
_BATCH_ENTRIES = 8
# Starting a process costs about as much as this many stations.
_LEAST_ENTRIES_PER_PROCESS = 30
# The share of the time that the stations take; the tables and the check of links take the rest.
_STATIONS_SHARE = 0.9


def build_site(
    results: Results,
    reports_dir: Path,
    settings: SiteSettings,
    contest_dir: Path,
    dest: Path,
    *,
    jobs: int = 1,
    progress: Callable[[float], None] | None = None,
    published: Sequence[Results] = (),
) -> None:
    """Write the site into `dest`, which should be new or empty. `progress` is told the share done.

    `published` are the results of each revision so far, whose certificates can still be checked on this site.

    Raises JudgingError for a fault in the committee's templates, catalogues, pictures or pages, or for a broken link.
    """
    report_progress = progress or (lambda share: None)
    theme = Theme(contest_dir)
    languages = [Language(code, theme) for code in settings.languages]
    results = with_country_names(results, languages)
    earlier = (each for each in published if each.panel.revision != results.panel.revision)
    with stage_print_files(theme, settings) as print_files:
        inputs = BuildInputs(
            results=public_results(results, settings),
            earlier=tuple(public_earlier(with_country_names(each, languages), results, settings) for each in earlier),
            reports_dir=reports_dir,
            settings=settings,
            theme=theme,
            print_files=print_files,
            logo=copy_assets(theme, settings, dest),
            dest=dest,
        )
        builder = _Builder(inputs)
        activity, links = Activity(), Links()
        batches = _batches([entry.id for entry in results.entries])
        for done, (batch_activity, batch_links) in enumerate(_build_stations(builder, batches, jobs), 1):
            activity.update(batch_activity)
            links.update(batch_links)
            report_progress(_STATIONS_SHARE * done / len(batches))
        links.update(builder.write_contest(activity))
    raise_if_any(broken_links(dest, links))
    report_progress(1.0)


class _Builder:
    def __init__(self, inputs: BuildInputs) -> None:
        self.inputs = inputs
        self._lookup = Lookup(inputs.results, inputs.settings.title)
        self._axis = TimeAxis(inputs.results.contest)
        self._editions = [Edition(inputs, self._lookup, self._axis, code) for code in inputs.settings.languages]

    def write_stations(self, entry_ids: Sequence[str]) -> tuple[Activity, Links]:
        activity = Activity()
        for entry_id in entry_ids:
            report = public_report(read_report(self.inputs.reports_dir, entry_id))
            activity.update(self._axis.activity(report.qsos))
            for edition in self._editions:
                edition.write_station(self._lookup.entries[entry_id], report)
        return activity, self._take_links()

    def write_contest(self, activity: Activity) -> Links:
        dest = self.inputs.dest
        summary = contest_json.summarise(self._lookup, self.inputs.settings)
        write_file(dest, contest_json.FILE_NAME, msgspec.json.encode(summary))
        # Without this file GitHub Pages runs the site through Jekyll, which drops names that start with "_".
        write_file(dest, ".nojekyll", b"")
        for edition in self._editions:
            edition.write_contest(activity)
        links = self._take_links()
        for edition in self._editions:
            links.update(edition.content.links())
        return links

    def _take_links(self) -> Links:
        links = Links()
        for edition in self._editions:
            links.update(edition.pages.links)
            edition.pages.links.clear()
        return links


def _batches(entry_ids: Sequence[str]) -> list[Sequence[str]]:
    return [entry_ids[start : start + _BATCH_ENTRIES] for start in range(0, len(entry_ids), _BATCH_ENTRIES)]


def _build_stations(builder: _Builder, batches: Sequence[Sequence[str]], jobs: int) -> Iterator[tuple[Activity, Links]]:
    processes = min(jobs, len(builder.inputs.results.entries) // _LEAST_ENTRIES_PER_PROCESS)
    if processes < 2:
        yield from map(builder.write_stations, batches)
        return
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _start_worker, (builder.inputs,))
    try:
        yield from pool.map(_write_in_worker, batches)
    finally:
        pool.shutdown(cancel_futures=True)


_worker_builder: _Builder


def _start_worker(inputs: BuildInputs) -> None:
    global _worker_builder
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _worker_builder = _Builder(inputs)


def _end_with_parent() -> None:
    """The worker of a killed run must not go on writing into a folder that the next run takes over."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _write_in_worker(entry_ids: Sequence[str]) -> tuple[Activity, Links]:
    return _worker_builder.write_stations(entry_ids)
