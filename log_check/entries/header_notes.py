"""What the panel is told of headers that could have given an entry another category."""

from collections.abc import Iterator, Sequence

from log_check.entries.categories import is_named
from log_check.entries.declaration import Declaration
from log_check.entries.traits import Traits, sends_location, usually_sent
from log_check.logs.bands import band_name
from log_check.problems import Text, joined, tr
from log_check.records import Header, Log
from log_check.results import Note
from log_check.rules import Rules
from log_check.rules.competition import Category

_LONGEST_QUOTE = 60


def header_notes(log: Log, said: Declaration, traits: Traits, chosen: Sequence[Category], rules: Rules) -> list[Note]:
    messages = [
        tr(
            "Line %(line)s, “%(written)s”, is not understood and does not affect the category.",
            line=header.line,
            written=_quoted(header),
        )
        for header in said.unread
    ]
    messages += [
        tr(
            "In line %(line)s, “%(written)s”, %(words)s is not understood and does not affect the category.",
            line=header.line,
            written=_quoted(header),
            words=words[:_LONGEST_QUOTE],
        )
        for header, words in said.half_read
    ]
    if chosen:
        messages += _disagreements(said, chosen[0], rules)
        messages += _unused_choices(said, traits, chosen, rules)
    if traits.operators == "single" and sends_location(log, rules):
        written = (log.header("LOCATION") or log.header("SECTION"))[:_LONGEST_QUOTE]
        messages.append(tr("The log sends its LOCATION, %(written)s, which is not taken for a code.", written=written))
    elif (
        chosen
        and chosen[0].who.sends_code
        and not is_named(chosen[0], traits)
        and (traits.operators != "multi" or sends_location(log, rules))
    ):
        sent = usually_sent([log], rules, "code")
        messages.append(
            tr("The log stands in %(code)s only because it sends %(sent)s.", code=chosen[0].code, sent=sent)
        )
    return [Note("category", message) for message in messages]


def _disagreements(said: Declaration, chosen: Category, rules: Rules) -> Iterator[Text]:
    for trait, first, second in said.at_odds:
        if any(getattr(category.who, trait, None) is not None for category in rules.categories):
            yield tr(
                "The headers “%(first)s” and “%(second)s” disagree; the entry stands in %(code)s.",
                first=_quoted(first),
                second=_quoted(second),
                code=chosen.code,
            )


def _unused_choices(said: Declaration, traits: Traits, chosen: Sequence[Category], rules: Rules) -> Iterator[Text]:
    """Bands or transmitters that the log declares and its category does not have, though others are set by them."""
    code, scored = chosen[0].code, {band for category in chosen for band in category.bands or ()}
    names_all = set(said.bands) >= set(rules.bands)
    if not names_all and not scored.issuperset(said.bands) and any(each.who.bands for each in rules.categories):
        bands = joined(", ", *map(band_name, said.bands))
        yield tr("The log declares %(bands)s, but stands in %(code)s.", bands=bands, code=code)
    if "one_band" in said.values and not (said.bands or scored) and any(each.who.bands for each in rules.categories):
        yield tr("The log enters a single band without naming it, and stands in %(code)s.", code=code)
    has_several = traits.operators == "multi" and traits.transmitters not in (None, "one")
    is_special = any(each.who.transmitters or each.who.overlay or each.who.sends_code for each in chosen)
    if has_several and not is_special and any(each.who.transmitters for each in rules.categories):
        yield tr("The log declares several transmitters, but stands in %(code)s.", code=code)


def _quoted(header: Header) -> str:
    return f"{header.key}: {header.value[:_LONGEST_QUOTE]}"
