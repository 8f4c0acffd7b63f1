"""The jobs that write an output folder: judge everything, score the logs, rebuild the pages, publish a revision."""

import gc
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from audio_check.options import ListenOptions
from audio_check.outcome import overrule
from log_check.audio_records import AudioReport
from log_check.decisions import read_decisions
from log_check.entrants import read_entrants
from log_check.input_limits import MAX_LETTER_BYTES
from log_check.judging import CheckedContest, check_contest, judge_and_store
from log_check.panel_records import PanelRecord
from log_check.places import TABLE_FILES
from log_check.problems import JudgingError, Problem, tr, warning
from log_check.ranking.norms import NORMS_FILE
from log_check.results import Report, Results
from log_check.rules import load_rules
from qsojudge import __version__
from qsojudge.audio.file_names import is_recording
from qsojudge.changes import changes_since
from qsojudge.files import files_under, sha256_of, shown_name, write_json
from qsojudge.folder import SETTINGS_FILE, ContestFolder
from qsojudge.output import JUDGES, PAGES, PROBLEMS, REPORTS, RESULTS, SCORES, SITE, Output, read_results
from qsojudge.panel import record, revisions
from qsojudge.panel.ruled_lines import ruled_qsos, with_ruled_qsos
from qsojudge.panel.unheard import find_unheard
from qsojudge.summary import for_the_panel
from qsojudge.terminal import Terminal, printable
from qsojudge.workers import Crew


class Run(Struct, frozen=True):
    """What a job did, for its summary."""

    results: Results
    compared: bool = False  # `results.changes` are against an earlier run
    pages_removed: bool = False


def run_contest(
    folder: ContestFolder, output: Output, terminal: Terminal, *, speech: ListenOptions, crew: Crew, final: bool
) -> Run:
    from qsojudge.audio.attribution import hear_by_owner
    from qsojudge.audio.cache import AudioCache
    from qsojudge.audio.plan import plan_audio
    from qsojudge.audio.scheduling import hear_all

    require_apart(folder, output)
    checked, hashes, panel = _check_logs(folder, output, terminal, crew.cores())
    with output.claim((*SCORES, *PAGES)):
        cache, rules = AudioCache(output.cache_dir), checked.rules
        seed = speech.seed or folder.settings.listening_seed or cache.seed(f"{rules.name} {rules.tours[0].start}")
        speech = replace(speech, seed=seed)
        plan = plan_audio(checked.stations, folder.audio_dir, speech, terminal, output.scratch / "_unpacked")
        hear = partial(hear_all, cache=cache, clips_dir=output.scratch, crew=crew, terminal=terminal)
        heard = hear_by_owner(plan, checked.stations, hear, output.scratch)
        risk_percent = folder.settings.listening_risk_percent
        audio = {
            station.id: overrule(report, station.audio_rulings, confirmed=station.confirmed, risk_percent=risk_percent)
            for station in checked.stations
            if (report := heard.reports.get(station.id))
        }
        problems = [*plan.problems, *heard.problems]
        results = _stage_scores(folder, checked, audio, output, terminal, final=final, jobs=crew.cores())
        results = replace(results, panel=replace(panel, unheard=find_unheard(checked, audio, results)))
        run = _stage_results(results, problems, hashes | plan.hashes, folder, output, terminal)
        del checked  # a large contest's logs need not stay in memory while its pages are built
        clips = {station: output.scratch / station for station in audio}
        _stage_pages(run.results, output.staged / REPORTS, clips, folder, output, crew, terminal)
        output.publish((*PAGES, *SCORES))
    return run


def score_contest(folder: ContestFolder, output: Output, terminal: Terminal, *, final: bool) -> Run:
    """Pages of an earlier run are removed unless they show these very results."""
    require_apart(folder, output)
    problems = _unheard_recordings(folder, final=final)
    checked, hashes, panel = _check_logs(folder, output, terminal, Crew().cores())
    with output.claim(SCORES):
        results = _stage_scores(folder, checked, {}, output, terminal, final=final, jobs=Crew().cores())
        run = _stage_results(replace(results, panel=panel), problems, hashes, folder, output, terminal)
        pages = [part for part in PAGES if output.wrote(part)]
        stale = pages if pages and not _same_verdicts(read_results(output.root), run.results) else []
        output.publish((*stale, *SCORES))
    return replace(run, pages_removed=bool(stale))


def rebuild_pages(folder: ContestFolder, output: Output, terminal: Terminal, *, crew: Crew) -> Results:
    """Judges nothing: it takes the stored results, with the settings, templates and content as they are now."""
    _stored_results(output)  # before `claim` makes a folder where there are no results
    with output.claim(PAGES):
        results = _restage_pages(folder, output, terminal, crew)
        output.publish(PAGES)
    return results


def publish_revision(
    folder: ContestFolder, output: Output, terminal: Terminal, *, crew: Crew, reason: str = "", judge: str = ""
) -> Results:
    """Records the stored results in the contest folder as the next revision, and rebuilds the pages to say so."""
    _stored_results(output)
    with output.claim((PROBLEMS, RESULTS, *PAGES)):
        stored = _stored_results(output)
        _require_judged_as_it_is(stored, folder)
        revisions.publish(folder, output, stored, reason=reason, judge=judge)
        results = _restage_pages(folder, output, terminal, crew)
        _write_results(results, output, terminal)
        output.publish((*PAGES, PROBLEMS, RESULTS))
    return results


def _require_judged_as_it_is(stored: Results, folder: ContestFolder) -> None:
    for path in (*folder.decision_files(), *filter(None, [folder.entrants_file()]), *folder.log_files().values()):
        if _is_read(path) and stored.inputs.get(shown_name(path, folder.path)) != sha256_of(path):
            raise JudgingError.at(path, tr("This has changed since the contest was judged. Run `qsojudge run` first."))


def _restage_pages(folder: ContestFolder, output: Output, terminal: Terminal, crew: Crew) -> Results:
    results = record.with_record(_titled(_stored_results(output), folder), folder, output)
    if results.panel.is_published:
        problems = (problem for problem in results.problems if problem.file != revisions.REVISIONS_DIR)
        results = replace(results, problems=tuple(problems))
    clips = {entry.id: output.root / JUDGES / "clips" / entry.id for entry in results.entries if entry.audio}
    _stage_pages(results, output.root / REPORTS, clips, folder, output, crew, terminal)
    return results


def _check_logs(
    folder: ContestFolder, output: Output, terminal: Terminal, jobs: int
) -> tuple[CheckedContest, dict[str, str], PanelRecord]:
    """The cross-checked contest, the hash of each file that went into it, and the QSOs that rulings were found on."""
    rules = load_rules(folder.settings.rules, folder.path)
    logs, entrants_file, decision_files = folder.log_files(), folder.entrants_file(), folder.decision_files()
    with terminal.stage(tr("Cross-checking the logs")), _collector_paused():
        tables = [folder.path / name for name in (*TABLE_FILES, NORMS_FILE)]
        inputs = [folder.path / SETTINGS_FILE, *rules.files, *tables, entrants_file, *decision_files, *logs.values()]
        hashes = {shown_name(path, folder.path): sha256_of(path) for path in inputs if path and _is_read(path)}
        entrants = read_entrants(entrants_file) if entrants_file else None
        rulings = read_decisions(decision_files)
        if any(ruling.lines for ruling in rulings):
            rulings = tuple(with_ruled_qsos(rulings, read_results(output.root), folder.path))
        checked = check_contest(rules, logs, entrants=entrants, rulings=rulings, tables_dir=folder.path, jobs=jobs)
    return checked, hashes, PanelRecord(ruled_qsos=ruled_qsos(rulings, checked.rulings))


def _is_read(path: Path) -> bool:
    """A film that strayed into logs/ is refused unread, and hashing it would make that refusal slow."""
    return path.is_file() and path.stat().st_size <= MAX_LETTER_BYTES


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Judging makes millions of records that all stay in use, so the garbage collector would only walk them in vain."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # these two make the records old, and so spare them the first collection too
        gc.unfreeze()
        gc.enable()


def _stage_scores(
    folder: ContestFolder,
    checked: CheckedContest,
    audio: Mapping[str, AudioReport],
    output: Output,
    terminal: Terminal,
    *,
    final: bool,
    jobs: int,
) -> Results:
    def store(report: Report) -> None:
        (output.staged / REPORTS / f"{report.id}.json").write_bytes(msgspec.json.encode(report))

    (output.staged / REPORTS).mkdir()
    with terminal.stage(tr("Scoring")) as advance, _collector_paused():
        results = judge_and_store(checked, audio, store, final=final, jobs=jobs, progress=advance)
    return _titled(results, folder)


def _stage_results(
    results: Results,
    problems: Iterable[Problem],
    hashes: dict[str, str],
    folder: ContestFolder,
    output: Output,
    terminal: Terminal,
) -> Run:
    """Adds the audit trail and writes `results.json`, with its problems also as plain text."""
    revisions.keep_unrecorded(output, results)
    results = record.with_record(results, folder, output)
    problems = [*problems, *record.warnings(results, folder, output)]
    # Every phone station says that there is no speech model, and once is enough.
    distinct = {problem.describe(): problem for problem in (*results.problems, *problems)}
    changes = changes_since(read_results(output.root), results)
    results = replace(
        results, program_version=__version__, inputs=hashes, problems=tuple(distinct.values()), changes=changes or ()
    )
    _write_results(results, output, terminal)
    return Run(results, compared=changes is not None)


def _write_results(results: Results, output: Output, terminal: Terminal) -> None:
    write_json(output.staged / RESULTS, results)
    lines = "".join(f"{printable(problem.describe(terminal.language))}\n" for problem in for_the_panel(results))
    (output.staged / PROBLEMS).write_text(lines, encoding="utf-8")


def _stage_pages(
    results: Results,
    reports_dir: Path,
    clips: Mapping[str, Path],
    folder: ContestFolder,
    output: Output,
    crew: Crew,
    terminal: Terminal,
) -> None:
    from site_gen.build import build_site
    from site_gen.judges.build import build_judges

    sources = (results, reports_dir, folder.settings, folder.path)
    with terminal.stage(tr("Building the site and certificates")) as advance:
        published = revisions.publications(folder, output, results)
        build_site(*sources, output.staged / SITE, jobs=crew.cores(), progress=advance, published=published)
    with terminal.stage(tr("Building the judges' pages")):
        build_judges(*sources, output.staged / JUDGES, clips=clips)


def _titled(results: Results, folder: ContestFolder) -> Results:
    return replace(results, contest=replace(results.contest, title=folder.settings.title or results.contest.title))


def _same_verdicts(before: Results | None, now: Results) -> bool:
    return before is not None and replace(before, changes=()) == replace(now, changes=())


def _stored_results(output: Output) -> Results:
    if results := read_results(output.root):
        return results
    raise JudgingError.at(
        output.root / RESULTS,
        tr("There are no results that this version can read. Run `qsojudge run` or `qsojudge score` first."),
    )


def _unheard_recordings(folder: ContestFolder, *, final: bool) -> list[Problem]:
    if not any(map(is_recording, files_under(folder.audio_dir))):
        return []
    if final:
        raise JudgingError.at(
            folder.audio_dir, tr("Final results must take these recordings into account. Use `qsojudge run`.")
        )
    message = tr("These scores are from the logs alone. `qsojudge run` checks the recordings too.")
    return [warning(folder.audio_dir.name, 0, message)]


def require_apart(folder: ContestFolder, output: Output) -> None:
    """Otherwise the next run would read the results as logs or recordings."""
    if any(output.root.resolve().is_relative_to(inputs.resolve()) for inputs in (folder.logs_dir, folder.audio_dir)):
        raise JudgingError.at(output.root, tr("The output cannot go inside logs/ or audio/. Choose another --out."))
