"""One pass over a recording: finds its speech, and runs Whisper on that alone."""

from collections.abc import Container, Mapping, Sequence
from functools import cached_property
from pathlib import Path

import torch
from scipy import signal

from audio_check.listening.listener import Progress
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.speech.recognition import spectrum
from audio_check.speech.recognition.resume_cache import Journal
from audio_check.speech.recognition.segmentation import PIECE_S, Piece, find_overs, pieces
from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.speller import Frames, paired, speller_for
from audio_check.speech.recognition.utterances import Heard, Over
from audio_check.speech.whisper.checkpoints import unavailable
from audio_check.speech.whisper.decoder import Scribe
from audio_check.speech.whisper.network import RATE_HZ, Network
from audio_check.speech.words.phrases import Words
from audio_check.speech.words.vocabulary import LANGUAGES

_ENOUGH_WORDS, _UNDERSTOOD = 8, 0.68  # the mean probability of the words of a voice that the speller follows


def open_ear(checkpoint: Path, options: ListenOptions) -> "Ear":
    """Raises JudgingError when the model cannot do the job."""
    if options.language not in (None, *LANGUAGES):
        known = ", ".join(LANGUAGES)
        raise unavailable(
            f"there is no vocabulary for the language {options.language}, only for {known}",
            f"нет словаря для языка {options.language}, есть только для {known}",
        )
    try:
        network = Network(checkpoint, options.threads)
    except Exception as cause:  # torch has no one exception for a file that is not a checkpoint
        raise unavailable(
            f"{checkpoint} could not be loaded as a Whisper model ({type(cause).__name__}). "
            "If it is damaged, replace it",
            f"не удалось загрузить {checkpoint} как модель Whisper ({type(cause).__name__}). "
            "Если файл повреждён, замените его",
        ) from cause
    if not network.multilingual and options.language not in (None, "en"):
        raise unavailable(
            f"{checkpoint.name} knows only English. Use a model without .en in its name",
            f"модель {checkpoint.name} знает только английский. Возьмите модель без .en в названии",
        )
    detected = LANGUAGES if network.multilingual else ("en",)
    return Ear(network, (options.language,) if options.language else detected)


class Ear:
    def __init__(self, network: Network, languages: Sequence[str]) -> None:
        self._network, self._languages = network, languages
        self.speller = speller_for(network.encoder_mark)
        self.journal = Journal(repr((network.encoder_mark.tolist(), network.arithmetic, languages)).encode())

    def listen(self, recording: Recording, progress: Progress) -> list[Heard]:
        """In order of time."""
        heard = []
        for piece in pieces(recording):
            if (its := self.journal.get(entry := self.journal.entry(piece))) is None:
                self.journal.put(entry, its := self._hear(piece))
            heard += its
            progress(min(1.0, (piece.first_s + PIECE_S) / max(1.0, recording.duration_s)))
        return heard

    @cached_property
    def _scribe(self) -> Scribe:
        return Scribe(self._network, self._languages)

    @torch.inference_mode()
    def _hear(self, piece: Piece) -> list[Heard]:
        overs = find_overs(piece)
        sounds, frames = encode(self._network, [piece.clip(over) for over in overs])
        narrowed = dict(zip(overs, map(self.speller.narrowed, frames), strict=True))
        wanted = self._for_dictation(narrowed)
        asked = {over: sound for over, sound in zip(overs, sounds, strict=True) if over in wanted}
        dictated = self._scribe.take_down(asked) if asked else {}
        return [Heard(over, its, dictated.get(over)) for over, its in narrowed.items()]

    def _for_dictation(self, frames: Mapping[Over, Frames]) -> Container[Over]:
        """Whisper's decoder is slower and errs more, but it knows more voices and words than the speller does."""
        if not self.speller.is_fitted:
            return frames
        own = [over for over in frames if over.own_odds > 0]
        words = Words.of(list(zip(own, self.speller.read([frames[over] for over in own]), strict=True)))
        return own if len(words.best) > _ENOUGH_WORDS and words.clarity < _UNDERSTOOD else ()


@torch.inference_mode()
def encode(network: Network, clips: Sequence[Floats]) -> tuple[list[torch.Tensor], list[Frames]]:
    """The encoder's frames for each clip: as the decoder takes them, and as the speller does."""
    sounds = network.hear([signal.resample_poly(clip, RATE_HZ, spectrum.RATE_HZ) for clip in clips])
    return sounds, [paired(sound, len(clip) / spectrum.RATE_HZ) for sound, clip in zip(sounds, clips, strict=True)]
