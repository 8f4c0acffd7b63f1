"""One station's turn on the air, as it was measured and read."""

from msgspec import Struct

from audio_check.cw.morse.code import keyed
from audio_check.cw.morse.lattice import Lattice
from audio_check.cw.morse.patterns import Word
from audio_check.cw.morse.traces import Trace
from audio_check.cw.signal.levels import Levels

CLEAR_DB = 15.0  # the clarity from which most calls are read without an error
_WAVER_HZ, _MISFIT = 3.0, 0.8  # off-air Morse is within one or both, and nine tenths of off-air speech beyond both
_NOISE_LETTERS = frozenset("ETIAN*")


class Transmission(Struct, frozen=True, eq=False, kw_only=True, gc=False):
    channel: int
    start_s: float
    end_s: float
    pitch_hz: float  # at its end
    swept_hz: float  # from its start to its end, while the operator tuned; 0 for a steady tone
    wpm: float
    level_db: float
    clarity_db: float  # the level over all that disturbs it, behind the matched filter
    muting_db: float  # how far the receiver's noise drops while the key is down
    ripple_db: float  # how much its marks differ in level: next to nothing for a sidetone
    waver_hz: float  # and how much in pitch, from one to the next: a great deal for a voice
    misfit: float  # how far the lengths of its marks and gaps are from Morse, in nats for each
    words: tuple[Word, ...]
    lattice: Lattice
    trace: Trace  # of the whole track
    receiver: Levels  # of the channel whose noise stops when this one transmits
    overtone_db: float = 0.0  # its third harmonic against it: a square wave's is 10 dB down
    is_harmonic: bool = False  # of the sidetone, whose own pitch it has been given
    own: bool = False  # the station's sidetone
    own_chance: float = 0.0  # how much it sounds like the sidetone, from 0 to 1

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def has_few_dahs(self) -> bool:
        """Then the muting of full break-in may not show, since a dit is shorter than a spectrum."""
        marks = keyed(self.text)
        return 2 * marks.count("-") < marks.count(".")

    @property
    def is_worded(self) -> bool:
        """Clicks, carriers and syllables read as little but E and T."""
        letters = self.text.replace(" ", "")
        return 2 * sum(letter not in _NOISE_LETTERS for letter in letters) >= max(len(letters), 3)

    @property
    def is_morse(self) -> bool:
        """Speech has tones too, but they waver from syllable to syllable, and their lengths keep to no rule."""
        return self.waver_hz < _WAVER_HZ or (self.misfit < _MISFIT and self.is_worded)
