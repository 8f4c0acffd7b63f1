"""A choice of entries, in words."""

from log_check.places.subjects import district_name
from log_check.problems import Text, joined, mark, tr
from log_check.rules.values import Who
from qsojudge.rules_text.clauses import Words, bands, clauses, countries, listed, not_countries

_WHO: dict[str, Words] = {
    "categories": mark("categories %(value)s"),
    "operators": {"single": mark("one operator"), "multi": mark("several operators"), "listener": mark("listeners")},
    "power": {"high": mark("high power"), "low": mark("low power")},
    "qrp": {True: "QRP", False: mark("not QRP")},
    "assisted": {True: mark("assisted"), False: mark("unassisted")},
    "transmitters": {
        "one": mark("one transmitter"),
        "two": mark("two transmitters"),
        "unlimited": mark("any number of transmitters"),
    },
    "mode": {"CW": "CW", "PH": "SSB", "MIXED": mark("mixed modes")},
    "bands": lambda value: tr("the log declares the band %(bands)s", bands=bands(value)),
    "overlay": mark("the log says %(value)s"),
    "women": {True: mark("women"), False: mark("men")},
    "max_age": mark("aged up to %(value)s in the contest's year"),
    "russian": {True: mark("Russian stations"), False: mark("stations outside Russia")},
    "countries": countries,
    "continents": mark("on the continents %(value)s"),
    "not_countries": not_countries,
    "not_continents": mark("not on the continents %(value)s"),
    "itu_regions": mark("in ITU Region %(value)s"),
    "citizen": {True: mark("Russian citizens"), False: mark("not Russian citizens")},
    "districts": lambda value: tr("districts: %(names)s", names=listed(map(district_name, value))),
    "min_rank": mark("sport rank %(value)s or higher"),
    "licence": mark("licence category %(value)s"),
    "sends_code": {True: mark("stations that send a code"), False: mark("stations that send no code")},
}


def whom(who: Who) -> Text:
    return joined(", ", *told) if (told := clauses(who, _WHO)) else tr("everyone")
