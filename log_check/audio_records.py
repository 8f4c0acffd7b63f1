"""What the rules ask of a recording, and what the audio check answers."""

from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

from log_check.problems import Problem, Text
from log_check.records import FieldKind, Qso

AudioVerdict = Literal["found", "missing", "unclear"]
Outcome = Literal["accepted", "rejected", "review"]
LineKey = tuple[str, int]  # Qso.file and Qso.line
PHONE_MODES = ("PH", "FM")
DEFAULT_RISK_PERCENT = 5.0


def has_phone(qsos: Iterable[Qso]) -> bool:
    return any(qso.mode in PHONE_MODES for qso in qsos)


def format_position(time_s: float) -> str:
    """A place in a recording, as a player shows it: `1:02:03`."""
    minutes, seconds = divmod(round(max(0, time_s)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


class AudioTerms(Struct, frozen=True, kw_only=True):
    """The defaults are those of a check without rules."""

    exchange: tuple[FieldKind, ...] = ()  # the kind of each value in Qso.sent and Qso.received; empty when unknown
    tours: tuple[tuple[int, int], ...] = ()  # first and last minute of each tour to be covered, by the log's clock
    missing_limit_percent: float = 5.0
    correspondent_required: bool = False  # the sidetone alone is not enough
    full_exchange_required: bool = False  # own call and exchange must be sent in full
    stereo: Literal["always", "with-two-radios", "never"] = "never"  # when stereo is required
    formats: tuple[str, ...] = ()  # of mp3, aac, wma, wav; empty allows any
    max_mb_per_tour: float | None = None
    min_fragment_min: int | None = None  # a tour's last fragment may be shorter
    silence_before_min: int = 0  # no transmitting for this long before the first tour
    personal_calls: tuple[str, ...] = ()  # of the operators, where the rules keep them off the air


class Clip(Struct, frozen=True, kw_only=True):
    """A stretch of a recording, cut out for a judge. Names are relative to the station's clips folder."""

    start_s: float  # in the recording file
    end_s: float
    sounds: tuple[str, ...]  # a mono MP3 for each channel
    spectrograms: tuple[str, ...]  # an image for each channel: time from left to right, 0 Hz at the bottom
    top_hz: int


class HeardTurn(Struct, frozen=True, kw_only=True):
    """One transmission of a dialogue."""

    start_s: float  # in the recording file
    end_s: float
    channel: int
    own: bool  # the recording station's
    text: str


class HeardExchange(Struct, frozen=True, kw_only=True):
    """One side's exchange as the recording has it."""

    text: str  # as it was keyed or said, cut numbers and all
    agrees: bool | None = None  # with the log; None when the sound is too poor to tell


class AudioQso(Struct, frozen=True, kw_only=True):
    """The verdict on one claimed QSO. Unless it was found, the place is where to listen, if any file covers it."""

    log: str  # Qso.file
    line: int
    call: str
    verdict: AudioVerdict
    reason: Text
    confidence: float = 0.0  # the probability that the QSO is on the recording; 0 when nothing was measured
    file: str | None = None
    channel: int | None = None
    start_s: float | None = None
    end_s: float | None = None
    heard: str = ""  # what was heard there, as text
    heard_call: str = ""  # the call that was worked there, when it is not the logged one
    clip: Clip | None = None
    ruled: bool = False  # the verdict is the panel's
    turns: tuple[HeardTurn, ...] = ()  # `heard`, with the time of each part
    heard_sent: HeardExchange | None = None
    heard_received: HeardExchange | None = None
    proposed: AudioVerdict | None = None  # the program's verdict, where the panel's has taken its place
    excerpts: tuple[tuple[float, float], ...] = ()  # the least to hear: the exchange, then the call if it lies apart
    sent_call: str = ""  # what the station sent in place of the logged call, in a QSO that it did make

    @property
    def proposal(self) -> AudioVerdict:
        return self.proposed or self.verdict


class SelfTest(Struct, frozen=True, kw_only=True):
    """How the check does on this very recording, with lines that are known to be false or nearly sure to be real."""

    planted: int = 0  # false lines, and the verdicts on them
    found: int = 0
    unclear: int = 0
    missing: int = 0
    confirmed: int = 0  # lines that partners' logs confirm, and the program's verdicts on them
    confirmed_found: int = 0
    confirmed_missing: int = 0
    passed: bool = True
    summary: Text = {}


class PlannedQso(Struct, frozen=True, kw_only=True):
    """A QSO of the sample that is still to be heard."""

    log: str
    line: int
    file: str
    start_s: float  # of the exchange
    end_s: float
    spans: tuple[tuple[float, float], ...]  # what to play, in order of time: that, and the call if it lies apart

    @property
    def length_s(self) -> float:
        return sum(end_s - start_s for start_s, end_s in self.spans)


class Sample(Struct, frozen=True, kw_only=True):
    """The random draw that settles a recording in doubt. Any other recording has only the first two fields."""

    seed: str
    risk_percent: float = DEFAULT_RISK_PERCENT  # of accepting a recording that lacks more than the limit
    lines: int = 0  # that are drawn from
    order: tuple[LineKey, ...] = ()  # the beginning of the draw; these have clips
    accept_at: tuple[int, ...] = ()  # the draws that accept it, when 0, 1, 2... of them are missing or unclear
    refuse_within: tuple[int, ...] = ()  # 0, 1, 2... missing among so many draws, or fewer, refuse it
    heard: tuple[LineKey, ...] = ()  # the draws that a judge has heard, up to the first that none has
    missing: int = 0  # of those
    is_begun: bool = False  # from then on the sample alone settles the outcome
    outcome: Literal["accepted", "rejected"] | None = None


FindingKind = Literal[
    "period-not-covered",
    "mono",
    "format",
    "file-size",
    "short-fragment",
    "two-signals",
    "clock-jump",
    "repeated-audio",
    "early-transmission",
    "incomplete-exchange",
    "wrong-station",
    "damaged",
    "nothing-received",
    "personal-call",
    "wrong-call-sent",
    "inserted-audio",
    "cut",
    "partners-disagree",
]
EDITING: tuple[FindingKind, ...] = ("inserted-audio", "cut", "partners-disagree")
"""A recording with one of these is accepted only by the panel."""


class Counterpart(Struct, frozen=True, kw_only=True):
    """What a finding is to be compared with: the partner's recording, or a usual QSO of the same one."""

    entry: str = ""  # Entry.id; empty for the same station
    file: str
    start_s: float  # answers to the finding's own


class Finding(Struct, frozen=True, kw_only=True):
    """A possible breach of the audio rules. It changes no score: the panel decides."""

    kind: FindingKind
    message: Text
    file: str | None = None
    start_s: float | None = None
    end_s: float | None = None
    clip: Clip | None = None
    beside: Counterpart | None = None


class RecordingFile(Struct, frozen=True, kw_only=True):
    file: str
    format: str
    size_bytes: int
    duration_s: float
    channels: int
    sample_rate_hz: int
    start_minute: float | None = None  # the log's time at the first sample; None when the QSOs did not tell
    drift_ppm: float = 0.0
    signed_by: str = ""  # the call that its sidetone signs, where that is not the station's
    path: str = ""  # from the contest folder, where there is one. `file` is only as much of it as is needed


class AudioReport(Struct, frozen=True, kw_only=True):
    format: int = 1
    call: str
    outcome: Outcome
    missing_limit_percent: float = 5.0
    qsos: tuple[AudioQso, ...]
    files: tuple[RecordingFile, ...] = ()
    findings: tuple[Finding, ...] = ()
    problems: tuple[Problem, ...] = ()  # unreadable files, no speech model, a crashed check
    claims_sha256: str = ""  # in a contest: of the QSOs and the terms that the recording was checked against
    self_test: SelfTest | None = None  # None in a report from before there was one, or of a check that failed
    sample: Sample | None = None
    to_hear: tuple[PlannedQso, ...] = ()  # settles a recording in review if all of it is there; in order of playing

    @property
    def is_trusted(self) -> bool:
        return self.self_test is None or self.self_test.passed

    def count(self, verdict: AudioVerdict) -> int:
        return sum(qso.verdict == verdict for qso in self.qsos)
