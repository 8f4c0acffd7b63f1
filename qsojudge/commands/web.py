"""Commands on pages that have been judged already."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from log_check.problems import JudgingError, tr
from qsojudge.commands.common import DEFAULT_OUT, ContestDir, Jobs, Language, Out, reporting


def site(contest_dir: ContestDir, out: Out = DEFAULT_OUT, jobs: Jobs = None, language: Language = None) -> None:
    """Rebuild the pages and certificates from existing results."""
    with reporting(language) as terminal:
        from qsojudge.folder import ContestFolder
        from qsojudge.output import Output
        from qsojudge.pipeline import rebuild_pages
        from qsojudge.summary import show_paths, show_totals
        from qsojudge.workers import Crew

        output = Output(out)
        results = rebuild_pages(ContestFolder.open(contest_dir), output, terminal, crew=Crew(jobs))
        show_totals(results, terminal)
        show_paths(output, terminal, pages=True)


def publish(
    contest_dir: ContestDir,
    out: Out = DEFAULT_OUT,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why final results change. It is published.")] = "",
    judge: Annotated[str, typer.Option(metavar="NAME", help="Who answers for this revision.")] = "",
    jobs: Jobs = None,
    language: Language = None,
) -> None:
    """Record the existing results as the next revision, and rebuild the pages. It uploads nothing."""
    with reporting(language) as terminal:
        from qsojudge.folder import ContestFolder
        from qsojudge.output import Output
        from qsojudge.pipeline import publish_revision
        from qsojudge.summary import show_paths, show_totals
        from qsojudge.workers import Crew

        folder, output = ContestFolder.open(contest_dir), Output(out)
        results = publish_revision(folder, output, terminal, crew=Crew(jobs), reason=reason.strip(), judge=judge)
        show_totals(results, terminal)
        show_paths(output, terminal, pages=True)


def serve(
    out: Out = DEFAULT_OUT,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 8000,
    judges: Annotated[bool, typer.Option("--judges", help="Show the judges' pages instead of the site.")] = False,
    language: Language = None,
) -> None:
    """Preview the site, on this computer only."""
    with reporting(language) as terminal:
        from qsojudge.loopback import LOOPBACK, listen_on, run_server
        from qsojudge.output import JUDGES, SITE
        from qsojudge.preview import preview_app

        if not ((folder := out / (JUDGES if judges else SITE)) / "index.html").is_file():
            raise JudgingError.at(folder, tr("There are no pages here. Run `qsojudge run` first."))
        with listen_on(port) as listener, suppress(KeyboardInterrupt):
            url = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
            terminal.say(tr("Open %(url)s in a browser. Ctrl-C stops.", url=url))
            run_server(preview_app(folder), listener)


def archive(
    sites: Annotated[list[Path], typer.Argument(metavar="SITE...", help="Each contest's site or output folder.")],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The archive's folder.")] = DEFAULT_OUT / "archive",
    language: Language = None,
) -> None:
    """Add contests' sites to an archive with one index and search."""
    with reporting(language) as terminal:
        from qsojudge.output import SITE
        from site_gen.archive import build_archive

        build_archive([path / SITE if (path / SITE).is_dir() else path for path in sites], out)
        index = out.absolute() / "index.html"
        terminal.say(tr("Open the archive: %(index)s", index=index), "bold")
