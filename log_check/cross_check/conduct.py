"""What a judge would notice in a log as a whole. It is only shown to the panel."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from log_check.calls import is_call, split_call
from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.entries.traits import fits
from log_check.logs.bands import band_name
from log_check.places import Places
from log_check.problems import tr
from log_check.records import format_minute
from log_check.results import Note
from log_check.scoring.bounds import band_changes
from log_check.scoring.operating_limits import lacks_transmitters
from log_check.scoring.totals import is_arctic

# Searching for stations moves along the band; six runs that keep returning to two frequencies are two CQs.
_ALTERNATING_RUNS = 6
_ALTERNATING_WITHIN_MIN = 15
_SAME_FREQUENCY_KHZ = 2


def conduct_notes(one: Competitor, sides: Sequence[Side], places: Places) -> Iterator[Note]:
    rules, limit = one.rules, one.rules.band_changes
    if one.is_listener or one.status != "classified":
        return
    if limit and fits(limit.who, one.traits) and (changes := max(band_changes(one, sides), default=0)) > limit.limit:
        yield Note("limit", tr("%(changes)s band changes; the limit is %(limit)s.", changes=changes, limit=limit.limit))
    if rules.conduct.one_cq_frequency and (start := _alternation_start(sides)):
        when, band = format_minute(start.minute), band_name(start.qso.band)
        message = tr(
            "From %(when)s the QSOs on %(band)s alternate between two frequencies, as with two CQs.",
            when=when,
            band=band,
        )
        yield Note("limit", message)
    if rules.frequencies.exact and 2 * [side.qso.frequency_khz for side in sides].count(None) > len(sides):
        yield Note("limit", tr("The log gives bands, not frequencies to 1 kHz."))
    by_call = places.locate(one.call).district if rules.conduct.sign_away_from_district else ""
    if by_call and "/" not in one.call and by_call != one.traits.place.district:
        yield Note("limit", tr("LOCATION is in another federal district than the call, which has no /digit."))
    if rules.distance.arctic_factor != 1 and one.declared.polar and not one.listed.arctic and not is_arctic(one):
        square = one.home_square or "?"
        message = tr(
            "The log claims POLAR, but the centre of its square %(square)s is not north of the Arctic "
            "Circle. If the station is, put yes in the entrant list's arctic column.",
            square=square,
        )
        yield Note("limit", message)
    yield from _crew_notes(one, sides, places)
    by_subject = any(table.by == "subject" for table in rules.teams)
    if by_subject and rules.drawn_teams and one.listed.team and not one.traits.place.subject:
        yield Note("limit", tr("The draw gives the team no federal subject, so it stands for none."))
    elif by_subject and not rules.drawn_teams and one.traits.place.russian and not one.traits.place.subject:
        yield Note("limit", tr("Neither LOCATION nor the call gives the federal subject; add it to the entrant list."))


def _crew_notes(one: Competitor, sides: Sequence[Side], places: Places) -> Iterator[Note]:
    conduct, crew = one.rules.conduct, [person for person in one.people if not person.coach]
    # One person may stand as a call on one line, and by name on another.
    count = max(len({person.call for person in crew} - {""}), len({person.name for person in crew} - {""}))
    most = 1 if one.traits.operators == "single" and not one.rules.drawn_teams else conduct.max_operators
    if most and count > most:
        yield Note(
            "limit", tr("The log lists %(count)s operators; its category allows %(most)s.", count=count, most=most)
        )
    used = len({side.qso.transmitter for side in sides} - {None})
    if (most := conduct.max_transmitters) and used > most:
        yield Note(
            "limit", tr("The log numbers %(used)s transmitters; the rules allow %(most)s.", used=used, most=most)
        )
    if any(fits(limit.who, one.traits) and lacks_transmitters(limit, sides) for limit in one.rules.limits):
        yield Note(
            "limit", tr("The log does not say which transmitter made each QSO, so its band changes are not checked.")
        )
    if conduct.citizens_only and one.traits.place.russian and not one.listed.citizen:
        calls = dict.fromkeys(
            split_call(call)[0] for call in (*(() if one.rules.drawn_teams else one.calls), *(p.call for p in crew))
        )
        if foreign := ", ".join(call for call in calls if is_call(call) and not places.locate(call).russian):
            message = tr(
                "The rules ask for Russian citizens, and %(foreign)s is a foreign "
                "call. See the entrant list's citizen column.",
                foreign=foreign,
            )
            yield Note("limit", message)


def _alternation_start(sides: Sequence[Side]) -> Side | None:
    by_band: dict[int, list[tuple[Side, float]]] = defaultdict(list)
    for side in sides:
        if side.qso.frequency_khz:
            by_band[side.qso.band].append((side, side.qso.frequency_khz))
    for on_band in by_band.values():
        runs = [next(run) for _, run in groupby(on_band, key=lambda pair: round(pair[1]))]
        for at in range(len(runs) - _ALTERNATING_RUNS + 1):
            stretch, khz = zip(*runs[at : at + _ALTERNATING_RUNS], strict=True)
            returns = all(abs(a - b) < _SAME_FREQUENCY_KHZ for a, b in zip(khz, khz[2:], strict=False))
            quickly = stretch[-1].minute - stretch[0].minute <= _ALTERNATING_WITHIN_MIN
            if returns and quickly and abs(khz[0] - khz[1]) > _SAME_FREQUENCY_KHZ:
                return runs[at][0]
    return None
