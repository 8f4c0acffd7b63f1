"""Following tones through time, whether their pitch holds or moves with the dial."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from msgspec import Struct

from audio_check.arrays import Floats, Ints
from audio_check.cw.signal.spectrum import STEP_S, Spectrum
from audio_check.cw.signal.sweeps import find_sweeps
from audio_check.kernels import kernel

_SAME_NOTE_HZ = 11.0  # a weak tone's measured pitch wanders by this much
_MAX_PAUSE_STEPS = 5  # longer than a word gap at 12 WPM
_MIN_STEPS = 3  # a lone "TU" at 45 WPM, once smoothed, lasts longer
_DRIFT_STEPS, _DRIFT_HZ = 5, 5.0  # one station taking over from another moves a peak within fewer steps
_JOIN_HZ, _JOIN_S = 28.0, 0.45  # between the end of a sweep and the tone that it settles into
_SLOW_HZ_A_S, _SLOW_S = 65.0, 1.3  # the least slope of a stroke, one bin; and how much of a sweep's end may be so slow
_SETTLED_S = 5.0  # the rest of a message is no longer


class Track(Struct, frozen=True, gc=False):
    """A tone that lasts: one station, or several in turn on the same note."""

    times_s: Floats  # from its start to its end
    pitches_hz: Floats  # at those times
    moves: bool = False


def find_tracks(spectrum: Spectrum, faintest: float) -> list[Track]:
    """The tones whose power is at least `faintest`. One that moves also comes in steady pieces."""
    steps, pitches_hz, powers = spectrum.peaks(faintest)
    times_s = (steps + 0.5) * STEP_S
    tracks = []
    for peaks in _groups(steps, pitches_hz, powers, memory=1.0):
        pitch_hz = pitches_hz[peaks] @ powers[peaks] / powers[peaks].sum()
        tracks.append(Track(times_s[peaks[[0, -1]]], np.array([pitch_hz, pitch_hz])))
    ridges = [Track(times_s[peaks], pitches_hz[peaks]) for peaks in _groups(steps, pitches_hz, powers, memory=0.0)]
    cores = [Track(*sweep) for sweep in find_sweeps(spectrum, faintest)]
    cores += [core for ridge in ridges for core in _drifts(ridge)]
    spans_s = np.array([ridge.times_s[[0, -1]] for ridge in ridges]).reshape(-1, 2)
    moving: list[Track] = []
    for core in cores:
        if not any(_runs_along(core, other) for other in moving):
            near = np.flatnonzero((spans_s[:, 0] < core.times_s[-1] + 1) & (spans_s[:, 1] > core.times_s[0] - 1))
            track, settled = (_extended(each, [ridges[index] for index in near]) for each in (core, _unsettled(core)))
            if settled.times_s[-1] > core.times_s[-1] - _JOIN_S:
                track = settled
            if same := next((other for other in moving if _overlap_agrees(track, other)), None):
                moving = [other for other in moving if other is not same]
                track = _joined(same, track)
            moving.append(track)
    return tracks + moving


def _groups(steps: Ints, pitches_hz: Floats, powers: Floats, *, memory: float) -> list[Ints]:
    """The peaks of each tone. With no `memory` a peak need only be near the one before, and not near their mean."""
    labels = np.empty(len(steps), np.intp)
    _link(steps, pitches_hz, powers, memory, labels, np.empty(len(steps)), np.empty(len(steps)))
    order = np.argsort(labels, kind="stable")
    bounds = np.flatnonzero(np.diff(labels[order], prepend=-1, append=-1)).tolist()
    return [order[first:end] for first, end in pairwise(bounds) if end - first >= _MIN_STEPS]


@kernel
def _link(
    steps: Ints, pitches_hz: Floats, powers: Floats, memory: float, labels: Ints, means_hz: Floats, weights: Floats
) -> None:
    """Label each peak with the first peak of its tone, at which `means_hz` and `weights` keep that tone's state."""
    for peak in range(len(steps)):
        label, nearest_hz, before = peak, _SAME_NOTE_HZ, peak - 1
        while before >= 0 and steps[peak] - steps[before] <= _MAX_PAUSE_STEPS:
            apart_hz = abs(means_hz[labels[before]] - pitches_hz[peak])
            if apart_hz < nearest_hz:
                label, nearest_hz = labels[before], apart_hz
            before -= 1
        labels[peak], means_hz[peak], weights[peak] = label, pitches_hz[peak], 0.0
        weights[label] = memory * weights[label] + powers[peak]
        means_hz[label] += (pitches_hz[peak] - means_hz[label]) * powers[peak] / weights[label]


def _drifts(ridge: Track) -> Iterator[Track]:
    """The parts of a tone that keep moving one way, too slowly to be found as a sweep."""
    if len(ridge.times_s) <= 2 * _DRIFT_STEPS:
        return
    changes_hz = ridge.pitches_hz[_DRIFT_STEPS:] - ridge.pitches_hz[:-_DRIFT_STEPS]
    earlier, later = changes_hz[:-_DRIFT_STEPS], changes_hz[_DRIFT_STEPS:]
    drifting = np.flatnonzero((earlier * later > 0) & (np.minimum(abs(earlier), abs(later)) > _DRIFT_HZ))
    if len(drifting) >= _MIN_STEPS:
        for run in np.split(drifting, np.flatnonzero(np.diff(drifting) > _DRIFT_STEPS) + 1):
            if len(run) >= _MIN_STEPS:
                part = slice(run[0], run[-1] + 2 * _DRIFT_STEPS + 1)
                yield Track(ridge.times_s[part], ridge.pitches_hz[part])


def _runs_along(core: Track, other: Track) -> bool:
    if core.times_s[0] < other.times_s[0] - _JOIN_S or core.times_s[-1] > other.times_s[-1] + _JOIN_S:
        return False
    return bool(abs(np.interp(core.times_s, other.times_s, other.pitches_hz) - core.pitches_hz).max() < _JOIN_HZ)


def _unsettled(core: Track) -> Track:
    """Without its slow end, where a sweep is poorly seen and a steady tone well."""
    is_slow = abs(np.diff(core.pitches_hz)) <= _SLOW_HZ_A_S * np.diff(core.times_s)
    slow = np.logical_and.accumulate(is_slow[::-1] & (core.times_s[:0:-1] > core.times_s[-1] - _SLOW_S)).sum()
    end = max(_MIN_STEPS + 1, len(core.times_s) - slow)
    return Track(core.times_s[:end], core.pitches_hz[:end])


def _overlap_agrees(track: Track, other: Track) -> bool:
    """One sweep may be found in two parts, each of which goes on where the other has lost it."""
    if track.times_s[0] > other.times_s[-1] or track.times_s[-1] < other.times_s[0]:
        return False
    shared = (track.times_s >= other.times_s[0]) & (track.times_s <= other.times_s[-1])
    return shared.sum() >= 2 * _MIN_STEPS and _runs_along(Track(track.times_s[shared], track.pitches_hz[shared]), other)


def _joined(track: Track, more: Track) -> Track:
    before, after = more.times_s < track.times_s[0], more.times_s > track.times_s[-1]
    times_s = np.concatenate((more.times_s[before], track.times_s, more.times_s[after]))
    return Track(
        times_s, np.concatenate((more.pitches_hz[before], track.pitches_hz, more.pitches_hz[after])), moves=True
    )


def _extended(core: Track, ridges: list[Track]) -> Track:
    """With the tones from which it sets out and into which it settles."""
    parts = [core]
    for end, sign in ((0, -1), (-1, 1)):
        best, nearest_hz = None, _JOIN_HZ
        for ridge in ridges:
            beyond_s = sign * (ridge.times_s - core.times_s[end])
            if len(places := np.flatnonzero((beyond_s > STEP_S) & (beyond_s < _SETTLED_S))):
                first = places[-1 - end]
                apart_hz = abs(ridge.pitches_hz[first] - core.pitches_hz[end])
                if beyond_s[first] < _JOIN_S and apart_hz < nearest_hz:
                    best, nearest_hz = Track(ridge.times_s[places], ridge.pitches_hz[places]), apart_hz
        if best:
            parts.insert(len(parts) if end else 0, best)
    times_s, pitches_hz = zip(*((each.times_s, each.pitches_hz) for each in parts), strict=True)
    return Track(np.concatenate(times_s), np.concatenate(pitches_hz), moves=True)
