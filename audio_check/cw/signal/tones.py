"""Tracks and turns as arrays of frames, laid end to end."""

from collections.abc import Sequence

import numpy as np

from audio_check.arrays import Floats, Ints, quantiles, ramps, running_mean
from audio_check.cw.morse.timing import FRAME_S, Marks
from audio_check.cw.morse.traces import Trace, trace_keying
from audio_check.cw.signal.keying import FADE_FRAMES, FRAME, Envelope, Phasors, mix_down, retuned
from audio_check.cw.signal.spectrum import HOP, Spectrum
from audio_check.cw.signal.tracks import Track

_FRAMES_A_SPECTRUM = HOP // FRAME
_TRACK_MARGIN_S = 0.5  # a signal is detected late when it begins beside a louder one
_SPARE_FRAMES = 80  # read beyond the first guess at a transmission's ends, which may have lost a weak letter
_FIRST_REACH = 5  # frames; before the speed is known the filter must pass a dit at 60 WPM
_NOISE_SWELL = 2.0  # more than this is the smeared clicks of a loud signal that has just ended
PITCH_LAG = 3  # frames; the turn of phase across them measures a pitch within 40 Hz
_FOLLOW_FRAMES, _FOLLOW_HZ = 45, 20.0  # a moving pitch is corrected from this much sound on either side, and this far


class Tones:
    """The tracks, mixed down and laid end to end."""

    def __init__(self, tracks: Sequence[Track], samples: Floats, spectrum: Spectrum, static: Floats) -> None:
        spans_s = np.array([(each.times_s[0] - _TRACK_MARGIN_S, each.times_s[-1] + _TRACK_MARGIN_S) for each in tracks])
        firsts, ends = np.rint(spans_s / FRAME_S).astype(np.intp).clip(0, len(samples) // FRAME).T
        lengths = (ends - firsts).clip(1)
        self.bounds, self.frames = np.append(0, lengths.cumsum()), ramps(firsts, lengths)
        self.pitches_hz = np.array([each.pitches_hz[0] for each in tracks]).repeat(lengths)
        moving = [index for index, each in enumerate(tracks) if each.moves]
        for index in moving:
            its = slice(self.bounds[index], self.bounds[index + 1])
            self.pitches_hz[its] = _along(tracks[index], self.frames[its] * FRAME_S)
        if moving:
            places = ramps(self.bounds[moving], lengths[moving])
            self.pitches_hz[places] += _corrections_hz(samples, self.frames[places], self.pitches_hz[places])
        self.phasors = mix_down(samples, self.frames, self.pitches_hz)
        # The noise changes slowly, so it is looked up once a spectrum.
        sparse = slice(None, None, _FRAMES_A_SPECTRUM)
        noise = spectrum.noise(self.pitches_hz[sparse], self.frames[sparse] * FRAME_S)
        of_track = np.arange(len(tracks)).repeat(lengths)[sparse]
        noise = np.minimum(noise, _NOISE_SWELL * quantiles(noise, of_track, len(tracks), 0.5)[of_track])
        self.noise = noise.astype(np.float32).repeat(_FRAMES_A_SPECTRUM)[: len(self.frames)]
        self.static = static[spectra_of(self.frames)].astype(np.float32, copy=False)

    def envelope(self) -> Envelope:
        return Envelope(self.phasors, self.noise, self.static, self.bounds, np.full(len(self.bounds) - 1, _FIRST_REACH))

    def traces(self, envelope: Envelope, origin_s: float) -> list[Trace]:
        starts_s = origin_s + self.frames[self.bounds[:-1]] * FRAME_S
        return trace_keying(envelope.amplitude, envelope.variance, envelope.static, self.bounds, starts_s)


class Turns:
    """The turns, cut out of their tracks and laid end to end, with silence between them."""

    def __init__(
        self, tones: Tones, marks: Marks, of_track: Ints, counted: Ints, turns: Ints, offsets_hz: Floats
    ) -> None:
        """`counted` are the marks that belong to a turn, and `turns` says to which."""
        numbers = np.arange(len(offsets_hz))
        first, last = counted[np.searchsorted(turns, numbers)], counted[np.searchsorted(turns, numbers, "right") - 1]
        self.tracks = of_track[first]
        # Some frames to spare are read, short of the marks of the turns beside it.
        earliest = np.maximum(np.append(-_FIRST_REACH, marks.ends)[first] + _FIRST_REACH, tones.bounds[self.tracks])
        latest = np.append(marks.starts, len(tones.frames))[last + 1] - _FIRST_REACH
        latest = np.minimum(latest, tones.bounds[self.tracks + 1])
        starts = np.minimum(np.maximum(earliest, marks.starts[first] - _SPARE_FRAMES), marks.starts[first])
        ends = np.maximum(np.minimum(latest, marks.ends[last] + _SPARE_FRAMES), marks.ends[last])
        lengths = ends - starts + FADE_FRAMES
        self.bounds = np.append(0, lengths.cumsum())
        padded = ramps(starts - FADE_FRAMES // 2, lengths)
        places = padded.clip(starts.repeat(lengths), (ends - 1).repeat(lengths))
        self.phasors = retuned(tones.phasors[places] * (places == padded), offsets_hz.repeat(lengths))
        self.pitches_hz = tones.pitches_hz[places] + offsets_hz.repeat(lengths)
        self.frames, self.noise, self.static = tones.frames[places], tones.noise[places], tones.static[places]
        shifts = (self.bounds[:-1] + FADE_FRAMES // 2 - starts)[turns]
        self.guess = Marks(marks.starts[counted] + shifts, marks.ends[counted] + shifts, marks.dits[counted])


def _along(track: Track, times_s: Floats) -> Floats:
    """A sweep is noticed late, so before its first stroke it is taken to have moved as it does there."""
    slope = (track.pitches_hz[2] - track.pitches_hz[0]) / (track.times_s[2] - track.times_s[0])
    before_hz: Floats = slope * (times_s - track.times_s[0]).clip(max=0)
    return np.interp(times_s, track.times_s, track.pitches_hz) + before_hz


def _corrections_hz(samples: Floats, frames: Ints, pitches_hz: Floats) -> Floats:
    """How far moving tones lie from the pitches at which the spectrum showed them."""
    phasors = mix_down(samples, frames, pitches_hz)
    phasors = running_mean(phasors.real, 2) + 1j * running_mean(phasors.imag, 2)
    turns = np.roll(phasors, -PITCH_LAG) * phasors.conj()
    turns = running_mean(turns.real, _FOLLOW_FRAMES) + 1j * running_mean(turns.imag, _FOLLOW_FRAMES)
    return running_mean(offset_hz(turns).clip(-_FOLLOW_HZ, _FOLLOW_HZ), _FOLLOW_FRAMES // 2)


def spectra_of(frames: Ints) -> Ints:
    return (frames + _FRAMES_A_SPECTRUM // 2) // _FRAMES_A_SPECTRUM


def rotations_of(phasors: Phasors, marks: Marks) -> Phasors:
    """For each mark, the turn of the phase across PITCH_LAG frames, weighted by its energy."""
    turns = np.zeros_like(phasors)
    turns[1 : 1 - PITCH_LAG] = phasors[PITCH_LAG:] * phasors[:-PITCH_LAG].conj()
    bounds = np.empty(2 * len(marks.starts), np.intp)
    bounds[::2], bounds[1::2] = marks.starts, marks.ends
    return np.add.reduceat(turns, bounds)[::2]


def offset_hz(rotations: Phasors) -> Floats:
    return np.arctan2(rotations.imag, rotations.real) / (2 * np.pi * PITCH_LAG * FRAME_S)
