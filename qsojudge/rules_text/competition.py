"""Who competes with whom, and for what."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

from log_check.problems import Text, both, joined, mark, tr
from log_check.rules import Rules
from log_check.rules.competition import Category, TeamPart
from qsojudge.rules_text.clauses import Words, bands, clauses, listed, named, sentence
from qsojudge.rules_text.deadlines import moment_of
from qsojudge.rules_text.who import whom

_GROUPS = {
    "category": mark("category"),
    "district": mark("federal district"),
    "subject": mark("federal subject"),
    "continent": mark("continent"),
    "country": mark("DXCC country"),
    "wae": mark("country of the DXCC and WAE lists"),
    "club": mark("club"),
}
_group = partial(named, _GROUPS)
_RECIPIENTS = {"entry": mark("the station"), "operator": mark("each operator"), "coach": mark("the coach")}
_CATEGORY: dict[str, Words] = {
    **dict.fromkeys(("code", "title", "each_band")),
    "who": whom,
    "bands": lambda value: tr("scores only %(what)s", what=bands(value)),
    "modes": lambda value: tr("scores only %(what)s", what=listed(mode.replace("PH", "SSB") for mode in value)),
    "tours": mark("scores only the tours %(value)s"),
    "official": mark("unofficial"),
    "additional": mark("in addition to the entry's own category"),
    "owes_audio": mark("its places owe no recording"),
    "aliases": mark("a log may call it %(value)s"),
}
_STANDINGS: dict[str, Words] = {
    **dict.fromkeys(("id", "section", "title", "headline", "shows_ranks")),
    "who": whom,
    "split": lambda value: tr(
        "a table for each: %(what)s", what=listed(map(_group, [value] if isinstance(value, str) else value))
    ),
    "official": mark("unofficial"),
    "gives_ranks": mark("gives sport ranks"),
    "owes_audio": mark("its places owe a recording"),
}
_TEAMS: dict[str, Words] = {
    **dict.fromkeys(("id", "title")),
    "by": lambda value: tr("a team for each: %(what)s", what=_group(value)),
    "sums": {"scores": mark("the scores are added"), "places": mark("the places are added, and the lowest sum wins")},
    "parts": lambda parts: joined(" + ", *map(_part, parts)),
    "min_members": mark("members, at least %(value)s"),
}


def categories(rules: Rules) -> Iterator[Text]:
    for _, group in groupby(rules.categories, _but_for_its_band):
        first, *others = group
        if others:
            general = first.model_copy(update={"bands": None, "who": first.who.model_copy(update={"bands": None})})
            codes = listed(each.code for each in (first, *others))
            yield sentence(codes, *clauses(general, _CATEGORY), tr("each for its one band"))
        else:
            yield sentence(
                joined(" — ", first.code, first.title) if first.title else first.code, *clauses(first, _CATEGORY)
            )
    if rules.separate_logs:
        yield sentence(tr("one call may send a log for each of"), listed(rules.separate_logs))


def _but_for_its_band(category: Category) -> object:
    """Equal for the categories that one with `each_band` stands for."""
    if not category.bands or category.bands[1:] or category.who.bands != category.bands:
        return category.code
    rest = category.model_dump(exclude={"code": True, "title": True, "bands": True, "who": {"bands"}})
    return category.code.replace(str(category.bands[0]), "", 1), rest


def tables(rules: Rules) -> Iterator[Text]:
    yield from (sentence(_table_name(rules, each.id), *clauses(each, _STANDINGS, ("who",))) for each in rules.standings)
    yield from (sentence(each.title, *clauses(each, _TEAMS, ("by", "sums"))) for each in rules.teams)
    by_ratio = tr("Of equal scores, the higher share of confirmed QSOs wins.")
    yield by_ratio if rules.tie_break == "confirmed-ratio" else tr("Equal scores share a place.")


def awards(rules: Rules) -> Iterator[Text]:
    titles = {award.id: award.title for award in rules.awards}
    words: dict[str, Words] = {
        **dict.fromkeys(("id", "kind", "title")),
        "places": lambda last: tr("places 1 to %(last)s", last=last) if last > 1 else tr("first place"),
        "tables": lambda ids: tr("in the tables: %(names)s", names=_table_names(rules, ids)),
        "who": whom,
        "min_entries": mark("entries in the table, at least %(value)s"),
        "min_members": mark("members, at least %(value)s"),
        "official_only": mark("official categories only"),
        "min_qsos": mark("QSOs, at least %(value)s"),
        "min_code_qsos": mark("QSOs with stations that send a code, at least %(value)s"),
        "qsos": mark("QSOs are counted as claimed"),
        "log_by": lambda deadline: tr("the log is received by %(when)s UTC", when=moment_of(rules, deadline)),
        "unless": lambda other: tr("not for those who get “%(title)s”", title=titles[other]),
        "to": lambda value: tr("given to: %(whom)s", whom=listed(named(_RECIPIENTS, each) for each in value)),
    }
    for award in rules.awards:
        yield sentence(award.title, *clauses(award, words, ("places",) if award.tables else ("who",)))
    yield tr("Every classified entry gets a certificate of participation.")


def _table_name(rules: Rules, table_id: str) -> Text:
    """A table that is split has its parts' names for a title."""
    names = {each.id: each.section if "{name}" in each.title["en"] else each.title for each in rules.standings}
    return (names | {each.id: each.title for each in rules.teams})[table_id]


def _table_names(rules: Rules, ids: tuple[str, ...]) -> Text:
    names = {name["en"]: name for name in (_table_name(rules, each) for each in ids)}
    return listed(joined("", both("“", "«"), name, both("”", "»")) for name in names.values())


def _part(part: TeamPart) -> Text:
    best = tr("the best %(count)s", count=part.best) if part.best else tr("all")
    return joined("", best, " (", joined(", ", *clauses(part, {"who": whom, "best": None}, ("who",))), ")")
