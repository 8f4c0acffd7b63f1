"""Fitting the network that finds speech on a tape."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from msgspec.structs import replace
from numpy.typing import NDArray

from audio_check.fitting.speech.augmentation import draw_clip, spoken
from audio_check.fitting.speech.corpus import Speaker, shares_of
from audio_check.recording import RATE_HZ, Recording
from audio_check.simulation.operating import Operation
from audio_check.simulation.stations import Station
from audio_check.speech.recognition.segmentation import speech_chunks
from audio_check.speech.recognition.spectrum import FRAMES_PER_S, power_of
from audio_check.speech.recognition.voice_activity import NOTHING, OWN, RECEIVED, VoiceActivity, inputs_of

_UNKNOWN, _EITHER = 3, 4  # marks for a frame that does not count, and for speech of whichever side
_ALLOWED = torch.cat((torch.eye(3), torch.tensor([[1.0, 1, 1], [0, 1, 1]])))  # for each mark, the kinds that are right
_IN_TUNE_HZ, _AUDIBLE_DB, _INAUDIBLE_DB = 300.0, 1.0, -10.0  # speech between the last two has no label
_STEPS, _BATCH, _CROP, _RATE = 3000, 24, 10 * FRAMES_PER_S, 0.003  # set by hand; a crop is twice the network's view
_CLIPS, _SMOOTHING = 25, 0.005  # the former are about as long as a chunk of a tape

Tape = tuple[NDArray[np.float16], NDArray[np.int8]]
"""The network's inputs, and the kind of each frame."""


class Spoken(NamedTuple):
    radio: int
    start_s: float
    end_s: float
    is_own: bool
    snr_db: float
    off_hz: float


def revoice(operation: Operation, speakers: Sequence[Speaker], chance: np.random.Generator) -> None:
    """The words do not matter here, so each message takes speech of its length from the corpus, with its voices."""
    for place, message in enumerate(operation.messages):
        if message.speech:
            size = round((message.end_s - message.start_s) * RATE_HZ)
            voice = np.resize(spoken(_drawn(speakers, chance), size / RATE_HZ + 0.5, chance)[0], size)
            operation.messages[place] = replace(message, speech=partial(np.divide, voice, voice.std() + 1e-6))


def marked_clips(speakers: Sequence[Speaker], chance: np.random.Generator) -> Tape:
    """Clips from end to end, each as if it were a whole recording. Some have a squelch's silence around them."""
    inputs, kinds = [], []
    for _ in range(_CLIPS):
        samples, words, (start_s, end_s) = draw_clip(_drawn(speakers, chance), speakers, chance.uniform(1.2, 7), chance)
        before, after = chance.integers(RATE_HZ // 2, size=2) * (chance.random() < 0.3)
        first, end = (round((at_s + before / RATE_HZ) * FRAMES_PER_S) for at_s in (start_s, end_s))
        cut = chance.integers(first + 1) * (chance.random() < 0.3)
        inputs.append(inputs_of(power_of(np.pad(samples, (before, after)))[cut:]).astype(np.float16))
        kinds.append(np.full(inputs[-1].shape[1], NOTHING, np.int8))
        kinds[-1][first - cut : end - cut] = _EITHER if words else _UNKNOWN
    return np.hstack(inputs), np.concatenate(kinds)


def _drawn(speakers: Sequence[Speaker], chance: np.random.Generator) -> Speaker:
    return speakers[chance.choice(len(speakers), p=shares_of(speakers))]


def spoken_in(operation: Operation) -> list[Spoken]:
    speech = (each for each in operation.messages if each.speech)
    return [Spoken(e.radio, e.start_s, e.end_s, e.fist.own, e.fist.snr_db, e.fist.pitch_hz) for e in speech]


def marked_tapes(station: Station, said: Sequence[Spoken]) -> Iterator[Tape]:
    recording = Recording(station.path)
    for chunk in speech_chunks(recording):
        for channel, samples in enumerate(chunk.samples):
            inputs = inputs_of(power_of(samples)).astype(np.float16)
            kinds = _kinds(station, said, channel, chunk.origin_s + len(samples) / RATE_HZ + 1)
            if inputs.shape[1] > _CROP:
                yield inputs, kinds[chunk.origin_s * FRAMES_PER_S :][: inputs.shape[1]]


def _kinds(station: Station, said: Iterable[Spoken], channel: int, length_s: float) -> NDArray[np.int8]:
    """What leaks in from the other channel, and off-air speech in the backdrop, may be taken for anything."""
    conditions = station.conditions
    layout, kinds = conditions.layout, np.full(round(length_s * FRAMES_PER_S), NOTHING, np.int8)
    marks: dict[int, list[Spoken]] = {_UNKNOWN: [], RECEIVED: [], OWN: []}
    for each in said:
        home = {"mono": 0, "split": int(each.is_own)}.get(layout, each.radio)
        if home != channel and not (layout == "centred" and each.is_own):
            marks[_UNKNOWN] += [each] * (
                conditions.crosstalk_db < 45 or (layout == "split" and conditions.crosstalk_db < 90)
            )
        elif each.is_own:
            marks[OWN if conditions.muting != "none" or layout == "split" else RECEIVED].append(each)
        elif abs(each.off_hz) < _IN_TUNE_HZ and each.snr_db > _INAUDIBLE_DB:
            marks[RECEIVED if each.snr_db > _AUDIBLE_DB else _UNKNOWN].append(each)
    if any("ssb" in path.name for path in conditions.backdrop) and conditions.backdrop_db > -6:
        kinds[:] = _UNKNOWN
    for kind, its in marks.items():
        for each in its:
            kinds[round(each.start_s * FRAMES_PER_S) : round(each.end_s * FRAMES_PER_S)] = kind
    return kinds


def fit_detector(tapes: Sequence[Tape]) -> VoiceActivity:
    torch.manual_seed(0)
    detector, chance = VoiceActivity(), np.random.default_rng(0)
    optimiser = torch.optim.AdamW(detector.parameters(), _RATE, weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, total_steps=_STEPS, pct_start=0.1)
    for _ in range(_STEPS):
        crops = [_crop(tapes[place], chance) for place in chance.integers(len(tapes), size=_BATCH)]
        inputs, kinds = (torch.from_numpy(np.stack(each)) for each in zip(*crops, strict=True))
        # What is usual in a band depends on how much the station talks, and no two filters are alike.
        inputs = inputs.float() + 0.15 * torch.randn(_BATCH, 1, 1) + 0.07 * torch.randn(_BATCH, inputs.shape[1], 1)
        optimiser.zero_grad()
        chances = detector(inputs).mT.softmax(-1)
        right = (chances * _ALLOWED[kinds.long()]).sum(-1)
        loss = -(right + 1e-6).log().mean() - _SMOOTHING * (chances + 1e-9).log().mean()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(detector.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    return detector


def _crop(tape: Tape, chance: np.random.Generator) -> Tape:
    start = chance.integers(len(tape[1]) - _CROP)
    return tape[0][:, start : start + _CROP], tape[1][start : start + _CROP]
