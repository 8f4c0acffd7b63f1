"""Countries' names in the site's languages. Results give them in English, as `cty.dat` spells them."""

from collections.abc import Sequence
from functools import cache

from babel import Locale
from msgspec.structs import replace

from log_check.problems import Text, mark
from log_check.results import Results
from site_gen.text.language import Language

# Unicode's locale data names most countries in every language. These it knows under another English name.
_CODES = {
    "Aland Islands": "AX",
    "Bosnia-Herzegovina": "BA",
    "Brunei Darussalam": "BN",
    "Cote d'Ivoire": "CI",
    "Curacao": "CW",
    "Czech Republic": "CZ",
    "DPR of Korea": "KP",
    "Dem. Rep. of the Congo": "CD",
    "Fed. Rep. of Germany": "DE",
    "Kingdom of Eswatini": "SZ",
    "Myanmar": "MM",
    "Republic of Korea": "KR",
    "Republic of Kosovo": "XK",
    "Republic of South Sudan": "SS",
    "Republic of the Congo": "CG",
    "Reunion Island": "RE",
    "Slovak Republic": "SK",
    "The Gambia": "GM",
    "US Virgin Islands": "VI",
    "United States of America": "US",
}
# DXCC entities that it does not know, and that send logs often enough to be in our catalogue.
_ENTITIES = frozenset(
    (
        mark("Alaska"),
        mark("Asiatic Russia"),
        mark("Asiatic Turkey"),
        mark("Azores"),
        mark("Balearic Islands"),
        mark("Corsica"),
        mark("Crete"),
        mark("Dodecanese"),
        mark("East Malaysia"),
        mark("England"),
        mark("European Russia"),
        mark("European Turkey"),
        mark("Franz Josef Land"),
        mark("Hawaii"),
        mark("Hong Kong"),
        mark("Kaliningrad"),
        mark("Madeira Islands"),
        mark("Northern Ireland"),
        mark("Sardinia"),
        mark("Scotland"),
        mark("Sicily"),
        mark("Svalbard"),
        mark("Wales"),
        mark("West Malaysia"),
    )
)


def country_name(name: str, language: Language) -> str:
    """The catalogue comes first, so that a committee can name any country its own way."""
    translated = language.text({"en": name})
    if translated != name or name in _ENTITIES or language.code == "en":
        return translated
    return str(language.locale.territories.get(_codes().get(name), name))


@cache
def _codes() -> dict[str, str]:
    return {name: code for code, name in Locale("en").territories.items()} | _CODES


def with_country_names(results: Results, languages: Sequence[Language]) -> Results:
    """The tables and the teams of countries, named in each language."""

    def named(text: Text, country: str) -> Text:
        return text | {each.code: each.text(text).replace(country, country_name(country, each)) for each in languages}

    countries = {entry.country for entry in results.entries}
    tables = (replace(t, title=named(t.title, t.country)) if t.country else t for t in results.tables)
    team_tables = (
        replace(t, rows=tuple(replace(r, name=named(r.name, r.key)) if r.key in countries else r for r in t.rows))
        for t in results.team_tables
    )
    return replace(results, tables=tuple(tables), team_tables=tuple(team_tables))
