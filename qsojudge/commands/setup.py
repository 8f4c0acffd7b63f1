"""Commands for getting started."""

import json
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from log_check.problems import JudgingError, joined, tr
from qsojudge.commands import contest
from qsojudge.commands.common import DEFAULT_OUT, Jobs, Language, RulesName, WhisperModel, reporting

_LastYear = Annotated[
    Path | None, typer.Option("--from", metavar="DIR", help="Copy the rules, the panel and the design of this contest.")
]
_FirstDay = Annotated[
    datetime | None,
    typer.Option("--first-day", formats=["%Y-%m-%d", "%d.%m.%Y"], metavar="DATE", help="The date of the first tour."),
]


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
    last: _LastYear = None,
    first_day: _FirstDay = None,
    language: Language = None,
) -> None:
    """Make a contest folder with commented files to fill in, or from last year's."""
    with reporting(language) as terminal:
        from qsojudge.demo.folder import demo_preset
        from qsojudge.folder import ContestFolder
        from qsojudge.new_contest import create_folder
        from qsojudge.workbench.store.next_year import copy_contest
        from qsojudge.workbench.store.settings import change_rules

        if last and (rules or not first_day):
            raise JudgingError.at("--from", tr("give --first-day with it, and no --rules"))
        if last and first_day:
            made = copy_contest(ContestFolder.open(last), contest_dir, first_day.date())
        else:
            made = create_folder(contest_dir, rules or demo_preset())
            if first_day:
                change_rules(ContestFolder.open(contest_dir), None, first_day.date())
        for path in made:
            terminal.say(f"  {path}")
        logs, command = contest_dir / "logs", f'qsojudge run "{contest_dir}"'
        terminal.say(tr("Put the logs in %(logs)s, then run: %(command)s", logs=logs, command=command))


def rules(
    contest_dir: Annotated[Path, typer.Argument(metavar="[DIR]", help="The contest folder.")] = Path(),
    name: RulesName = None,
    language: Language = None,
) -> None:
    """Print a contest's rules, or a preset's, in plain words."""
    with reporting(language) as terminal:
        from log_check.rules import load_rules
        from qsojudge.folder import ContestFolder
        from qsojudge.rules_text.sections import describe

        loaded = load_rules(name) if name else load_rules(ContestFolder.open(contest_dir).settings.rules, contest_dir)
        for event in loaded.events:
            terminal.say(event.title, "bold")
            for section in describe(event):
                terminal.say()
                terminal.say(section.title, "bold")
                for sentence in section.sentences:
                    terminal.say(joined("", "  ", sentence))
            terminal.say()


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
