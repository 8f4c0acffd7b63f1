"""The phone recordings that the benchmark listens to: the two shared ones, and our own simulations."""

import csv
import random
import string
from pathlib import Path
from typing import NamedTuple

import msgspec

from audio_check.simulation.phone import Conditions, SimulatedQso, simulate_phone
from audio_check.simulation.phone_voices import Voice
from benchmarks.common import SHARED_DATA
from log_check.reader import read_log
from log_check.records import FieldKind, Qso
from log_check.rules import load_rules

SHARED = {"ssb-english": "en", "ssb-russian": "ru"}

_FIRST_MINUTE = 25_000_000
_ABSENT_SHARE = 0.25
_PREFIXES = {
    "en": ("DL", "OK", "SP", "G", "F", "HA", "YO", "LZ", "OH", "EA", "IK", "UA", "RA", "9A", "S5", "PA"),
    "ru": ("UA", "RA", "RV", "RW", "RK", "RN", "RU", "RX", "RZ", "UB", "R", "EW", "UN"),
}


class Plan(NamedTuple):
    language: str
    exchange: tuple[FieldKind, ...]
    conditions: Conditions
    qsos: int = 32


class Truth(NamedTuple):
    kind: str  # "present", or the kind of absence
    searching: bool
    start_s: float
    end_s: float


class Case(NamedTuple):
    name: str
    language: str
    audio: Path
    qsos: list[Qso]
    exchange: tuple[FieldKind, ...]
    truth: dict[int, Truth]  # by line


PLANS = {
    "en-quiet-own-voice": Plan(
        "en", ("report", "serial"), Conditions(own_over_hiss_db=0, own_voice=Voice("flite", "slt", 1.1, 1.1))
    ),
    "en-two-radios-agc": Plan(
        "en",
        ("report", "zone"),
        Conditions(layout="two-radios", receiver="agc", own_over_hiss_db=6, own_voice=Voice("flite", "rms", 1.15)),
    ),
    "en-never-muted": Plan(
        "en",
        ("report", "zone"),
        Conditions(receiver="open", own_over_hiss_db=22, search_share=0.4, own_voice=Voice("espeak-ng", "en-us+m3")),
    ),
    "ru-child": Plan("ru", ("age", "serial"), Conditions(own_voice=Voice("festival", "msu_ru_nsh_clunits", pitch=1.2))),
    "ru-split-channels": Plan(
        "ru",
        ("serial", "square"),
        Conditions(layout="split", own_voice=Voice("festival", "msu_ru_nsh_clunits", pitch=0.92)),
    ),
    "both-languages": Plan("both", ("report", "serial"), Conditions(own_over_hiss_db=10)),
    "ru-machine-voice": Plan("ru", ("age", "serial"), Conditions(own_voice=Voice("espeak-ng", "ru+m3", 0.9)), qsos=12),
}


def simulated_case(name: str, seed: int, folder: Path) -> Case:
    """Synthesis is slow, so the recording is kept in `folder`."""
    plan = PLANS[name]
    rng = random.Random(f"{name} {seed}")
    qsos = make_log(plan.qsos, plan.language, plan.exchange, rng)
    audio, kept = folder / f"{name}-{seed}.mp3", folder / f"{name}-{seed}.json"
    if not kept.is_file():
        folder.mkdir(parents=True, exist_ok=True)
        absent = rng.sample([qso.line for qso in qsos], round(_ABSENT_SHARE * plan.qsos))
        placed = simulate_phone(
            qsos, audio, absent=absent, seed=rng.getrandbits(32), language=plan.language, conditions=plan.conditions
        )
        kept.write_bytes(msgspec.json.encode(placed))
    placed = msgspec.json.decode(kept.read_bytes(), type=list[SimulatedQso])
    truth = {each.line: Truth(each.truth, each.searching, each.start_s, each.end_s) for each in placed}
    return Case(name, plan.language, audio, qsos, plan.exchange, truth)


def make_log(count: int, language: str, exchange: tuple[FieldKind, ...], rng: random.Random) -> list[Qso]:
    """Fictional QSOs, two or three a minute."""
    own_call = _call(language, rng)
    own = _fields(rng) | {"serial": ""}
    first_serial = rng.choice((1, 1, 85, 240))
    qsos = []
    for index in range(count):
        sent = own | {"serial": f"{first_serial + index:03}"}
        received = _fields(rng)
        qsos.append(
            Qso(
                file="simulated.log",
                line=index + 1,
                minute=_FIRST_MINUTE + int(index / 2.7),
                frequency_khz=None,
                band=rng.choice((20, 20, 40)),
                mode="PH",
                own_call=own_call,
                sent=tuple(sent[kind] for kind in exchange),
                call=_call(language, rng) + ("/P" if rng.random() < 0.05 else ""),
                received=tuple(received[kind] for kind in exchange),
            )
        )
    return qsos


def shared_case(name: str) -> Case:
    folder = SHARED_DATA / "recordings" / name
    rules = load_rules((folder / "rules.txt").read_text(encoding="utf-8").strip())
    qsos = list(read_log(next(folder.glob("*.log")), rules).qsos)
    with (folder / "truth.tsv").open(encoding="utf-8") as file:
        truth = {
            int(row["line"]): Truth(row["truth"], row["style"] == "search", float(row["start_s"]), float(row["end_s"]))
            for row in csv.DictReader(file, delimiter="\t")
        }
    return Case(name, SHARED[name], next(folder.glob("*.mp3")), qsos, rules.audio_terms().exchange, truth)


def _call(language: str, rng: random.Random) -> str:
    suffix = "".join(rng.choices(string.ascii_uppercase, k=rng.choice((1, 2, 2, 3, 3, 3))))
    return f"{rng.choice(_PREFIXES.get(language, _PREFIXES['ru']))}{rng.randrange(10)}{suffix}"


def _fields(rng: random.Random) -> dict[str, str]:
    return {
        "report": "59",
        "serial": f"{rng.randint(1, 150):03}",
        "zone": str(rng.choice((18, 19, 27, 28, 29, 30, 31))),
        "age": str(rng.randint(10, 19)),
        "square": f"{rng.choice(('KO', 'LO', 'KN', 'MO'))}{rng.randrange(100):02}",
    }
