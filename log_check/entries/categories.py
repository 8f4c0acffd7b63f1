"""Chooses an entry's category."""

from collections.abc import Sequence
from operator import itemgetter

from msgspec import structs

from log_check.entries.declaration import split_words
from log_check.entries.traits import Traits, contradictions, fits
from log_check.problems import tr
from log_check.results import Note
from log_check.rules import Rules
from log_check.rules.competition import Category
from log_check.rules.values import Who

# An entrant may choose these. Loggers fill their headers with defaults, so a category's name outweighs them.
_CHOICES = frozenset({"power", "qrp", "assisted", "transmitters", "mode", "bands", "overlay"})
_MOST_BANDS_APART = 2  # a longer list is likelier the bands that an all-band entry has used


def choose_categories(traits: Traits, rules: Rules) -> tuple[tuple[Category, ...], Note | None]:
    """All that an entry stands in. The first is the one that it is listed under, and scored by.

    An additional category takes no other away, unless the log names it and no other.
    """
    if apart := _each_band_apart(traits, rules):
        return apart, None
    named = [
        category for category in _named_by_code(traits, rules) if not contradictions(category.who, traits) - _CHOICES
    ]
    if named and all(category.additional for category in named) and not _is_an_overlay(named, traits):
        alone, note = _choose(traits, rules, named)
        return (alone,) if alone else (), note
    main, note = _choose(traits, rules, [category for category in rules.categories if not category.additional])
    known = within((main,), traits) if main else traits.settled()
    asked = [
        c
        for c in rules.categories
        if c.additional and (c in named or any(_spans(alias, traits) for alias in c.aliases))
    ]
    granted = [category for category in asked if not contradictions(category.who, known) - {"overlay"}]
    added = [
        c for c in rules.categories if c.additional and (c in granted or (fits(c.who, known) and _may_join(c, main)))
    ]
    if unsure := next((c for c in granted if c.who.max_age is not None and not traits.ages_known), None):
        note = note or _ages_unknown(unsure)
    if main is None:
        return tuple(added[::-1]), None if added else note
    refused = [c for c in (*_named_by_code(traits, rules), *asked) if c.additional and c not in added and not granted]
    refused = refused or _refused_overlays(known, added, rules)[:1]
    note = note or (_refused(refused[-1], main) if refused else None)
    # It is listed under the one that its headers describe. A year of birth or an overlay only adds a table.
    described = [c for c in added if c in granted or (c.who.max_age is None and main not in named)]
    described = [c for c in described if scores_as(c, main, rules) and not c.who.overlay]
    first = described[-1] if described else main
    return (first, *(category for category in (main, *added) if category is not first)), note


def _each_band_apart(traits: Traits, rules: Rules) -> tuple[Category, ...]:
    """One log may enter two single bands, if the rules let a call enter both."""
    if len(traits.bands) != _MOST_BANDS_APART or not rules.separate_logs:
        return ()
    # The headers' words may name either band's category.
    chosen = [
        choose_categories(structs.replace(traits, bands=(b,), words=()), rules)[0][:1] for b in traits.bands[::-1]
    ]
    apart = tuple(c for each in chosen for c in each if c.code in rules.separate_logs and len(c.bands or ()) == 1)
    return apart if len({category.code for category in apart}) == len(chosen) else ()


def _is_an_overlay(named: list[Category], traits: Traits) -> bool:
    """An overlay's word asks for its table beside the others, as it does in any header."""
    return all(category.who.overlay and fits(Who(overlay=category.who.overlay), traits) for category in named)


def _refused_overlays(traits: Traits, added: list[Category], rules: Rules) -> list[Category]:
    """Those whose word the log has to no effect; the nearest miss first."""
    granted = {"", *(category.who.overlay for category in added)}
    asked = [c for c in rules.categories if c.additional and (c.who.overlay or "") not in granted]
    misses = [(len(failed), c) for c in asked if "overlay" not in (failed := contradictions(c.who, traits))]
    return [category for _, category in sorted(misses, key=itemgetter(0))]


def _may_join(added: Category, main: Category | None) -> bool:
    """An entry of one band or tour is not an all-band one as well, unless it has asked to be by an overlay."""
    if main is None or added.who.overlay or not (main.bands or main.tours):
        return True
    return (added.bands, added.tours) == (main.bands, main.tours)


def scores_as(added: Category, main: Category, rules: Rules) -> bool:
    """Whether a log has one score in both."""
    has_limit = any(added.code in (limit.who.categories or ()) for limit in rules.limits)
    return (added.bands, added.modes, added.tours) == (main.bands, main.modes, main.tours) and not has_limit


def _choose(traits: Traits, rules: Rules, among: list[Category]) -> tuple[Category | None, Note | None]:
    """The category that the log names, if the entry may stand in it; otherwise the one that its headers describe.

    Rules list categories from the general to the special, so of several that fit, the last is taken.
    """
    by_code = [category for category in _named_by_code(traits, rules) if category in among]
    by_alias = [category for category in among if any(_spans(alias, traits) for alias in category.aliases)]
    allowed = [category for category in by_code if not contradictions(category.who, traits) - _CHOICES]
    allowed += [category for category in by_alias if not contradictions(category.who, traits)]
    settled = traits.settled()
    if allowed:
        # One with no conditions is entered by name alone, so SO-6H is 6H, though it names SO too.
        chosen = max(
            allowed, key=lambda c: (c.who.operators in (None, settled.operators), not c.who.conditions, among.index(c))
        )
        return chosen, _ages_unknown(chosen) if chosen.who.max_age is not None and not traits.ages_known else None
    fitting = [category for category in among if fits(category.who, settled)]
    possible = fitting[-1:] or [category for category in among if not contradictions(category.who, settled)]
    if not possible:
        return None, Note("category", tr("The entry fits no category, so its log is a check log."), public=True)
    if asked := [*by_alias, *by_code]:
        return possible[0], _refused(asked[-1], possible[0])
    return possible[0], None if fitting else _conditions_unknown(possible[0])


def _refused(asked: Category, chosen: Category) -> Note:
    message = tr(
        "The log asks for %(code)s, but does not meet its conditions; it stands in %(chosen_code)s.",
        code=asked.code,
        chosen_code=chosen.code,
    )
    return Note("category", message)


def _conditions_unknown(chosen: Category) -> Note:
    if chosen.who.max_age is not None:
        return _ages_unknown(chosen)
    return Note("category", tr("The log does not show that it meets the conditions of %(code)s.", code=chosen.code))


def _ages_unknown(chosen: Category) -> Note:
    message = tr(
        "The log does not show that it meets the conditions of %(code)s; check the years of birth.", code=chosen.code
    )
    return Note("category", message)


def find_category(text: str, rules: Rules) -> Category | None:
    """The category that a judge typed."""
    if not (words := split_words(text)):
        return None
    return next((c for c in rules.categories if words in map(split_words, (c.code, *c.aliases))), None)


def with_additional(category: Category, traits: Traits, rules: Rules) -> tuple[Category, ...]:
    """The category that a judge has given, and unless it is an additional one, those that the entry then fits."""
    known = within((category,), traits)
    added = (c for c in rules.categories if c.additional and fits(c.who, known) and _may_join(c, category))
    return (category,) if category.additional else (category, *added)


def within(categories: Sequence[Category], traits: Traits) -> Traits:
    """The traits of an entry that stands in these: its category says what the log did not."""
    if not categories:
        return traits.settled()
    keys = ("operators", "power", "qrp", "assisted", "transmitters", "mode", "women")
    stated = {key: value for c in categories[::-1] for key in keys if (value := getattr(c.who, key)) is not None}
    codes = tuple(category.code for category in categories)
    return structs.replace(traits, category=codes[0], categories=codes, **stated).settled()


def is_named(category: Category, traits: Traits) -> bool:
    """Whether the log asks for it by its code or an alias."""
    return any(_spans(name, traits) for name in (category.code, *category.aliases))


def _named_by_code(traits: Traits, rules: Rules) -> list[Category]:
    """Y-SOAB names that category alone, and not SOAB as well."""
    written = {word for header in traits.words for word in header}
    possible = (category for category in rules.categories if written.issuperset(split_words(category.code)))
    spans = [(category, span) for category in possible for span in _spans(category.code, traits)]
    return [category for category, span in spans if not any(span < other for _, other in spans)]


def _spans(name: str, traits: Traits) -> list[frozenset[tuple[int, int]]]:
    """The places, as header and word, where the name's words stand in a row. A lone letter must come first."""
    wanted = split_words(name)
    return [
        frozenset((header, at + step) for step in range(len(wanted)))
        for header, words in enumerate(traits.words)
        if not wanted or wanted[0] in words
        for at in range(1 if len(name) == 1 else len(words))
        if words[at : at + len(wanted)] == wanted
    ]
