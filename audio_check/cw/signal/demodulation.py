"""Cutting the tracks of one channel into transmissions, and reading each of them."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from audio_check.arrays import Floats, Ints, quantiles, ramps, running
from audio_check.cw.morse.code import DIT_S_AT_1_WPM
from audio_check.cw.morse.lattice import build_lattice
from audio_check.cw.morse.patterns import read_words
from audio_check.cw.morse.timing import FRAME_S, Marks, find_marks, misfits
from audio_check.cw.morse.traces import Trace
from audio_check.cw.signal.keying import FRAME, MAX_REACH, Envelope, Phasors
from audio_check.cw.signal.levels import Levels
from audio_check.cw.signal.segmentation import find_strays, find_turns
from audio_check.cw.signal.spectrum import HOP, Spectrum
from audio_check.cw.signal.tones import Tones, Turns, offset_hz, rotations_of, spectra_of
from audio_check.cw.signal.tracks import Track
from audio_check.cw.signal.transmissions import Transmission
from audio_check.recording import RATE_HZ

_MIN_REACH = 4  # a wider filter lets in the neighbours
_REACH_DITS = 0.65  # a longer filter would run the marks together, a shorter one lets in more noise
_STRONG_DB, _STRONG_REACH_DITS = 20.0, 0.5  # a strong signal can afford a filter that also passes a faster "5NN"
_STATIC_DB = 5.0  # the floor wanders by less than this; above it is a crash, when the tone says nothing
_STATIC_WEIGHT = 2.5  # the floor is the lower third of the noise, and the mean is this many times that
_OFF_NOTE_HZ = 14.0  # further from the track's pitch, it is another track's signal leaking in
_STEADY_SPECTRA = 16  # half a second, which is longer than a crash of static
_MUTING_REACH_SPECTRA = 8 * RATE_HZ // HOP  # longer than any one message, so the receiver is open somewhere within it
_LASTING_SPECTRA, _TROUGH_DB = 12, 2.0  # on either side, 0.8 s in all; the floor dips by this much in that time
_CLICK_FRAMES = 3  # 12 ms: longer than the rise and fall of a mark
_MIN_MARKS = 2  # a lone mark is a click or a carrier
_MAX_EDGES = np.iinfo(np.int16).max - 2  # a lattice numbers its nodes in 16 bits, and adds one at each end


class Demodulator:
    """Reads some minutes of one channel, which begin `origin_s` into the file."""

    def __init__(
        self, channel: int, origin_s: float, samples: Floats, spectrum: Spectrum, receiver: Spectrum, levels: Levels
    ) -> None:
        """`receiver` and `levels` are of the channel whose noise stops when this one transmits: usually the same."""
        self._levels = levels
        self._channel, self._origin_s, self._samples, self._spectrum = channel, origin_s, samples, spectrum
        # Noise that lasts is neither static nor key clicks, and the loudest such near by is the open receiver.
        lasting_db = running(np.minimum, receiver.floor_db, _LASTING_SPECTRA) + _TROUGH_DB
        self._muting_db = running(np.maximum, lasting_db, _MUTING_REACH_SPECTRA) - receiver.floor_db
        usual_db = running(np.maximum, _steady(spectrum.floor_db), _STEADY_SPECTRA)
        self._static = (10 ** (spectrum.floor_db / 10) - 10 ** ((usual_db + _STATIC_DB) / 10)).clip(0) * _STATIC_WEIGHT

    def read(self, tracks: Sequence[Track]) -> Iterator[Transmission]:
        if not tracks:
            return
        tones = Tones(tracks, self._samples, self._spectrum, self._static)
        envelope = tones.envelope()
        marks = find_marks(envelope.first_guess(), tones.bounds)
        if len(marks.starts) < _MIN_MARKS:
            return
        middles, rotations = (marks.starts + marks.ends) // 2, rotations_of(envelope.phasors, marks)
        levels_db, mutings_db = _db(envelope.amplitude[middles]), self._muting_db[spectra_of(tones.frames[middles])]
        of_track = np.searchsorted(tones.bounds, middles, "right") - 1
        gaps_db = self._gaps_db(tones.frames[marks.ends[:-1]], tones.frames[marks.starts[1:]])
        turns = find_turns(marks, of_track, levels_db, mutings_db, offset_hz(rotations), gaps_db)
        counted = np.flatnonzero(~find_strays(turns, levels_db, mutings_db, marks.is_dah))
        offsets_hz = offset_hz(_sums(rotations[counted], turns[counted], turns[-1] + 1))
        is_kept = (np.bincount(turns[counted], minlength=turns[-1] + 1) >= _MIN_MARKS) & (
            abs(offsets_hz) <= _OFF_NOTE_HZ
        )
        if len(counted := counted[is_kept[turns[counted]]]):
            strengths_db = levels_db - 10 * np.log10(tones.noise[middles])
            turns = (is_kept.cumsum() - 1)[turns[counted]]
            is_strong = quantiles(strengths_db[counted], turns, turns[-1] + 1, 0.5) > _STRONG_DB
            reaches = np.where(is_strong, _STRONG_REACH_DITS, _REACH_DITS)
            reaches = np.rint(reaches * quantiles(marks.dits[counted], turns, turns[-1] + 1, 0.2)).astype(np.intp)
            again = Turns(tones, marks, of_track, counted, turns, offsets_hz[is_kept])
            yield from self._read_turns(
                again, reaches.clip(_MIN_REACH, MAX_REACH), tones.traces(envelope, self._origin_s)
            )

    def _gaps_db(self, firsts: Ints, ends: Ints) -> Floats:
        """All the sound on the channel between these frames, clear of the clicks at either end."""
        frames = self._samples[: len(self._samples) // FRAME * FRAME].reshape(-1, FRAME)
        sums = np.append(0, np.einsum("ij,ij->i", frames, frames).cumsum(dtype=float))
        firsts = np.minimum(firsts + _CLICK_FRAMES, (firsts + ends) // 2).clip(max=len(frames) - 1)
        ends = np.maximum(ends - _CLICK_FRAMES, firsts + 1)
        return _db((sums[ends] - sums[firsts]) / (ends - firsts)) / 2

    def _read_turns(self, turns: Turns, reaches: Ints, traces: Sequence[Trace]) -> Iterator[Transmission]:
        """Read each turn again, tuned to its pitch and with a filter matched to its speed."""
        envelope = Envelope(turns.phasors, turns.noise, turns.static, turns.bounds, reaches)
        keying, clarity = envelope.refine(turns.guess.key_down(len(turns.frames)))
        marks = find_marks(keying, turns.bounds)
        if not len(marks.starts):
            return
        middles, rotations = (marks.starts + marks.ends) // 2, rotations_of(envelope.phasors, marks)
        of_turn, count = np.searchsorted(turns.bounds, middles, "right") - 1, len(reaches)
        quantile = partial(quantiles, groups=of_turn, count=count)
        firsts = np.searchsorted(of_turn, np.arange(count + 1))
        starts, ends = middles[firsts[:-1].clip(max=len(middles) - 1)], middles[firsts[1:] - 1]
        levels_db = _db(envelope.amplitude[middles])
        spectra = spectra_of(turns.frames[starts]), spectra_of(turns.frames[ends]) + 1
        spans = (spectra[1] - spectra[0]).clip(0)
        dits, weightings = _dits(marks, of_turn, count)
        columns = {
            "pitch_hz": turns.pitches_hz[ends] + offset_hz(_sums(rotations, of_turn, count)),
            "swept_hz": turns.pitches_hz[ends] - turns.pitches_hz[starts],
            "wpm": DIT_S_AT_1_WPM / FRAME_S / dits.clip(1),
            "level_db": quantile(levels_db, share=0.75),
            "clarity_db": _db(quantile(clarity[middles], share=0.5)),
            # The clicks of fast dits fill the rest of the spectra.
            "muting_db": quantiles(
                self._muting_db[ramps(spectra[0], spans)], np.arange(count).repeat(spans), count, 0.85
            ),
            "ripple_db": quantile(levels_db, share=0.8) - quantile(levels_db, share=0.2),
            "waver_hz": quantile(abs(np.diff(offset_hz(rotations), prepend=0)), share=0.5),
            "misfit": np.bincount(of_turn, misfits(marks), count) / np.diff(firsts).clip(1),
        }
        columns["overtone_db"] = quantile(
            self._spectrum.overtones_db(turns.pitches_hz[middles], spectra_of(turns.frames[middles])), share=0.5
        )
        of_edge = np.searchsorted(turns.bounds, keying.edges, "right") - 1
        nearest = np.searchsorted((marks.ends[:-1] + marks.starts[1:]) // 2, keying.edges)
        edge_dits = marks.dits[nearest.clip(firsts[of_edge], firsts[of_edge + 1] - 1)]
        shifts = (keying.rising * weightings[of_edge]).astype(np.float32)
        times_s = self._origin_s + turns.frames[keying.edges] * FRAME_S
        edges = np.searchsorted(keying.edges, turns.bounds).tolist()
        rows = np.array(list(columns.values())).T.tolist()
        for turn in np.flatnonzero((np.diff(firsts) >= _MIN_MARKS) & (np.diff(edges) <= _MAX_EDGES)).tolist():
            its = slice(edges[turn], edges[turn + 1])
            lattice = build_lattice(
                times_s[its], keying.edges[its], shifts[its], keying.rising[its], keying.gains[its], edge_dits[its]
            )
            if words := read_words(lattice):
                yield Transmission(
                    channel=self._channel,
                    start_s=words[0].start_s,
                    end_s=words[-1].end_s,
                    words=words,
                    lattice=lattice,
                    trace=traces[turns.tracks[turn]],
                    receiver=self._levels,
                    **dict(zip(columns, rows[turn], strict=True)),
                )


def _dits(marks: Marks, of_turn: Ints, count: int) -> tuple[Floats, Floats]:
    """The length of a dit in each turn, and by how much its transmitter clips, or its hand stretches, every mark."""
    lengths, nominal = marks.ends - marks.starts, np.where(marks.is_dah, 3, 1)
    gaps = marks.starts[1:] - marks.ends[:-1]
    inner = np.flatnonzero(gaps < 2 * marks.dits[1:])
    sizes, inner_sizes = np.bincount(of_turn, minlength=count).clip(1), np.bincount(of_turn[inner], minlength=count)
    excess = np.bincount(of_turn, lengths - nominal * marks.dits, count) / sizes
    shortfall = np.bincount(of_turn[inner], marks.dits[inner + 1] - gaps[inner], count) / inner_sizes.clip(1)
    measured = quantiles((lengths[inner] + gaps[inner]) / (nominal[inner] + 1), of_turn[inner], count, 0.5)
    is_enough = inner_sizes > 3
    return np.where(is_enough, measured, quantiles(marks.dits, of_turn, count, 0.5)), is_enough * (
        excess + shortfall
    ) / 2


def _steady(floor_db: Floats) -> Floats:
    """The median of each half second, which a crash of static does not move."""
    span = _STEADY_SPECTRA
    padded = np.pad(floor_db, (0, -len(floor_db) % span), "edge")
    steady_db: Floats = np.sort(padded.reshape(-1, span))[:, span // 2].repeat(span)[: len(floor_db)]
    return steady_db


def _db(amplitudes: Floats) -> Floats:
    levels_db: Floats = 20 * np.log10(amplitudes + 1e-9)
    return levels_db


def _sums(rotations: Phasors, groups: Ints, count: int) -> Phasors:
    sums: Phasors = np.bincount(groups, rotations.real, count) + 1j * np.bincount(groups, rotations.imag, count)
    return sums
