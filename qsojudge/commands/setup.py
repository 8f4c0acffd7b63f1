"""Commands for getting started."""

import json
from pathlib import Path
from typing import Annotated

import typer

from log_check.problems import tr
from qsojudge.commands import contest
from qsojudge.commands.common import DEFAULT_OUT, Jobs, Language, RulesName, WhisperModel, reporting


def demo(
    out: Annotated[Path | None, typer.Option("--out", metavar="OUT", help="Default: output.")] = None,
    jobs: Jobs = None,
    whisper_model: WhisperModel = None,
    language: Language = None,
) -> None:
    """Simulate a small fictional contest and judge it."""
    with reporting(language) as terminal:
        from qsojudge.demo.folder import prepare_demo, spare_output
        from qsojudge.output import Output
        from qsojudge.workers import Crew

        out = out or spare_output(DEFAULT_OUT)
        contest_dir = prepare_demo(Output(out), whisper_model, Crew(jobs), terminal)
    contest.run(contest_dir, out, jobs, whisper_model=whisper_model, language=language)


def init(
    contest_dir: Annotated[Path, typer.Argument(metavar="DIR", help="The new contest folder.")] = Path(),
    rules: RulesName = None,
    language: Language = None,
) -> None:
    """Make a contest folder with commented files to fill in."""
    with reporting(language) as terminal:
        from qsojudge.demo.folder import demo_preset
        from qsojudge.new_contest import create_folder

        for path in create_folder(contest_dir, rules or demo_preset()):
            terminal.say(f"  {path}")
        logs, command = contest_dir / "logs", f'qsojudge run "{contest_dir}"'
        terminal.say(tr("Put the logs in %(logs)s, then run: %(command)s", logs=logs, command=command))


def model(
    name: Annotated[str, typer.Argument(metavar="[MODEL]", help="One of Whisper's models.")] = "base",
    language: Language = None,
) -> None:
    """Download the speech model, unless it is here, and print its path."""
    with reporting(language) as terminal:
        from audio_check.speech.whisper.checkpoints import obtain_model

        terminal.say(str(obtain_model(name, terminal.stage)))


def schema(
    settings: Annotated[bool, typer.Option("--settings", help="The schema of contest.toml instead.")] = False,
) -> None:
    """Print the JSON Schema of rules files, for an editor."""
    from log_check.rules import rules_schema
    from qsojudge.folder import ContestSettings

    print(json.dumps(ContestSettings.model_json_schema() if settings else rules_schema(), indent=2))
