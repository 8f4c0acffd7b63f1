"""Awkward conditions, each of which can be laid over any station that is drawn at random."""

from collections.abc import Callable
from random import Random

from msgspec.structs import replace

from audio_check.simulation.conditions import Conditions

# Stated against true: 48,000 and 44,100 mixed up either way, 48,000 for 38,000, and 12,000 for 11,025.
_RATE_RATIOS = (48_000 / 44_100, 44_100 / 48_000, 48_000 / 38_000, 12_000 / 11_025)


def _room(conditions: Conditions, chance: Random) -> Conditions:
    """A microphone up to a few metres from the loudspeaker, where the echo is as loud as the direct sound."""
    return replace(
        conditions,
        layout="mono",
        interleaved=False,
        sidetone_apart_hz=0.0,
        echo_s=chance.uniform(0.2, 0.6),
        echo_db=chance.uniform(-8, 3),
        reflections=chance.choice((0, 3, 6)),
    )


def _paper_log(conditions: Conditions, _: Random) -> Conditions:
    return replace(conditions, log_step_min=5)


def _wrong_rate(conditions: Conditions, chance: Random) -> Conditions:
    return replace(conditions, header_error=chance.choice(_RATE_RATIOS) - 1)


def _weak_search(conditions: Conditions, chance: Random) -> Conditions:
    return replace(
        conditions, search_share=chance.uniform(0.8, 1), snr_db=(chance.uniform(0, 3), chance.uniform(8, 14))
    )


def _wrong_calls(conditions: Conditions, chance: Random) -> Conditions:
    return replace(conditions, miscall_share=chance.uniform(0.03, 0.1), search_share=min(conditions.search_share, 0.4))


def _clipped_start(conditions: Conditions, chance: Random) -> Conditions:
    return replace(conditions, clipped_s=chance.uniform(0.3, 1) * 1.2 / conditions.own_wpm)


def _untidy_shack(conditions: Conditions, chance: Random) -> Conditions:
    """All that could be mistaken for editing."""
    return replace(
        conditions,
        hum_db=chance.uniform(-10, 8),
        dropped_buffers_an_hour=chance.uniform(2, 30),
        receiver_changes_an_hour=chance.uniform(4, 20),
        drift_ppm=chance.uniform(-200, 200),
    )


HARDSHIPS: dict[str, Callable[[Conditions, Random], Conditions]] = {
    "room": _room,
    "paper log": _paper_log,
    "wrong rate": _wrong_rate,
    "weak search": _weak_search,
    "wrong calls": _wrong_calls,
    "clipped start": _clipped_start,
    "untidy shack": _untidy_shack,
}
