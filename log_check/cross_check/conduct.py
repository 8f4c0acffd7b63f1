"""What a judge would notice in a log as a whole. It is only shown to the panel."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from log_check.calls import is_call, split_call
from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.entries.traits import fits
from log_check.places import Places
from log_check.problems import both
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
        yield _limit(
            f"{changes} band changes; the limit is {limit.limit}.",
            f"Переходов между диапазонами: {changes} при пределе {limit.limit}.",
        )
    if rules.conduct.one_cq_frequency and (start := _alternation_start(sides)):
        when, band = format_minute(start.minute), start.qso.band
        en = f"From {when} the QSOs on {band} m alternate between two frequencies, as with two CQs."
        yield _limit(en, f"С {when} связи на {band} м чередуются между двумя частотами, как при двух общих вызовах.")
    if rules.frequencies.exact and 2 * sum(side.qso.frequency_khz is None for side in sides) > len(sides):
        yield _limit(
            "The log gives bands, not frequencies to 1 kHz.",
            "В отчёте указаны диапазоны, а не частоты с точностью до 1 кГц.",
        )
    by_call = places.locate(one.call).district if rules.conduct.sign_away_from_district else ""
    if by_call and "/" not in one.call and by_call != one.traits.place.district:
        en = "LOCATION is in another federal district than the call, which has no /digit."
        yield _limit(en, "LOCATION относится к другому федеральному округу, а позывной указан без дроби с цифрой.")
    if rules.distance.arctic_factor != 1 and one.declared.polar and not one.listed.arctic and not is_arctic(one):
        square = one.home_square or "?"
        yield _limit(
            f"The log claims POLAR, but the centre of its square {square} is not north of the Arctic Circle. "
            "If the station is, put yes in the entrant list's arctic column.",
            f"В отчёте заявлено POLAR, но центр квадрата {square} не севернее полярного круга. "
            "Если станция за ним, поставьте «да» в столбце «заполярье» списка участников.",
        )
    yield from _crew_notes(one, sides, places)
    by_subject = any(table.by == "subject" for table in rules.teams)
    if by_subject and rules.drawn_teams and one.listed.team and not one.traits.place.subject:
        en = "The draw gives the team no federal subject, so it stands for none."
        yield _limit(en, "В жеребьёвке не указан субъект РФ, поэтому команда не выступает ни за какой.")
    elif by_subject and not rules.drawn_teams and one.traits.place.russian and not one.traits.place.subject:
        en = "Neither LOCATION nor the call gives the federal subject; add it to the entrant list."
        yield _limit(en, "Субъект РФ не определяется ни по LOCATION, ни по позывному; укажите его в списке участников.")


def _crew_notes(one: Competitor, sides: Sequence[Side], places: Places) -> Iterator[Note]:
    conduct, crew = one.rules.conduct, [person for person in one.people if not person.coach]
    # One person may stand as a call on one line, and by name on another.
    count = max(len({person.call for person in crew} - {""}), len({person.name for person in crew} - {""}))
    most = 1 if one.traits.operators == "single" and not one.rules.drawn_teams else conduct.max_operators
    if most and count > most:
        en = f"The log lists {count} operators; its category allows {most}."
        yield _limit(en, f"В отчёте указано операторов: {count}, а группа допускает {most}.")
    used = len({side.qso.transmitter for side in sides} - {None})
    if (most := conduct.max_transmitters) and used > most:
        en = f"The log numbers {used} transmitters; the rules allow {most}."
        yield _limit(en, f"В отчёте пронумеровано передатчиков: {used}, а правила допускают {most}.")
    if any(fits(limit.who, one.traits) and lacks_transmitters(limit, sides) for limit in one.rules.limits):
        en = "The log does not say which transmitter made each QSO, so its band changes are not checked."
        yield _limit(en, "В отчёте не указано, каким передатчиком проведена связь, поэтому переходы не проверены.")
    if conduct.citizens_only and one.traits.place.russian and not one.listed.citizen:
        calls = dict.fromkeys(
            split_call(call)[0] for call in (*(() if one.rules.drawn_teams else one.calls), *(p.call for p in crew))
        )
        if foreign := ", ".join(call for call in calls if is_call(call) and not places.locate(call).russian):
            yield _limit(
                f"The rules ask for Russian citizens, and {foreign} is a foreign call. "
                "See the entrant list's citizen column.",
                f"Правила требуют гражданства РФ, а {foreign} — иностранный позывной. "
                "См. столбец «гражданин РФ» списка участников.",
            )


def _limit(en: str, ru: str) -> Note:
    return Note("limit", both(en, ru))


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
