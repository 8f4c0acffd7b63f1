"""The three jobs that write an output folder: judge everything, score the logs, rebuild the pages."""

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
from log_check.judging import CheckedContest, check_contest, judge
from log_check.places import TABLE_FILES
from log_check.problems import JudgingError, Problem, tr, warning
from log_check.ranking.norms import NORMS_FILE
from log_check.results import Results
from log_check.rules import load_rules
from qsojudge import __version__
from qsojudge.audio.file_names import is_recording
from qsojudge.changes import changes_since
from qsojudge.files import files_under, sha256_of, shown_name, write_json
from qsojudge.folder import SETTINGS_FILE, ContestFolder
from qsojudge.output import JUDGES, PAGES, PROBLEMS, REPORTS, RESULTS, SCORES, SITE, Output, read_results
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
    checked, hashes = _check_logs(folder, terminal)
    with output.claim((*SCORES, *PAGES)):
        plan = plan_audio(checked.stations, folder.audio_dir, speech, terminal, output.scratch / "_unpacked")
        hear = partial(
            hear_all, cache=AudioCache(output.cache_dir), clips_dir=output.scratch, crew=crew, terminal=terminal
        )
        heard = hear_by_owner(plan, checked.stations, hear, output.scratch)
        rulings = {station.id: station.audio_rulings for station in checked.stations}
        audio = {station: overrule(report, rulings[station]) for station, report in heard.reports.items()}
        problems = [*plan.problems, *heard.problems]
        results = _stage_scores(folder, checked, audio, output, terminal, final=final)
        run = _stage_results(results, problems, hashes | plan.hashes, output, terminal)
        del checked  # a large contest's logs need not stay in memory while its pages are built
        clips = {station: output.scratch / station for station in audio}
        _stage_pages(run.results, output.staged / REPORTS, clips, folder, output, crew, terminal)
        output.publish((*PAGES, *SCORES))
    return run


def score_contest(folder: ContestFolder, output: Output, terminal: Terminal, *, final: bool) -> Run:
    """Pages of an earlier run are removed unless they show these very results."""
    require_apart(folder, output)
    problems = _unheard_recordings(folder, final=final)
    checked, hashes = _check_logs(folder, terminal)
    with output.claim(SCORES):
        results = _stage_scores(folder, checked, {}, output, terminal, final=final)
        run = _stage_results(results, problems, hashes, output, terminal)
        pages = [part for part in PAGES if output.wrote(part)]
        stale = pages if pages and not _same_verdicts(read_results(output.root), run.results) else []
        output.publish((*stale, *SCORES))
    return replace(run, pages_removed=bool(stale))


def rebuild_pages(folder: ContestFolder, output: Output, terminal: Terminal, *, crew: Crew) -> Results:
    """Judges nothing: it takes the stored results, with the settings, templates and content as they are now."""
    _stored_results(output)  # before `claim` makes a folder where there are no results
    with output.claim(PAGES):
        results = _titled(_stored_results(output), folder)
        clips = {entry.id: output.root / JUDGES / "clips" / entry.id for entry in results.entries if entry.audio}
        _stage_pages(results, output.root / REPORTS, clips, folder, output, crew, terminal)
        output.publish(PAGES)
    return results


def _check_logs(folder: ContestFolder, terminal: Terminal) -> tuple[CheckedContest, dict[str, str]]:
    """The cross-checked contest, and the hash of each file that went into it."""
    rules = load_rules(folder.settings.rules, folder.path)
    logs, entrants_file, decision_files = folder.log_files(), folder.entrants_file(), folder.decision_files()
    with terminal.stage(tr("Cross-checking the logs")), _collector_paused():
        tables = [folder.path / name for name in (*TABLE_FILES, NORMS_FILE)]
        inputs = [folder.path / SETTINGS_FILE, *rules.files, *tables, entrants_file, *decision_files, *logs.values()]
        hashes = {shown_name(path, folder.path): sha256_of(path) for path in inputs if path and _is_read(path)}
        entrants = read_entrants(entrants_file) if entrants_file else None
        rulings = read_decisions(decision_files)
        return check_contest(rules, logs, entrants=entrants, rulings=rulings, tables_dir=folder.path), hashes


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
        gc.enable()


def _stage_scores(
    folder: ContestFolder,
    checked: CheckedContest,
    audio: Mapping[str, AudioReport],
    output: Output,
    terminal: Terminal,
    *,
    final: bool,
) -> Results:
    with terminal.stage(tr("Scoring")) as advance, _collector_paused():
        results, reports = judge(checked, audio, final=final)
        (output.staged / REPORTS).mkdir()
        for count, report in enumerate(reports, 1):
            (output.staged / REPORTS / f"{report.id}.json").write_bytes(msgspec.json.encode(report))
            advance(count / len(results.entries))
    return _titled(results, folder)


def _stage_results(
    results: Results, problems: Iterable[Problem], hashes: dict[str, str], output: Output, terminal: Terminal
) -> Run:
    """Adds the audit trail and writes `results.json`, with its problems also as plain text."""
    # Every phone station says that there is no speech model, and once is enough.
    distinct = {problem.describe(): problem for problem in (*results.problems, *problems)}
    changes = changes_since(read_results(output.root), results)
    results = replace(
        results, program_version=__version__, inputs=hashes, problems=tuple(distinct.values()), changes=changes or ()
    )
    write_json(output.staged / RESULTS, results)
    lines = "".join(f"{printable(problem.describe(terminal.language))}\n" for problem in for_the_panel(results))
    (output.staged / PROBLEMS).write_text(lines, encoding="utf-8")
    return Run(results, compared=changes is not None)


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
        build_site(*sources, output.staged / SITE, jobs=crew.cores(), progress=advance)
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
