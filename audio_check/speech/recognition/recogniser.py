"""Finds a recording's speech, and runs Whisper on that alone."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

import librosa
import torch
from msgspec.structs import replace

from audio_check.files.chunks import Chunk
from audio_check.options import ListenOptions
from audio_check.progress import Progress
from audio_check.recording import RATE_HZ, Recording
from audio_check.speech.recognition.resume_cache import ResumeCache
from audio_check.speech.recognition.segmentation import clip_of, find_utterances, speech_chunks, wide_margins_s
from audio_check.speech.recognition.speller import paired, speller_for
from audio_check.speech.recognition.utterances import EncodedUtterance, Reading, Utterance
from audio_check.speech.whisper.checkpoints import tuned_instead, unavailable
from audio_check.speech.whisper.decoder import WordDecoder
from audio_check.speech.whisper.network import Network
from audio_check.speech.words.vocabulary import LANGUAGES
from log_check.problems import tr


def open_recogniser(checkpoint: Path, options: ListenOptions) -> "Recogniser":
    """Raises JudgingError when the model cannot do the job."""
    if options.language not in (None, *LANGUAGES):
        known = ", ".join(LANGUAGES)
        why = tr(
            "there is no vocabulary for the language %(language)s, only for %(known)s",
            language=options.language,
            known=known,
        )
        raise unavailable(why)
    network = _load(checkpoint, options.threads)
    if not network.tuning and (tuned := tuned_instead(checkpoint)):
        network = _load(tuned, options.threads)
    if not network.multilingual and options.language not in (None, "en"):
        raise unavailable(tr("%(name)s knows only English. Use a model without .en in its name", name=checkpoint.name))
    detected = LANGUAGES if network.multilingual else ("en",)
    return Recogniser(network, (options.language,) if options.language else detected)


def _load(checkpoint: Path, threads: int) -> Network:
    try:
        return Network(checkpoint, threads)
    except Exception as cause:  # torch has no one exception for a file that is not a checkpoint
        why = tr(
            "%(checkpoint)s could not be loaded as a Whisper model (%(name)s). If it is damaged, replace it",
            checkpoint=checkpoint,
            name=type(cause).__name__,
        )
        raise unavailable(why) from cause


class Recogniser:
    def __init__(self, network: Network, languages: Sequence[str]) -> None:
        self._network, self._decoder = network, WordDecoder(network, languages)
        self.speller = speller_for(len(network.encoder_mark), network.tuning)
        self.resume_cache = ResumeCache(repr((network.encoder_mark.tolist(), network.arithmetic, languages)).encode())

    def listen(self, recording: Recording, progress: Progress) -> Iterator[EncodedUtterance]:
        """All its speech, made ready for the speller, in order of time."""
        for chunk in speech_chunks(recording):
            yield from self.resume_cache.heard(chunk, "", list[EncodedUtterance], partial(self._encode, chunk))
            progress(min(1.0, chunk.end_s / max(1.0, recording.duration_s)))

    def second_opinions(
        self, recording: Recording, asked: Collection[Utterance], among: Sequence[Utterance]
    ) -> dict[Utterance, Reading]:
        """The decoder's readings of some. They are encoded anew, since a tape's frames would not fit in memory."""
        readings, chunks = dict[Utterance, Reading](), speech_chunks(recording)
        while len(readings) < len(asked) and (chunk := next(chunks, None)):
            inside = [each for each in among if chunk.start_s <= each.start_s < chunk.end_s]
            if its := [each for each in inside if each in asked]:
                key = repr([(each.channel, each.start_s) for each in its])
                heard = self.resume_cache.heard(chunk, key, list[Reading], partial(self.decode, chunk, its, inside))
                readings.update(zip(its, heard, strict=True))
        return readings

    @torch.inference_mode()
    def decode(
        self, chunk: Chunk, asked: Sequence[Utterance], among: Sequence[Utterance], speed: float = 1.0
    ) -> list[Reading]:
        """At another `speed` the voices are higher or lower too, and the decoder makes other mistakes."""
        margins_s = [wide_margins_s(each, among) for each in asked]
        clips = [clip_of(each, chunk, *its) for each, its in zip(asked, margins_s, strict=True)]
        clips = [
            librosa.resample(e, orig_sr=round(RATE_HZ * speed), target_sr=RATE_HZ, res_type="polyphase") for e in clips
        ]
        readings = zip(self._decoder.decode(self._network.hear(clips, to_decode=True)), margins_s, strict=True)
        return [replace(each, times_s=each.times_s * speed - before_s) for each, (before_s, _) in readings]

    @torch.inference_mode()
    def _encode(self, chunk: Chunk) -> list[EncodedUtterance]:
        utterances = find_utterances(chunk)
        clips = [clip_of(utterance, chunk) for utterance in utterances]
        return [
            EncodedUtterance(utterance, self.speller.narrowed(paired(sound, len(clip) / RATE_HZ)))
            for utterance, clip, sound in zip(utterances, clips, self._network.hear(clips), strict=True)
        ]
