"""Countries' names in the site's languages. Results give them in English, as `cty.dat` spells them."""

from functools import cache

from babel import Locale

from site_gen.language import Language, mark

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
