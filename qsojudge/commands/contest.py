"""Commands that judge a whole contest."""

from typing import Annotated

import typer

from log_check.problems import tr
from qsojudge.commands.common import (
    DEFAULT_OUT,
    ContestDir,
    Jobs,
    Language,
    Out,
    SpeechLanguage,
    WhisperModel,
    reporting,
)

_Final = Annotated[bool, typer.Option("--final", help="Mark the results as final. Refused while a review is open.")]
_Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Check the recordings on this dask cluster.")
]


def run(
    contest_dir: ContestDir,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
    final: _Final = False,
    whisper_model: WhisperModel = None,
    speech_language: SpeechLanguage = None,
    scheduler: _Scheduler = None,
    language: Language = None,
) -> None:
    """Judge the logs and recordings; build the site and certificates."""
    with reporting(language) as terminal:
        from qsojudge.folder import ContestFolder
        from qsojudge.output import Output
        from qsojudge.pipeline import run_contest
        from qsojudge.summary import show_paths, show_results
        from qsojudge.workers import Crew

        folder, output = ContestFolder.open(contest_dir), Output(out)
        speech = folder.listen_options(whisper_model, speech_language)
        final = final or folder.settings.final
        done = run_contest(folder, output, terminal, speech=speech, crew=Crew(jobs, scheduler), final=final)
        show_results(done.results, output, terminal, compared=done.compared)
        show_paths(output, terminal, pages=True)


def score(contest_dir: ContestDir, out: Out = DEFAULT_OUT, final: _Final = False, language: Language = None) -> None:
    """Judge the logs only: results.json and reports/."""
    with reporting(language) as terminal:
        from qsojudge.folder import ContestFolder
        from qsojudge.output import Output
        from qsojudge.pipeline import score_contest
        from qsojudge.summary import show_paths, show_results

        folder, output = ContestFolder.open(contest_dir), Output(out)
        done = score_contest(folder, output, terminal, final=final or folder.settings.final)
        show_results(done.results, output, terminal, compared=done.compared)
        if done.pages_removed:
            message = tr(
                "The site and the judges' pages showed other results and were removed. `qsojudge run` rebuilds them."
            )
            terminal.say(message, "yellow")
        show_paths(output, terminal, pages=False)
