"""What is asked about one transmission, and what was heard in it."""

from msgspec import Struct

from audio_check.speech.transmissions import Voiceprint

NOT_HEARD = -10.0
"""The evidence for a phrase that the search gave up on."""

# Levels of evidence, chosen on the benchmark's recordings with seeds 0 and 1. A clear word is worth 4.
SURE_CALL = 12.0  # a call that was not said reaches this only if it differs from one that was by a letter or so
LIKELY_CALL = 6.0  # a wrong call reaches this now and then, in a weak signal
SOME_EXCHANGE = 4.0  # a CQ or a "thanks" mostly stays below this
SURE_EXCHANGE = 8.0  # two clear words' worth
_REFUTED_GAIN = -3.0  # in a clear voice, a word that was really said seldom falls this low


class Over(Struct, frozen=True, cache_hash=True):
    """One transmission, and where it is."""

    file: str
    channel: int
    start_s: float
    end_s: float
    sound: Voiceprint

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


class Question(Struct, frozen=True, kw_only=True):
    """What to listen for. An exchange is its values with spaces between."""

    over: Over
    language: str | None = None  # detected when None
    own_calls: tuple[str, ...] = ()
    calls: tuple[str, ...] = ()
    exchanges: tuple[str, ...] = ()
    slowed: bool = False  # a second opinion, better for weak signals
    any_call: bool = False  # also read whatever call is there


class Spot(Struct, frozen=True):
    evidence: float  # the sum of the words' gains, each within limits
    gains: tuple[float, ...]  # of each word

    @property
    def is_refuted(self) -> bool:
        """Whether some word of it was plainly not said, as when a call is one letter off."""
        return min(self.gains) < _REFUTED_GAIN

    @property
    def is_beyond_doubt(self) -> bool:
        return self.evidence >= SURE_CALL and not self.is_refuted


class Notes(Struct, frozen=True, kw_only=True):
    language: str
    own_calls: dict[str, Spot] = {}
    calls: dict[str, Spot] = {}
    exchanges: dict[str, Spot] = {}
    any_calls: dict[str, Spot] = {}

    @property
    def is_understood(self) -> bool:
        return evidence(self.calls | self.own_calls) >= SURE_CALL

    def joined(self, later: "Notes") -> "Notes":
        """The better evidence for each phrase. The language is the one that gave the best."""
        clearer = max(self, later, key=lambda notes: evidence(notes.calls | notes.own_calls))
        return Notes(
            language=clearer.language,
            own_calls=_better(self.own_calls, later.own_calls),
            calls=_better(self.calls, later.calls),
            exchanges=_better(self.exchanges, later.exchanges),
            any_calls=_better(self.any_calls, later.any_calls),
        )


UNHEARD = Notes(language="")


def _better(first: dict[str, Spot], second: dict[str, Spot]) -> dict[str, Spot]:
    best: dict[str, Spot] = {}
    for label, spot in sorted([*first.items(), *second.items()], key=lambda item: -item[1].evidence):
        best.setdefault(label, spot)
    return best


def evidence(spots: dict[str, Spot], label: str | None = None) -> float:
    """For one label, or for the best."""
    if label is None:
        return max((spot.evidence for spot in spots.values()), default=NOT_HEARD)
    return spots[label].evidence if label in spots else NOT_HEARD
