"""One pass over a recording: finds its speech, and runs Whisper on that alone."""

from collections.abc import Container, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path

import librosa
import torch

from audio_check.files.chunks import Chunk
from audio_check.options import ListenOptions
from audio_check.progress import Progress
from audio_check.recording import RATE_HZ, Recording
from audio_check.speech.recognition.resume_cache import ResumeCache
from audio_check.speech.recognition.segmentation import clip_of, find_utterances, speech_chunks
from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.speller import Frames, paired, speller_for
from audio_check.speech.recognition.utterances import EncodedUtterance, Utterance
from audio_check.speech.whisper.checkpoints import unavailable
from audio_check.speech.whisper.decoder import WordDecoder
from audio_check.speech.whisper.network import WHISPER_HZ, Network
from audio_check.speech.words.phrases import Words
from audio_check.speech.words.vocabulary import LANGUAGES
from log_check.problems import tr

_ENOUGH_WORDS, _UNDERSTOOD = 8, 0.68  # the mean probability of the words of a voice that the speller follows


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
    try:
        network = Network(checkpoint, options.threads)
    except Exception as cause:  # torch has no one exception for a file that is not a checkpoint
        why = tr(
            "%(checkpoint)s could not be loaded as a Whisper model (%(name)s). If it is damaged, replace it",
            checkpoint=checkpoint,
            name=type(cause).__name__,
        )
        raise unavailable(why) from cause
    if not network.multilingual and options.language not in (None, "en"):
        raise unavailable(tr("%(name)s knows only English. Use a model without .en in its name", name=checkpoint.name))
    detected = LANGUAGES if network.multilingual else ("en",)
    return Recogniser(network, (options.language,) if options.language else detected)


class Recogniser:
    def __init__(self, network: Network, languages: Sequence[str]) -> None:
        self._network, self._languages = network, languages
        self.speller = speller_for(network.encoder_mark)
        self.resume_cache = ResumeCache(repr((network.encoder_mark.tolist(), network.arithmetic, languages)).encode())

    def listen(self, recording: Recording, progress: Progress) -> list[EncodedUtterance]:
        """In order of time."""
        encoded = []
        for chunk in speech_chunks(recording):
            if (its := self.resume_cache.get(entry := self.resume_cache.entry(chunk))) is None:
                self.resume_cache.put(entry, its := self._encode(chunk))
            encoded += its
            progress(min(1.0, chunk.end_s / max(1.0, recording.duration_s)))
        return encoded

    @cached_property
    def _decoder(self) -> WordDecoder:
        return WordDecoder(self._network, self._languages)

    @torch.inference_mode()
    def _encode(self, chunk: Chunk) -> list[EncodedUtterance]:
        utterances = find_utterances(chunk)
        sounds, frames = encode(self._network, [clip_of(utterance, chunk) for utterance in utterances])
        narrowed = dict(zip(utterances, map(self.speller.narrowed, frames), strict=True))
        wanted = self._for_decoder(narrowed)
        asked = {utterance: sound for utterance, sound in zip(utterances, sounds, strict=True) if utterance in wanted}
        decoded = self._decoder.decode(asked) if asked else {}
        return [EncodedUtterance(utterance, its, decoded.get(utterance)) for utterance, its in narrowed.items()]

    def _for_decoder(self, frames: Mapping[Utterance, Frames]) -> Container[Utterance]:
        """Whisper's decoder is slower and errs more, but it knows more voices and words than the speller does."""
        if not self.speller.is_fitted:
            return frames
        own = [utterance for utterance in frames if utterance.own_odds > 0]
        words = Words.of(list(zip(own, self.speller.read([frames[utterance] for utterance in own]), strict=True)))
        return own if len(words.best) > _ENOUGH_WORDS and words.clarity < _UNDERSTOOD else ()


@torch.inference_mode()
def encode(network: Network, clips: Sequence[Floats]) -> tuple[list[torch.Tensor], list[Frames]]:
    """The encoder's frames for each clip: as the decoder takes them, and as the speller does."""
    resample = partial(librosa.resample, orig_sr=RATE_HZ, target_sr=WHISPER_HZ, res_type="polyphase")
    sounds = network.hear(list(map(resample, clips)))
    return sounds, [paired(sound, len(clip) / RATE_HZ) for sound, clip in zip(sounds, clips, strict=True)]
