"""Whole stations drawn at random: the rules, the habits, the band and the shack, in any combination."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from random import Random

from msgspec import Struct
from msgspec.structs import replace

from audio_check.simulation.conditions import Absence, Conditions, Layout, Muting, Phone
from audio_check.simulation.hardships import HARDSHIPS
from audio_check.simulation.logs import invent_call, invent_qsos
from audio_check.simulation.operating import Operation, Simulated, operate
from audio_check.simulation.voices.synthesis import Voice
from log_check.audio_records import AudioTerms
from log_check.records import FieldKind, Qso, minute_of

FIRST_MINUTE = minute_of("2017-01-14 15:00")  # any would do; this is the start of the 2017 Cup
_MOVED_SHARE = 0.05  # of the changes of band
_EXCHANGES: tuple[tuple[FieldKind, ...], ...] = (
    ("serial", "square"),
    ("serial", "square"),
    ("report", "zone-or-code"),
    ("report", "zone"),
    ("report", "zone"),
    ("report", "serial"),
    ("report", "serial", "region"),
    ("report", "code"),
)
_PHONE_EXCHANGES = (*_EXCHANGES, ("report", "serial"), ("age", "serial"))
_MIXED_SHARE = 0.15  # of the phone stations, which work CW on one of their bands
# How many stations in ten have each.
_LAYOUTS: Counter[Layout] = Counter({"two-radios": 3, "mono": 5, "split": 1, "centred": 1})
_MUTINGS: Counter[Muting] = Counter({"message": 7, "break-in": 2, "none": 1})  # likewise
_ABSENCES: tuple[Absence, ...] = (  # the first three twice as often as the others
    *("never-made", "heard-not-worked", "other-station-worked") * 2,
    "called-in-vain",
    "one-letter-off",
)


class Station(Struct, frozen=True):
    path: Path
    qsos: list[Qso]
    terms: AudioTerms
    truth: list[Simulated]
    conditions: Conditions


class Sources(Struct, frozen=True):
    """The real sound that simulated stations draw on."""

    backdrop: tuple[Path, ...] = ()  # off-air noise and speech
    speakers: tuple[Path, ...] = ()  # folders of recorded words
    recorded_share: float = 0.75  # of the stations' own voices
    synthesisers: tuple[Voice, ...] = ()


_NO_SOURCES = Sources()


def draw_station(
    seed: str,
    folder: Path,
    *,
    count: int,
    absent_share: float,
    sources: Sources = _NO_SOURCES,
    mode: str = "cw",
    hardships: Sequence[str] = (),
) -> Station:
    """Write the recording of a station with `count` logged QSOs. `mode` is "cw" or "phone"."""
    station, operation = plan_station(seed, folder, count, absent_share, sources, mode, hardships)
    operation.write(station.path)
    return station


def plan_station(
    seed: str,
    folder: Path,
    count: int,
    absent_share: float,
    sources: Sources,
    mode: str,
    hardships: Sequence[str] = (),
    exchange: tuple[FieldKind, ...] = (),
) -> tuple[Station, Operation]:
    chance = Random(seed)
    exchange = exchange or chance.choice(_EXCHANGES if mode == "cw" else _PHONE_EXCHANGES)
    conditions = draw_conditions(chance, sources.backdrop)
    if mode != "cw":
        conditions = for_phone(conditions, sources, chance)
    for name in hardships:
        conditions = HARDSHIPS[name](conditions, Random(f"{seed} {name}"))
    if conditions.interleaved and conditions.search_share > 0.5:  # nobody searches on two radios at once
        conditions = replace(conditions, interleaved=False)
    a_minute = chance.uniform(1.8, 3.5) * (1.6 if conditions.interleaved else 1)
    qsos = invent_qsos(
        invent_call(chance), count, exchange, first_minute=FIRST_MINUTE, a_minute=a_minute, seed=chance.getrandbits(31)
    )
    qsos = _varied(qsos, exchange, chance)
    if mode != "cw":
        cw_band = 40 if chance.random() < _MIXED_SHARE else None
        qsos = [qso if qso.band == cw_band else _by_phone(qso, exchange) for qso in qsos]
    absent = {qso.line for qso in qsos if chance.random() < absent_share}
    suffix = chance.choice((".wav", ".wav", ".wav", ".mp3"))
    path = folder / f"{seed}{'.wav' if conditions.header_error else suffix}"
    operation = operate(qsos, exchange, absent, chance.getrandbits(31), conditions)
    terms = AudioTerms(exchange=exchange if chance.random() < 0.85 else ())
    logged = _logged(qsos, operation.truth, conditions, chance)
    return Station(path, logged, terms, operation.truth, conditions), operation


def draw_conditions(chance: Random, backdrop: tuple[Path, ...] = ()) -> Conditions:
    between, pick = chance.uniform, chance.choice

    def sometimes(share: float, low: float, high: float, otherwise: float = 0.0) -> float:
        return between(low, high) if chance.random() < share else otherwise

    layout = pick(list(_LAYOUTS.elements()))
    echo_s = sometimes(0.25 * (layout == "mono"), 0.15, 0.5)
    muting = pick(list(_MUTINGS.elements()))
    weakest_db = between(2, 12) + 4 * bool(echo_s)
    wpm = pick((between(26, 38),) * 5 + (between(18, 26), between(38, 46)))
    return Conditions(
        layout=layout,
        rate_hz=pick((8000, 8000, 8000, 11_025)),
        lead_s=between(10, 100),
        drift_ppm=sometimes(0.3, -800, 800),
        overdrive_db=sometimes(0.2, 3, 18),
        crosstalk_db=sometimes(0.3, 25, 60, 120),
        echo_s=echo_s,
        echo_db=between(-15, -4),
        own_wpm=wpm,
        own_hand=sometimes(0.1, 0.04, 0.14),
        sidetone_hz=between(450, 850),
        sidetone_db=between(14 if muting == "none" else 6, 28),
        sidetone_harmonics=sometimes(0.25, 0.2, 1),
        sidetone_apart_hz=sometimes(0.5 * (layout == "two-radios"), -120, 120),
        adjust_share=sometimes(0.3, 0.01, 0.08),
        dropout_share=sometimes(0.08, 0.002, 0.01),
        muting=muting,
        mute_lead_s=pick((between(-0.01, 0.004), between(0, 0.05))),
        mute_tail_s=pick((between(0.01, 0.15), between(0.01, 0.15), between(0.1, 0.6))),
        mute_db=between(18, 60),
        passband_hz=pick((between(300, 500), between(500, 900), between(500, 900), between(900, 2700))),
        agc=chance.random() < 0.6,
        agc_db_a_s=15 * 15 ** chance.random(),
        word_gap_dits=pick((7, 7, 7, 6, 5) * 3 + (3,)),
        search_share=pick((0, between(0.1, 0.6), between(0.1, 0.6), between(0.5, 1))),
        interleaved=chance.random() < {"two-radios": 0.7, "centred": 0.4, "mono": 0.04, "split": 0}[layout],
        hurries=False,
        pause_s=(between(0.02, 0.3), between(0.4, 1.3)),
        idle_share=between(0.3, 1),
        unsigned_share=between(0, 0.7),
        miscopy_share=between(0, 0.3),
        lost_share=between(0, 0.45),
        tuning_share=pick((0, between(0.2, 1), between(0.2, 1))),
        impatient_share=sometimes(0.5, 0, 0.5),
        chatty_share=between(0, 0.6),
        slip_share=between(0, 0.06),
        snr_db=(weakest_db, between(20, 32)),
        wpm=(wpm * 0.75, min(50, wpm * 1.25)),
        pitch_spread_hz=pick((between(5, 40), between(40, 120), between(80, 200))),
        hand_share=between(0, 0.25),
        fading_db=between(0, 10),
        scatter=pick((0, between(0, 1), 1)),
        flutter_share=sometimes(0.5, 0, 0.2),
        inaudible_share=sometimes(0.1, 0.03, 0.2),
        carriers_a_minute=sometimes(0.6, 0, 1.5),
        busy_neighbours=sometimes(0.75, 0.3, 3),
        backdrop=tuple(chance.sample(backdrop, min(2, len(backdrop)))) if chance.random() < 0.4 else (),
        backdrop_db=between(-6, 8),
        crashes_a_minute=between(0, 5) ** 2,
        neighbours_a_minute=between(0, 5),
        pile_up_share=between(0, 0.7),
        repeat_share=between(0.03, 0.25),
        absences=_ABSENCES,
    )


def for_phone(conditions: Conditions, sources: Sources, chance: Random) -> Conditions:
    """A transceiver cannot listen while it sends speech, so an open receiver is a second one, and rare."""
    between, pick = chance.uniform, chance.choice
    is_open = conditions.muting == "none" and chance.random() < 0.6
    phone = Phone(
        languages=pick((("en",),) * 5 + (("ru",),) * 4 + (("ru", "en"),)),
        speakers=sources.speakers,
        synthesisers=sources.synthesisers,
        recorded_share=sources.recorded_share,
        crew=pick((1, 1, 2, 2, 3)),
        has_keyer=chance.random() < 0.4,
        own_speed=between(0.95, 1.5),
        own_db=between(14 if is_open else 0, 24),
        shack_db=between(-64, -28),
        is_filtered=chance.random() < 0.6,
        snr_db=(between(2, 12) + 3 * bool(conditions.echo_s), between(16, 30)),
        mistuning_hz=between(5, 45),
        passband_hz=(between(120, 400), between(2100, 3100)),
        gain_db=between(0, 16),
    )
    return replace(
        conditions,
        phone=phone,
        muting="none" if is_open else "message",
        mute_lead_s=pick((between(-0.05, 0.02), between(0, 0.15), between(0, 0.3))),
        mute_tail_s=pick((between(0.02, 0.2), between(0.1, 0.5))),
        pause_s=(between(0.05, 0.4), between(0.5, 1.3)),
        overdrive_db=conditions.overdrive_db / 2,
        dropout_share=0.0,
        tuning_share=conditions.tuning_share / 2,
        backdrop_db=conditions.backdrop_db - 5,
        lost_share=conditions.lost_share * 0.7,
        miscopy_share=conditions.miscopy_share * 0.7,
    )


def _by_phone(qso: Qso, exchange: tuple[FieldKind, ...]) -> Qso:
    sent, received = (
        tuple("59" if kind == "report" else value for kind, value in zip(exchange, values, strict=True))
        for values in (qso.sent, qso.received)
    )
    return replace(qso, mode="PH", sent=sent, received=received)


def _varied(qsos: list[Qso], exchange: tuple[FieldKind, ...], chance: Random) -> list[Qso]:
    """Later in a contest the serials are longer, and now and then a station is worked on both bands in a row."""
    first_serial, varied = chance.choice((0, 0, 80, 950)), []
    for before, qso in pairwise([qsos[0], *qsos]):
        fields = zip(exchange, qso.sent, strict=True)
        sent = tuple(f"{int(value) + first_serial:03}" if kind == "serial" else value for kind, value in fields)
        is_moved = before.band != qso.band and chance.random() < _MOVED_SHARE
        varied.append(replace(qso, sent=sent, call=before.call if is_moved else qso.call))
    return varied


def _logged(qsos: list[Qso], truth: list[Simulated], conditions: Conditions, chance: Random) -> list[Qso]:
    """The log as the operator's computer stamped it, in the order of the stamps. Each line keeps its number."""
    point, looseness_s = chance.choice((0.3, 0.7, 1.0, 1.0)), chance.choice((0,) * 9 + (40,))
    stamps_s = {each.line: each.start_s + point * (each.end_s - each.start_s) + chance.uniform(-1, 1) for each in truth}
    step_min, logged = conditions.log_step_min, []
    rounding_s = chance.choice((0, 30 * step_min)) if step_min > 1 else 0  # down, or to the nearest
    for qso in sorted(qsos, key=lambda qso: stamps_s[qso.line]):
        error_s = chance.uniform(-1, 1) * (110 if chance.random() < conditions.slip_share / 3 else looseness_s)
        log_s = stamps_s[qso.line] / (1 - conditions.drift_ppm / 1e6) - conditions.lead_s + error_s
        logged.append(replace(qso, minute=FIRST_MINUTE + int((log_s + rounding_s) // (60 * step_min)) * step_min))
    return logged
