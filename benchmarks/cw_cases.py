"""The simulated stations on which the CW check is measured."""

from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import get_args

from msgspec.structs import replace

from audio_check.simulation.conditions import Absence, Conditions
from audio_check.simulation.cw import simulate_cw
from audio_check.simulation.logs import invent_call, invent_qsos
from log_check.audio_records import AudioTerms

FIRST_MINUTE = 24_740_100
ABSENT_SHARE = 0.12
CUP = AudioTerms(exchange=("serial", "square"))
RRTC = AudioTerms(exchange=("report", "zone-or-code"), correspondent_required=True)
FIXED = AudioTerms(exchange=("report", "zone"))
SERIAL = AudioTerms(exchange=("report", "serial"))
HARD = Conditions(
    snr_db=(4, 26), wpm=(20, 42), hand_share=0.15, fading_db=8, crashes_a_minute=6, neighbours_a_minute=5,
    pile_up_share=0.3, repeat_share=0.15, absences=get_args(Absence),
)  # fmt: skip


@dataclass(frozen=True)
class Case:
    name: str
    terms: AudioTerms
    conditions: Conditions
    suffix: str = ".wav"
    a_minute: float = 2.0

    def record(self, folder: Path, count: int, seed: int):
        """Returns the log, the recording's path and the truth."""
        chance = Random(f"{self.name} {seed}")
        seed = chance.randrange(2**31)
        qsos = invent_qsos(
            invent_call(chance),
            count,
            self.terms.exchange,
            first_minute=FIRST_MINUTE,
            a_minute=self.a_minute,
            seed=seed,
        )
        absent = set(chance.sample(range(1, count + 1), round(ABSENT_SHARE * count)))
        path = folder / f"{seed}{self.suffix}"
        conditions = replace(self.conditions, lead_s=chance.uniform(20, 200))
        truth = simulate_cw(qsos, path, exchange=self.terms.exchange, absent=absent, seed=seed, conditions=conditions)
        return qsos, path, truth


def _case(name, terms, suffix=".wav", a_minute=2.0, **changes):
    return Case(name, terms, replace(HARD, **changes), suffix, a_minute)


CASES = (
    _case("Two radios, interleaved, MP3", CUP, ".mp3", 2.5, interleaved=True, drift_ppm=800),
    _case("Two radios, sidetone on both channels", RRTC, layout="centred", interleaved=True, sidetone_hz=520),
    _case("Two radios on one channel, AAC", SERIAL, ".m4a", layout="mono", interleaved=True, own_wpm=36),
    _case("Receiver left, sidetone right, clipped", FIXED, layout="split", overdrive_db=18, sidetone_hz=700),
    _case("Quiet sidetone, slow muting, WMA", CUP, ".wma", layout="mono", sidetone_db=8, mute_tail_s=0.5),
    _case("No muting", FIXED, layout="mono", muting="none", sidetone_db=18, sidetone_hz=800),
    _case("Everyone on the sidetone's pitch, AGC", RRTC, layout="mono", pitch_spread_hz=10, agc=True, pile_up_share=0),
    _case("Full break-in, no word gaps", SERIAL, layout="mono", muting="break-in", word_gap_dits=3, pile_up_share=0.7),
    _case("Hand keys, 15-24 WPM", CUP, a_minute=1, layout="mono", own_wpm=18, own_hand=0.13, wpm=(15, 24),
          hand_share=0.7),
    _case("40-50 WPM", RRTC, a_minute=3, layout="mono", own_wpm=48, wpm=(40, 50), hand_share=0, snr_db=(7, 26)),
    _case("Search and pounce only, 300 Hz filter", FIXED, layout="mono", search_share=1, passband_hz=300,
          pitch_spread_hz=80),
    _case("Storm and deep fading, 2 kHz filter", CUP, layout="mono", crashes_a_minute=30, fading_db=14,
          passband_hz=2000),
)  # fmt: skip


def at_snr(snr_db: float, terms: AudioTerms) -> Case:
    """Every correspondent at one level. Half of the QSOs answer a CQ, where the sidetone does not name the call."""
    return _case(f"{snr_db} dB", terms, layout="mono", snr_db=(snr_db, snr_db), search_share=0.5)


def with_sidetone_at(snr_db: float) -> Case:
    """The sidetone itself sinks into the noise of a receiver that is never muted."""
    return _case(f"sidetone {snr_db} dB", CUP, layout="mono", muting="none", sidetone_db=snr_db)
