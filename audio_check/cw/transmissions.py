"""Cutting a track into transmissions, each one station's turn, and reading each of them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from msgspec import Struct

from audio_check.cw.filters import Floats, median, running
from audio_check.cw.keying import FRAME, Envelope, Phasors, mix_down
from audio_check.cw.lattice import Lattice, build_lattice
from audio_check.cw.morse import DIT_S_AT_1_WPM
from audio_check.cw.patterns import Word, read_words
from audio_check.cw.spectrum import HOP, Spectrum, Track
from audio_check.cw.timing import FRAME_S, Ints, Keying, Marks, find_marks
from audio_check.cw.turns import count_strays, find_turns

CLEAR_DB = 15.0  # the clarity from which most calls are read without an error

_FRAMES_A_SPECTRUM = HOP // FRAME
_TRACK_MARGIN_S = 0.5  # a signal is detected late when it begins beside a louder one
_SPARE_FRAMES = 80  # read beyond the first guess at a transmission's ends, which may have lost a weak letter
_FIRST_REACH = 5  # frames; before the speed is known the filter must pass a dit at 60 WPM
_MIN_REACH = 4  # a wider filter lets in the neighbours
_REACH_DITS = 0.65  # a longer filter would run the marks together, a shorter one lets in more noise
_STRONG, _STRONG_REACH_DITS = 50.0, 0.5  # a strong signal can afford a filter that also passes a faster "5NN"
_NOISE_SWELL = 2.0  # more than this is the smeared clicks of a loud signal that has just ended
_STATIC_DB = 5.0  # the floor wanders by less than this; above it is a crash, when the tone says nothing
_STATIC_WEIGHT = 2.5  # the floor is the lower third of the noise, and the mean is this many times that
_OFF_NOTE_HZ = 14.0  # further from the track's pitch, it is another track's signal leaking in
_PITCH_LAG = 3  # frames; the turn of phase across them measures a pitch within 40 Hz
_HUSH_REACH_S = 8.0  # longer than any one message, so the receiver is open somewhere within it
_LASTING_SPECTRA, _TROUGH_DB = 12, 2.0  # on either side, 0.8 s in all; the floor dips by this much in that time
_STEADY_SPECTRA = 16
_MIN_MARKS = 2  # a lone mark is a click or a carrier


class Transmission(Struct, frozen=True, eq=False, kw_only=True):
    channel: int
    start_s: float
    end_s: float
    pitch_hz: float
    wpm: float
    level_db: float
    clarity_db: float  # the level over all that disturbs it, behind the matched filter
    hush_db: float  # how far the receiver's noise drops while the key is down
    words: tuple[Word, ...]
    lattice: Lattice
    own: bool = False  # the station's sidetone

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


class ChannelReader:
    """Reads some minutes of one channel, which begin `origin_s` into the file."""

    def __init__(self, channel: int, origin_s: float, samples: Floats, spectrum: Spectrum, receiver: Spectrum) -> None:
        """`receiver` is the channel whose noise stops when this one transmits: usually the same."""
        self._channel, self._origin_s, self._samples, self._spectrum = channel, origin_s, samples, spectrum
        # Noise that lasts is neither static nor key clicks, and the loudest such near by is the open receiver.
        lasting_db = running(np.minimum, receiver.floor_db, _LASTING_SPECTRA) + _TROUGH_DB
        open_db = running(np.maximum, lasting_db, round(_HUSH_REACH_S / FRAME_S / _FRAMES_A_SPECTRUM))
        self._hush_db = open_db - receiver.floor_db
        usual_db = running(np.maximum, _steady(spectrum.floor_db), _STEADY_SPECTRA)
        self._static = (10 ** (spectrum.floor_db / 10) - 10 ** ((usual_db + _STATIC_DB) / 10)).clip(0) * _STATIC_WEIGHT

    def read(self, track: Track) -> Iterator[Transmission]:
        first = max(0, round((track.start_s - _TRACK_MARGIN_S) / FRAME_S))
        end = min(len(self._samples) // FRAME, round((track.end_s + _TRACK_MARGIN_S) / FRAME_S))
        if end - first < _SPARE_FRAMES:
            return
        noise = median(self._spectrum.noise(track.pitch_hz, np.linspace(track.start_s, track.end_s, 9)))
        reach_dits = _STRONG_REACH_DITS if track.weight / track.steps > _STRONG * noise else _REACH_DITS
        envelope = self._envelope(track.pitch_hz, first, end, _FIRST_REACH)
        marks = find_marks(envelope.first_guess())
        for since, until, offset_hz in self._turns(envelope, marks, first):
            start, stop = _room(marks, since, until, end - first)
            part = marks.part(since, until, -start)
            if found := self._read_turn(track.pitch_hz + offset_hz, first + start, first + stop, part, reach_dits):
                yield found

    def _turns(self, envelope: Envelope, marks: Marks, origin: int) -> Iterator[tuple[int, int, float]]:
        """The first mark, the end mark and the offset from the track's pitch of each turn that is this track's own."""
        if len(marks.starts) < _MIN_MARKS:
            return
        rotations = _rotations(envelope.phasors, marks)
        middles = (marks.starts + marks.ends) // 2
        levels_db = 20 * np.log10(envelope.amplitude[middles] + 1e-9)
        hushes_db = self._hush_db[_spectra(origin + middles)]
        for since, until in pairwise(find_turns(marks, levels_db, hushes_db, _offset_hz(rotations))):
            since += count_strays(levels_db[since:until], hushes_db[since:until], marks.is_dah[since:until])
            offset_hz = float(_offset_hz(rotations[since:until].sum()))
            if until - since >= _MIN_MARKS and abs(offset_hz) <= _OFF_NOTE_HZ:
                yield since, until, offset_hz

    def _envelope(self, pitch_hz: float, first: int, end: int, reach: int) -> Envelope:
        frames = np.arange(first, end)
        noise = self._spectrum.noise(pitch_hz, frames * FRAME_S)
        noise = np.minimum(noise, _NOISE_SWELL * median(noise[::_FRAMES_A_SPECTRUM]))
        return Envelope(mix_down(self._samples, pitch_hz, first, end), noise, self._static[_spectra(frames)], reach)

    def _read_turn(self, pitch_hz: float, first: int, end: int, guess: Marks, reach_dits: float) -> Transmission | None:
        """Read one transmission again, tuned to its pitch and with a filter matched to its speed."""
        reach = max(_MIN_REACH, round(reach_dits * float(np.sort(guess.dits)[len(guess.dits) // 5])))
        envelope = self._envelope(pitch_hz, first, end, reach)
        keying, clarity = envelope.refine(guess.key_down(end - first))
        marks = find_marks(keying)
        if len(marks.starts) < _MIN_MARKS or len(keying.edges) > np.iinfo(np.int16).max - 2:
            return None
        lattice = _lattice(keying, marks, self._origin_s + first * FRAME_S)
        if not (words := read_words(lattice)):
            return None
        middles = (marks.starts + marks.ends) // 2
        spectra = slice(*_spectra(first + middles[[0, -1]]) + np.array([0, 1]))
        hush_db = np.sort(self._hush_db[spectra])
        return Transmission(
            channel=self._channel,
            start_s=words[0].start_s,
            end_s=words[-1].end_s,
            pitch_hz=pitch_hz + float(_offset_hz(_rotations(envelope.phasors, marks).sum())),
            wpm=DIT_S_AT_1_WPM / FRAME_S / median(marks.dits),
            level_db=20 * float(np.log10(np.sort(envelope.amplitude[middles])[len(middles) * 3 // 4] + 1e-9)),
            clarity_db=20 * float(np.log10(median(clarity[middles]) + 1e-9)),
            hush_db=float(hush_db[len(hush_db) * 17 // 20]),  # the clicks of fast dits fill the rest of the spectra
            words=words,
            lattice=lattice,
        )


def _room(marks: Marks, since: int, until: int, frames: int) -> tuple[int, int]:
    """The frames to read for a turn: its marks and some to spare, short of the turns beside it."""
    first, end = marks.starts[since], marks.ends[until - 1]
    earliest = min(marks.ends[since - 1] + _FIRST_REACH, first) if since else 0
    latest = max(marks.starts[until] - _FIRST_REACH, end) if until < len(marks.starts) else frames
    return max(earliest, first - _SPARE_FRAMES), min(latest, end + _SPARE_FRAMES)


def _steady(floor_db: Floats) -> Floats:
    """The median of each half second, which a crash of static does not move."""
    span = _STEADY_SPECTRA
    padded = np.pad(floor_db, (0, -len(floor_db) % span), "edge")
    steady_db: Floats = np.sort(padded.reshape(-1, span))[:, span // 2].repeat(span)[: len(floor_db)]
    return steady_db


def _spectra(frames: Ints) -> Ints:
    return (frames + _FRAMES_A_SPECTRUM // 2) // _FRAMES_A_SPECTRUM


def _rotations(phasors: Phasors, marks: Marks) -> Phasors:
    """For each mark, the turn of the phase across _PITCH_LAG frames, weighted by its energy."""
    turns = np.zeros_like(phasors)
    turns[1 : 1 - _PITCH_LAG] = phasors[_PITCH_LAG:] * phasors[:-_PITCH_LAG].conj()
    bounds = np.empty(2 * len(marks.starts), np.intp)
    bounds[::2], bounds[1::2] = marks.starts, marks.ends
    return np.add.reduceat(turns, bounds)[::2]


def _offset_hz(rotations: Phasors) -> Floats:
    return np.arctan2(rotations.imag, rotations.real) / (2 * np.pi * _PITCH_LAG * FRAME_S)


def _lattice(keying: Keying, marks: Marks, origin_s: float) -> Lattice:
    # Transmitters clip their marks and hands stretch them, by the same amount whatever the mark: take that out.
    lengths = marks.ends - marks.starts
    excess = lengths - np.where(marks.is_dah, 3, 1) * marks.dits
    gaps = marks.starts[1:] - marks.ends[:-1] - marks.dits[1:]
    inner = gaps[gaps < marks.dits[1:]]
    weighting = (excess.sum() / len(excess) - inner.sum() / len(inner)) / 2 if len(inner) > 3 else 0.0
    edges = (keying.edges + keying.rising * weighting).astype(np.float32)
    middles = (marks.ends[:-1] + marks.starts[1:]) // 2
    dits = marks.dits[np.searchsorted(middles, keying.edges)]
    return build_lattice(origin_s + keying.edges * FRAME_S, edges, keying.rising, keying.gains, dits)
