"""The command that starts the judge's workbench."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from log_check.problems import tr
from qsojudge.commands.common import Jobs, Language, WhisperModel, reporting

_DEFAULT_PORT = 7373
_KEEP_OPEN = tr("The workbench is in your browser. Keep this window open. Enter opens the page again; Ctrl-C stops.")


def open_workbench(
    contest_dir: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A contest folder, new or not. Default: a list of contests.")
    ] = None,
    out: Annotated[Path | None, typer.Option("--out", metavar="OUT", help="Default: output, inside DIR.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = _DEFAULT_PORT,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    jobs: Jobs = None,
    whisper_model: WhisperModel = None,
    language: Language = None,
) -> None:
    """Set up, judge and publish a contest in the browser."""
    with reporting(language) as terminal:
        from qsojudge.loopback import listen_on

        with listen_on(port) as listener:
            from qsojudge.workbench.contests import ContestList
            from qsojudge.workbench.job import JudgingOptions
            from qsojudge.workbench.server import Server

            contest_list = ContestList.chosen_by(contest_dir, out, JudgingOptions(jobs, whisper_model))
            server = Server(listener, contest_list, terminal.language)
            print(server.address, flush=True)
            if not no_browser:
                terminal.note(_KEEP_OPEN, None)
                server.open_browser()
            with suppress(KeyboardInterrupt):
                server.run()
