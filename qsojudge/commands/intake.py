"""Commands for the days when the logs are coming in."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from log_check.problems import JudgingError, joined, tr
from qsojudge.commands.common import DEFAULT_OUT, ContestDir, Language, Out, reporting
from qsojudge.terminal import Terminal

if TYPE_CHECKING:
    from qsojudge.intake.register import Submission

_MOST_NAMED = 30
_Asked = Annotated[
    list[str] | None, typer.Option("--ask", metavar="CALL", help="Ask this station for a recording too. Repeatable.")
]


def intake(contest_dir: ContestDir, out: Out = DEFAULT_OUT, asked: _Asked = None, language: Language = None) -> None:
    """Write the public list of logs received, and a letter for each entrant. Nothing is sent."""
    with reporting(language) as terminal:
        from qsojudge.folder import ContestFolder
        from qsojudge.intake.output import letter_files, write_list
        from qsojudge.intake.register import entry_called, judge_logs, register
        from qsojudge.output import INTAKE, LETTERS, RECEIVED_LIST, Output
        from qsojudge.pipeline import require_apart

        folder, output = ContestFolder.open(contest_dir), Output(out)
        require_apart(folder, output)
        with terminal.stage(tr("Cross-checking the logs")):
            checked, results = judge_logs(folder)
        received = register(folder, checked, results)
        ids = {entry_called(results, call).id for call in asked or ()}
        with output.claim(INTAKE), terminal.stage(tr("Writing the list and the letters")):
            write_list(folder, checked, received, output.staged / RECEIVED_LIST)
            (output.staged / LETTERS).mkdir()
            for name, data in letter_files(folder, received, ids):
                (output.staged / LETTERS / name).write_bytes(data)
            output.publish(INTAKE)
        _summarise(received, ids, terminal)
        terminal.say(tr("The list, to be published: %(path)s", path=out / RECEIVED_LIST / "index.html"))
        terminal.say(tr("The letters, for you to send: %(path)s", path=out / LETTERS))


def assign(
    contest_dir: ContestDir,
    recording: Annotated[Path, typer.Argument(metavar="RECORDING", help="A file in the contest's audio/.")],
    call: Annotated[str, typer.Argument(metavar="CALL", help="The station whose recording it is.")],
    language: Language = None,
) -> None:
    """Give a wrongly named recording to its station, by moving it to audio/CALL/."""
    with reporting(language) as terminal:
        from qsojudge.files import files_under, shown_name
        from qsojudge.folder import ContestFolder
        from qsojudge.intake.register import entry_called, judge_logs
        from qsojudge.workbench.store.set_aside import give_to

        folder = ContestFolder.open(contest_dir)
        meant = {(base / recording).resolve() for base in (Path(), folder.path, folder.audio_dir)}
        path = next((path for path in files_under(folder.audio_dir) if path.resolve() in meant), None)
        if path is None:
            raise JudgingError.at(recording, tr("There is no such file in %(folder)s.", folder=folder.audio_dir))
        entry = entry_called(judge_logs(folder)[1], call)
        moved = give_to(folder.path, shown_name(path, folder.path), entry.call)
        terminal.say(tr("The recording is now %(call)s’s.", call=entry.call))
        terminal.say(f"  {moved}")


def _summarise(received: "list[Submission]", asked: set[str], terminal: Terminal) -> None:
    unreadable = [each for each in received if each.standing == "unreadable"]
    terminal.say(tr("Logs received: %(count)s", count=len(received) - len(unreadable)))
    for each in unreadable:
        terminal.problem(next(problem for problem in each.logs[0].problems if problem.severity == "error"))
    for each in received:
        for problem in each.date_remarks:
            terminal.problem(problem)
    groups = (
        (tr("After the deadline"), [each for each in received if each.is_late]),
        (tr("Asked for a recording"), [each for each in received if each.owes_recording or each.id in asked]),
        (tr("No address is known"), [each for each in received if not each.address]),
    )
    for label, group in groups:
        if group:
            names = ", ".join(each.id for each in group[:_MOST_NAMED]) + (", …" if group[_MOST_NAMED:] else "")
            terminal.say(joined("", label, f" ({len(group)}): {names}"))
