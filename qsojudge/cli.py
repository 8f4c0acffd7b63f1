"""The `qsojudge` command. Each subcommand imports what it needs when it runs, so that all of them start quickly."""

import gc
import sys
from typing import Annotated

import typer

from qsojudge import __version__
from qsojudge.commands import contest, intake, setup, station, web, workbench
from qsojudge.commands.common import EXIT_FAILED
from qsojudge.terminal import printable, tolerate_legacy_encodings

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command("open")(workbench.open_workbench)
for _command in (
    *(setup.demo, setup.init, setup.rules, setup.model, contest.run, contest.score),
    *(intake.intake, intake.assign),
    *(station.lint, station.audio, station.decode),
    *(web.site, web.publish, web.serve, web.archive, setup.schema),
):
    app.command()(_command)


@app.callback(invoke_without_command=True)
def _program(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False
) -> None:
    """Judges amateur radio contests: cross-checks the logs, finds each QSO on the recordings, publishes the results.

    New here? Try `qsojudge open`. For a command's options: `qsojudge COMMAND --help`.
    """
    if version or not context.invoked_subcommand:
        print(f"qsojudge {__version__}" if version else context.get_help())
        raise typer.Exit


def main() -> None:
    tolerate_legacy_encodings()
    gc.set_threshold(20_000)  # importing and listening make many objects, and little garbage
    try:
        sys.exit(app(prog_name="qsojudge", standalone_mode=False))
    except typer.TyperException as misuse:
        print(f"qsojudge: {printable(misuse.format_message()).rstrip('.')} (see --help)", file=sys.stderr)
        sys.exit(EXIT_FAILED)
