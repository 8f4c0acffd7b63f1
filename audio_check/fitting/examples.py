"""Simulated stations as the listeners observe them, with the truth beside each claim."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from audio_check.clock import Clock, step_of
from audio_check.cw.listener import CwListener
from audio_check.cw.signal.scan import scan
from audio_check.decision.assignment import Candidates
from audio_check.decision.observations import Contact, Observations
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.segments import Sighting
from audio_check.simulation.conditions import Absence
from audio_check.simulation.logs import invent_call, miscopy
from audio_check.simulation.stations import Station
from audio_check.speech.listener import PhoneListener
from log_check.records import Qso

ABSENT_SHARE = 0.12  # of the lines of a simulated log; the probabilities hold for logs with about as many
_FALSE_CALLS: tuple[Absence, ...] = ("other-station-worked", "other-station-worked", "one-letter-off")
_USUAL_FALSE_SHARE, _FALSE_SHARE = ABSENT_SHARE * 3 / 8 / (1 - ABSENT_SHARE), 0.35  # of the real QSOs
_VARIANT_WEIGHT = 0.85  # the part that the made-over logs play among the false calls


class Example(Struct, frozen=True):
    candidates: Candidates
    is_there: NDArray[np.bool_]  # for each claim
    weights: NDArray[np.float64]
    is_right: NDArray[np.bool_]  # for each pairing
    traits: Sequence[Mapping[str, float]]


def observe_cw(station: Station) -> list[Example]:
    recording = Recording(station.path)
    return examples_of(station, recording, CwListener, scan(recording, lambda _: None))


def observe_phone(station: Station, checkpoint: Path) -> list[Example]:
    recording, qsos = Recording(station.path), [qso for qso in station.qsos if qso.mode != "CW"]
    listener = PhoneListener(qsos, [recording], station.terms, ListenOptions(whisper_model=str(checkpoint)))
    return examples_of(station, recording, PhoneListener, listener.readings(lambda _: None)[recording])


def examples_of(
    station: Station, recording: Recording, kind: type[CwListener | PhoneListener], heard: Any
) -> list[Example]:
    """`heard` is what that kind of listener takes."""
    clock, examples = true_clock(station, [recording]), []
    for variant, weights in variants(station):
        qsos = [qso for qso in variant.qsos if (qso.mode == "CW") == (kind is CwListener)]
        listener = kind(qsos, [recording], station.terms, ListenOptions())
        listener.take(recording, heard)
        examples.append(example(variant, listener.observe(clock, lambda _: None), clock, weights))
    return examples


def variants(station: Station) -> Iterator[tuple[Station, dict[int, float]]]:
    """The station with its log, and with a log in which many calls are false; each with the weight of its lines.

    A false call on a real QSO is the hardest absence to tell, and costs no new recording. The weights keep such lines
    as rare as they are among the simulated stations.
    """
    chance = Random(station.path.name)
    falsified = {each.line for each in station.truth if each.absence in _FALSE_CALLS}
    yield station, {each.line: 1 - _VARIANT_WEIGHT * (each.line in falsified) for each in station.truth}
    changed = {
        each.line: chance.choice(_FALSE_CALLS)
        for each in station.truth
        if not each.absence and chance.random() < _FALSE_SHARE
    }
    qsos = [
        _falsified(qso, changed[qso.line], station.qsos, chance) if qso.line in changed else qso for qso in station.qsos
    ]
    truth = [replace(each, absence=changed.get(each.line, each.absence)) for each in station.truth]
    weight = _VARIANT_WEIGHT * _USUAL_FALSE_SHARE / _FALSE_SHARE
    yield replace(station, qsos=qsos, truth=truth), dict.fromkeys(changed, weight)


def _falsified(qso: Qso, absence: Absence, qsos: Sequence[Qso], chance: Random) -> Qso:
    if absence == "one-letter-off":
        return replace(qso, call=miscopy(qso.call, chance))
    return replace(qso, call=invent_call(chance), received=chance.choice((qso, chance.choice(qsos))).received)


def true_clock(station: Station, recordings: Sequence[Recording]) -> Clock:
    """The clock that recognising every real QSO gives. The model that would recognise them is not yet fitted."""
    qsos = {qso.line: qso for qso in station.qsos}
    made = [each for each in station.truth if each.exchanges_s and not each.absence]
    sightings = [Sighting(qsos[each.line], recordings[0].name, each.exchanges_s[0][1]) for each in made]
    return Clock(recordings, sightings, step_of(station.qsos))


def example(station: Station, observations: Observations, clock: Clock, weights: Mapping[int, float]) -> Example:
    candidates = Candidates(station.qsos, [observations], {qso: clock.windows(qso.minute) for qso in station.qsos})
    spans = {each.line: each.exchanges_s for each in station.truth if not each.absence}
    is_right = [
        any(_is_it(each.contact, *span) for span in spans.get(each.qso.line, ())) for each in candidates.pairings
    ]
    is_there = [qso.line in spans for qso in candidates.qsos]
    candidates.pairings = []  # they hold the whole tape
    return Example(
        candidates,
        np.array(is_there),
        np.array([weights.get(qso.line, 0.0) for qso in candidates.qsos]),
        np.array(is_right, bool),
        list(observations.traits.values()),
    )


def _is_it(contact: Contact, start_s: float, end_s: float) -> bool:
    """Whether a contact, which may go on through repeats, is this sending of an exchange."""
    shared_s = min(end_s, contact.end_s) - max(start_s, contact.start_s)
    return shared_s > (contact.end_s - contact.start_s) / 3 or (shared_s > 0.3 and abs(contact.start_s - start_s) < 1)
