"""When and where a QSO may be made, and what confirms it."""

from collections.abc import Iterator
from typing import Any

from log_check.problems import Text, joined, mark, tr
from log_check.records import format_minute
from log_check.rules import Rules
from qsojudge.rules_text.clauses import Words, bands, clauses, listed, named, scope, sentence
from qsojudge.rules_text.who import whom

FIELDS = {
    "report": mark("report"),
    "serial": mark("serial number"),
    "square": mark("square of four characters"),
    "locator": mark("locator of six characters"),
    "zone": mark("ITU zone"),
    "cq-zone": mark("CQ zone"),
    "code": mark("code of a team or a society"),
    "subject": mark("federal subject"),
    "region": mark("region"),
    "age": mark("age"),
    "power": mark("power"),
    "year": mark("year of the first licence"),
}
_BEYOND = {"report": mark("a breach is shown to the panel"), "zero": mark("QSOs in breach score nothing")}
_FREQUENCIES: dict[str, Words] = {
    "allowed": lambda value: joined(
        "; ",
        *(tr("%(mode)s only in %(segments)s kHz", mode=mode, segments=_segments(each)) for mode, each in value.items()),
    ),
    "forbidden": lambda value: tr("no QSOs in %(segments)s kHz", segments=_segments(value)),
    "forbidden_edges": mark("nor on those edges"),
    "exact": mark("logs must give exact frequencies"),
}
_FORM: dict[str, Words] = {
    "kind": None,
    "width": mark("characters: %(value)s"),
    "values": mark("one of %(value)s"),
    "aliases": lambda value: listed(f"{written} → {meant}" for written, meant in value.items()),
}
_REPEATS: dict[str, Words] = {
    "once_per": lambda value: (
        tr("a station may be worked any number of times")
        if value is False
        else tr("a station counts once %(scope)s", scope=scope(value))
    ),
    "gap_min": mark("at least %(value)s min between two QSOs with it"),
    "gap_per": lambda value: tr("that gap is kept %(scope)s", scope=scope(value)),
    "after": {
        "counted": mark("a QSO that did not count may be made again"),
        "logged": mark("even a QSO that did not count makes the next a repeat"),
    },
}
_CROSS_CHECK: dict[str, Words] = {
    "tolerance_min": mark("the times in the two logs may differ by %(value)s min"),
    "exchange_error_costs": {
        "both": mark("a miscopied exchange costs both stations the QSO"),
        "copier": mark("a miscopied exchange costs only the station that miscopied it"),
    },
    "call_error_costs": {
        "both": mark("a busted call costs both stations the QSO"),
        "copier": mark("a busted call costs only the station that busted it"),
    },
    "wrong_exchange_points": mark("points kept for a QSO with a miscopied exchange: %(value)s"),
    "compare_reports": mark("reports are not compared"),
    "compare_modes": mark("the two logs may give different modes"),
    "compare_calls": {
        "place": mark("a suffix that names no place, such as /P, may be left out of a call"),
        "home": mark("a prefix or a suffix makes no other station"),
    },
    "busted_call_penalty": mark("the penalty for a busted call is the QSO's points × %(value)s"),
    "not_in_log_penalty": mark("the penalty for a QSO that is not in the other log is its points × %(value)s"),
    "wrong_exchange_penalty": mark("the penalty for a miscopied exchange is the QSO's points × %(value)s"),
}
_NO_LOG: dict[str, Words] = {
    "other_logs": mark("the call must be in other logs, at least %(value)s"),
    "subjects": mark("from different federal subjects, at least %(value)s"),
    "foreign_countries_as_subjects": mark("a foreign country counts as a subject"),
    "region_must_fit": mark("the region must be one of its country's"),
    "points": mark("points: %(value)s"),
    "odd_exchange": {
        "report": mark("an exchange that the other logs contradict is shown to the panel"),
        "zero": mark("an exchange that the other logs contradict loses the QSO"),
    },
}
_BAND_CHANGES: dict[str, Words] = {"who": None, "limit": mark("band changes, at most %(value)s"), "beyond": _BEYOND}
_LIMITS: dict[str, Words] = {
    "who": None,
    "operating_min": mark("at most %(value)s min on the air"),
    "off_min": mark("a break is at least %(value)s min"),
    "breaks": mark("breaks, at most %(value)s"),
    "stay_min": mark("at least %(value)s min on a band"),
    "stay_in_mode": mark("a change of mode is a change too"),
    "multiplier_signal": mark("a second signal may work new multipliers"),
    "changes_per_hour": mark("band changes in a clock hour, at most %(value)s"),
    "per_transmitter": mark("for each transmitter"),
    "past_changes": mark("after a change too many, only the QSOs off the last lawful band are in breach"),
    "frequencies": lambda value: joined("; ", *clauses(value, _FREQUENCIES)),
    "beyond": _BEYOND,
}
_CONDUCT: dict[str, Words] = {
    "one_cq_frequency": mark("calling CQ on two frequencies of a band"),
    "sign_away_from_district": mark("operating from another district with no / in the call"),
    "max_operators": mark("more operators than %(value)s"),
    "max_transmitters": mark("more transmitters than %(value)s"),
    "citizens_only": mark("a foreign operator at a Russian station"),
}
_REMOVAL: dict[str, Words] = {
    "struck_percent": mark("over %(value)s%% of the QSOs are struck"),
    "dupes_are_struck": mark("dupes count as struck"),
    "serial_faults_percent": mark("over %(value)s%% of the serials are skipped or sent twice"),
}


def on_the_air(rules: Rules) -> Iterator[Text]:
    for number, tour in enumerate(rules.tours, 1):
        start, end = format_minute(tour.minutes[0]), format_minute(tour.minutes[-1])
        span = tr("from %(start)s to %(end)s UTC", start=start, end=end.removeprefix(start[:11]))
        yield sentence(tour.name or tr("Tour %(number)s", number=number), span)
    yield sentence(tr("bands"), bands(rules.bands))
    yield sentence(tr("modes"), listed(mode.replace("PH", "SSB") for mode in rules.modes))
    yield from map(sentence, clauses(rules.frequencies, _FREQUENCIES))
    fields = (joined(" / ", *(named(FIELDS, form.kind) for form in field.forms)) for field in rules.fields)
    yield sentence(tr("the exchange"), listed(fields))
    for form in (form for forms in rules.exchange_forms for form in forms):
        if told := clauses(form, _FORM):
            yield sentence(named(FIELDS, form.kind), *told)


def what_counts(rules: Rules) -> Iterator[Text]:
    gap = ("gap_per",) if rules.repeats.gap_min else ()
    yield sentence(tr("repeats"), *clauses(rules.repeats, _REPEATS, ("once_per", "after", *gap)))
    always = ("tolerance_min", "exchange_error_costs", "call_error_costs")
    yield from map(sentence, clauses(rules.cross_check, _CROSS_CHECK, always))
    if rules.no_log:
        yield sentence(
            tr("a QSO with a station that sent no log counts"), *clauses(rules.no_log, _NO_LOG, ("odd_exchange",))
        )
    else:
        yield sentence(tr("a QSO with a station that sent no log does not count"))
    for country, codes in rules.regions.items():
        yield sentence(tr("the regions of %(country)s", country=country), listed(codes))


def limits(rules: Rules) -> Iterator[Text]:
    if changes := rules.band_changes:
        yield sentence(whom(changes.who), *clauses(changes, _BAND_CHANGES, ("beyond",)))
    for limit in rules.limits:
        always = ("beyond", "off_min") if limit.operating_min else ("beyond",)
        yield sentence(whom(limit.who), *clauses(limit, _LIMITS, always))
    if told := clauses(rules.conduct, _CONDUCT):
        yield sentence(tr("the panel is told of"), *told)
    if told := clauses(rules.removal, _REMOVAL):
        yield sentence(tr("an entry is disqualified if"), *told)


def _segments(segments: Any) -> str:
    return ", ".join(f"{low:.10g}–{high:.10g}" for low, high in segments)
