"""A recording of a log, as a contest station would make it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from random import Random

from msgspec.structs import replace

from audio_check.simulation.conditions import Conditions
from audio_check.simulation.operating import Agreed, Simulated, operate
from audio_check.simulation.operators.fists import Fist
from log_check.records import FieldKind, Qso

# One radio on a quiet band.
USUAL_PHONE = Conditions(layout="mono", search_share=0.25, neighbours_a_minute=0, pile_up_share=0, mute_tail_s=0.2)
_USUAL_CW = Conditions()
_SECOND_HALF_S = 30.0  # of a minute, for a QSO that is not the first of it for both stations


def simulate_cw(
    qsos: Sequence[Qso],
    path: Path,
    *,
    exchange: tuple[FieldKind, ...],
    absent: Collection[int] = (),
    seed: int = 0,
    conditions: Conditions = _USUAL_CW,
    agreed: Mapping[int, Sequence[Agreed]] | None = None,
) -> list[Simulated]:
    """Record the QSOs at their logged minutes, less those on the `absent` lines, in the format of the path's suffix."""
    return operate([replace(qso, mode="CW") for qso in qsos], exchange, absent, seed, conditions, agreed).write(path)


def simulate_phone(
    qsos: Sequence[Qso],
    path: Path,
    *,
    exchange: tuple[FieldKind, ...] = (),
    absent: Collection[int] = (),
    seed: int = 0,
    conditions: Conditions = USUAL_PHONE,
) -> list[Simulated]:
    """The same, in each QSO's mode. A phone QSO takes a quarter of a minute, so more than three a minute run late."""
    return operate([_with_reports(qso, exchange) for qso in qsos], exchange, absent, seed, conditions).write(path)


def agreed_between(qsos: Sequence[Qso], others: Iterable[Qso]) -> dict[int, list[Agreed]]:
    """The keying of the CW QSOs that the `others`' stations record too. Each of the two works it out the same."""
    mirrors, agreed = (
        {(each.own_call, each.call, each.minute, each.band): each for each in others},
        dict[int, list[Agreed]](),
    )
    firsts = {(each.own_call, each.minute): each for each in sorted((*qsos, *mirrors.values()), key=lambda e: -e.line)}
    for qso in qsos:
        if mirror := mirrors.get((qso.call, qso.own_call, qso.minute, qso.band)):
            runner, caller = sorted((qso, mirror), key=lambda each: each.own_call)
            chance, fist = Random(f"{runner.own_call} {runner.line}"), Fist(pitch_hz=0, snr_db=0, wpm=_USUAL_CW.own_wpm)
            at_s = 0.0 if all(firsts[each.own_call, qso.minute] == each for each in (qso, mirror)) else _SECOND_HALF_S
            overs = (
                caller.own_call,
                f"{caller.own_call} {fist.spell(runner.sent)}",
                fist.spell(caller.sent),
                f"TU {runner.own_call}",
            )
            agreed[qso.line] = []
            for text, sender in zip(overs, (caller, runner) * 2, strict=True):
                marks_s = at_s + chance.uniform(*_USUAL_CW.pause_s) + fist.key(text, chance)
                agreed[qso.line].append(Agreed(sender is qso, text, marks_s))
                at_s = marks_s[-1, 1]
    return agreed


def _with_reports(qso: Qso, exchange: tuple[FieldKind, ...]) -> Qso:
    """A report that the log left out was given on the air all the same."""
    sent, received = (
        tuple(value or ("599" if kind == "report" else "") for value, kind in zip_longest(values, exchange))
        for values in (qso.sent, qso.received)
    )
    return replace(qso, sent=sent, received=received)
