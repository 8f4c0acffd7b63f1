"""The whole of a contest's rules, section by section."""

from collections.abc import Iterator
from typing import NamedTuple

from log_check.problems import Text, mark, tr
from log_check.rules import Rules
from qsojudge.rules_text import competition, qsos
from qsojudge.rules_text.clauses import Words, clauses, sentence
from qsojudge.rules_text.deadlines import deadline_of
from qsojudge.rules_text.recordings import recordings
from qsojudge.rules_text.score import score, who_may_work

_IN_SECTIONS = """format extends first_day companion title unconfirmed tours bands modes exchange_forms separate_logs
tie_break frequencies repeats cross_check no_log regions band_changes limits conduct removal points distance bonuses
multipliers listeners deadlines audio categories standings teams awards may_work weights qtcs"""
_OTHER: dict[str, Words] = {
    **dict.fromkeys(_IN_SECTIONS.split()),
    "drawn_teams": mark("the teams get their calls by a draw, and each is one entry"),
    "site_prefix": mark("they operate from %(value)s"),
    "one_band_logs_move": mark("an all-band log whose QSOs are all on one band stands in that band's category"),
    "penalties": mark("the panel's penalties are applied one after another, and not added up"),
}


class Section(NamedTuple):
    title: Text
    sentences: list[Text]


def describe(rules: Rules) -> list[Section]:
    """Of one event. A companion event is described by itself."""
    sections = (
        (tr("Not confirmed by the regulation"), [rules.unconfirmed] if rules.unconfirmed else []),
        (tr("On the air"), qsos.on_the_air(rules)),
        (tr("Which QSOs count"), (*who_may_work(rules), *qsos.what_counts(rules))),
        (tr("The score"), score(rules)),
        (tr("Limits"), qsos.limits(rules)),
        (tr("Deadlines"), _deadlines(rules)),
        (tr("Recordings"), recordings(rules)),
        (tr("Categories"), competition.categories(rules)),
        (tr("Tables"), competition.tables(rules)),
        (tr("Awards"), competition.awards(rules)),
        (tr("Other rules"), map(sentence, clauses(rules, _OTHER))),
    )
    return [Section(title, told) for title, sentences in sections if (told := list(sentences))]


def _deadlines(rules: Rules) -> Iterator[Text]:
    if when := deadline_of(rules, "logs"):
        if rules.deadlines.late == "no-award":
            yield tr("A log that comes after %(when)s UTC keeps its place, but gets no award.", when=when)
        else:
            yield tr("A log that comes after %(when)s UTC is a check log.", when=when)
        if when := deadline_of(rules, "checklogs"):
            yield tr("A log that comes after %(when)s UTC is not used at all.", when=when)
    else:
        yield tr("There is no deadline for logs.")
    if when := deadline_of(rules, "recordings"):
        yield tr("A recording that comes after %(when)s UTC is shown to the panel.", when=when)
    yield from map(sentence, clauses(rules.deadlines, dict.fromkeys(("logs", "late", "checklogs", "recordings"))))
