"""Puts the panel's protests and revisions into the results, and warns of final results that it does not answer for."""

from collections.abc import Iterator

from msgspec.structs import replace

from log_check.problems import Problem, tr, warning
from log_check.records import format_minute
from log_check.results import Results
from qsojudge.folder import ContestFolder
from qsojudge.output import Output
from qsojudge.panel import unheard
from qsojudge.panel.protests import PROTESTS_FILE, read_protests
from qsojudge.panel.revisions import REVISIONS_DIR, is_same_outcome, needs_reason, publications


def with_record(results: Results, folder: ContestFolder, output: Output) -> Results:
    earlier, deadline = publications(folder, output, results), folder.settings.protests_until
    panel = replace(
        results.panel,
        protests_until="" if deadline is None else format_minute(deadline),
        protests=read_protests(folder),
        revisions=tuple(each.panel.revisions[-1] for each in earlier),
        is_published=bool(earlier) and is_same_outcome(earlier[-1], results),
    )
    return replace(results, panel=panel)


def warnings(results: Results, folder: ContestFolder, output: Output) -> Iterator[Problem]:
    panel = results.panel
    if needs_reason(publications(folder, output, results)) and not panel.is_published:
        message = tr(
            "The results differ from revision %(number)s. Before you publish them, record a new revision with its "
            "reason: on the workbench’s Publish page, or with `qsojudge publish --reason`.",
            number=panel.revisions[-1].number,
        )
        yield warning(REVISIONS_DIR, 0, message)
    if results.final:
        yield from unheard.warnings(panel.unheard)
        if numbers := ", ".join(str(protest.number) for protest in panel.protests if protest.outcome == "open"):
            message = tr("The results are final, but these protests have no answer: %(numbers)s.", numbers=numbers)
            yield warning(PROTESTS_FILE, 0, message)
