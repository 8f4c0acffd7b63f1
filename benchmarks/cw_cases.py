"""The simulated stations whose signals are lowered until the CW check fails."""

from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import get_args

from msgspec.structs import replace

from audio_check.fitting.examples import ABSENT_SHARE
from audio_check.simulation.conditions import Absence, Conditions
from audio_check.simulation.logs import invent_call, invent_qsos
from audio_check.simulation.stations import FIRST_MINUTE
from audio_check.simulation.tapes import simulate_cw
from log_check.audio_records import AudioTerms

CUP = AudioTerms(exchange=("serial", "square"))
RRTC = AudioTerms(exchange=("report", "zone-or-code"), correspondent_required=True)
HARD = Conditions(
    snr_db=(4, 26), wpm=(20, 42), hand_share=0.15, fading_db=8, crashes_a_minute=6, neighbours_a_minute=5,
    pile_up_share=0.3, repeat_share=0.15, absences=get_args(Absence),
)  # fmt: skip


@dataclass(frozen=True)
class Case:
    name: str
    terms: AudioTerms
    conditions: Conditions

    def record(self, folder: Path, count: int, seed: int):
        """Returns the log, the recording's path and the truth."""
        chance = Random(f"{self.name} {seed}")
        seed = chance.randrange(2**31)
        qsos = invent_qsos(
            invent_call(chance),
            count,
            self.terms.exchange,
            first_minute=FIRST_MINUTE,
            a_minute=2,
            seed=seed,
        )
        absent = set(chance.sample(range(1, count + 1), round(ABSENT_SHARE * count)))
        path = folder / f"{seed}.wav"
        conditions = replace(self.conditions, lead_s=chance.uniform(20, 200))
        truth = simulate_cw(qsos, path, exchange=self.terms.exchange, absent=absent, seed=seed, conditions=conditions)
        return qsos, path, truth


def _case(name, terms, **changes):
    return Case(name, terms, replace(HARD, **changes))


def at_snr(snr_db: float, terms: AudioTerms) -> Case:
    """Every correspondent at one level. Half of the QSOs answer a CQ, where the sidetone does not name the call."""
    return _case(f"{snr_db} dB", terms, layout="mono", snr_db=(snr_db, snr_db), search_share=0.5)


def with_sidetone_at(snr_db: float) -> Case:
    """The sidetone itself sinks into the noise of a receiver that is never muted."""
    return _case(f"sidetone {snr_db} dB", CUP, layout="mono", muting="none", sidetone_db=snr_db)
