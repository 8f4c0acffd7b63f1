"""The results of a contest, as `results.json` and `reports/` store them. Times are UTC, as `2017-01-14 15:02`."""

from typing import Any, Literal

from msgspec import Struct

from log_check.audio_records import AudioReport, AudioVerdict
from log_check.panel_records import PanelRecord
from log_check.problems import Problem, Text
from log_check.records import FieldKind

FORMAT = 1

Verdict = Literal[
    "ok",
    "one-sided",  # a listener copied both calls and one exchange
    "dupe",
    "too-soon",  # a repeat inside the least gap that the rules allow
    "not-in-log",
    "busted-call",  # `expected` is the likely right call
    "wrong-exchange",  # `expected` is what the partner sent; with no `partner`, what the other logs copied
    "partner-error",  # the partner miscopied this station's call or exchange
    "time-mismatch",
    "band-mismatch",
    "mode-mismatch",
    "no-log",
    "unique",  # no log, and nobody else worked that call
    "outside-period",
    "outside-segment",  # a band, mode or frequency that the rules do not allow
    "outside-category",  # a band, mode or tour that this entry's category does not score
    "outside-rules",  # the rules do not let these two stations work each other
    "band-change-limit",
    "time-limit",  # past the operating time that the rules allow
    "one-sided-limit",  # a listener used the same unscored call too often
    "audio-missing",
    "struck",  # by a ruling
    "restored",  # by a ruling
    "excluded",  # X-QSO
    "unreadable",  # only `line` is known
]
Status = Literal["classified", "checklog", "disqualified"]
NoteKind = Literal[
    "clock-offset", "replaced-log", "late", "removed", "category", "limit", "late-recording", "log-fault", "privacy"
]


class QsoRef(Struct, frozen=True, omit_defaults=True, gc=False):
    """How a ruling names a QSO: by what the log says, since line numbers move."""

    call: str
    time: str  # as logged, before any correction of the clock
    band: int | None = None
    mode: str | None = None
    nth: int | None = None  # from 1, among QSOs that agree in all of the above


class PartnerLine(Struct, frozen=True, gc=False):
    """The other log's side of a QSO."""

    entry: str  # Entry.id; "" when that log was refused
    own_call: str
    line: int
    time: str  # like `band`, `mode` and `call`, empty where that line cannot be read
    band: int
    mode: str
    call: str
    sent: str
    received: str


class QsoRow(Struct, frozen=True, omit_defaults=True, gc=False):
    line: int
    call: str
    verdict: Verdict
    points: int
    counted: bool  # under some rules a faulty QSO still counts, for fewer points
    claimed_points: int  # what it would give if it were confirmed; 0 for a dupe or a QSO outside the rules
    running_score: int  # the checked score up to this QSO, before penalties
    file: str = ""  # the log, when the entry has several
    time: str = ""
    tour: int = 0  # from 1; 0 outside the period
    frequency_khz: float | None = None
    band: int = 0
    mode: str = ""
    sent: str = ""
    received: str = ""
    distance_km: int | None = None
    penalty: int = 0  # what the fault costs beyond the QSO itself; `points` is then its negative
    bonus: int = 0  # points for what this QSO was the first to bring
    new: tuple[str, ...] = ()  # the multipliers, fields or squares that it was the first to bring
    lost: tuple[str, ...] = ()  # those that the claimed score owed to it, and no counted QSO made good
    lost_bonus: int = 0  # the bonus points of those
    weight: int = 1  # of each multiplier in `new` and `lost`
    expected: str = ""
    earlier_line: int | None = None  # the QSO that a dupe repeats
    seen_in_logs: int | None = None  # how many logs hold a call that sent none
    partner: PartnerLine | None = None
    excused: bool = False  # the partner's line disagrees, but through a fault of its own log
    miscopied: bool = False  # the partner has this station's call or exchange wrong, and alone pays for it
    audio: AudioVerdict | None = None
    by_ear: bool = False  # a judge gave or confirmed the audio verdict
    ruling: str = ""  # the panel's reason
    ref: QsoRef | None = None  # given for stations with a recording


QtcVerdict = Literal[
    "ok",
    "no-log",  # the other station sent no log
    "not-in-log",  # the other station's log lacks it
    "miscopied",  # `expected` is what the sender's log has
    "no-such-qso",  # the sender's log has no such earlier QSO
    "dupe",  # that QSO was reported before
    "returned",  # it was reported to the station that it was made with
    "over-limit",  # past the most that two stations may exchange
    "outside-rules",  # its time, its band or its two stations
]


class QtcRow(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """A report of an earlier QSO, which one station passed to another."""

    line: int
    time: str
    band: int
    call: str  # the other station
    is_sent: bool  # by this station
    series: str  # such as 3/7
    text: str  # the time, the call and the serial that it reports
    verdict: QtcVerdict
    points: int
    expected: str = ""


class Tally(Struct, frozen=True, kw_only=True):
    """score = (points + qtc_points + factor_points + bonus) × multipliers - penalty"""

    qsos: int = 0
    points: int = 0  # less `penalty_points`, but not below 0
    penalty_points: int = 0  # for busted and not-in-log QSOs
    factor_points: int = 0  # what the Arctic factor adds
    qtc_points: int = 0
    bonus: int = 0
    multipliers: int | None = None  # None when the rules have none
    penalty: int = 0
    score: int = 0


class Report(Struct, frozen=True, kw_only=True):
    """`reports/ID.json`: every QSO of one entry, in order of time."""

    format: int = FORMAT
    id: str
    call: str
    qsos: tuple[QsoRow, ...]
    qtcs: tuple[QtcRow, ...] = ()
    audio: AudioReport | None = None  # with the panel's rulings applied


class Person(Struct, frozen=True, kw_only=True):
    name: str = ""
    call: str = ""
    rank: str = ""
    coach: bool = False


class AudioSummary(Struct, frozen=True, kw_only=True):
    status: Literal["owed", "accepted", "review", "rejected"]
    required: bool = False  # the rules ask this entry for a recording
    ruled: bool = False  # the status is the panel's
    found: int = 0
    missing: int = 0
    unclear: int = 0
    findings: int = 0


class Note(Struct, frozen=True):
    """Something about an entry that its score does not show."""

    kind: NoteKind
    message: Text
    public: bool = False  # the rest is for the panel alone
    ruling: dict[str, Any] | None = None  # the keys of a ruling that would settle it, all but `reason`


class AppliedRuling(Struct, frozen=True, kw_only=True):
    action: str
    summary: Text
    reason: str
    judge: str = ""  # who made it
    date: str = ""
    protest: int | None = None  # the number of the protest that it answers


class Entry(Struct, frozen=True, kw_only=True):
    id: str  # unique and safe as a file name: the call with "-" for "/", and a suffix for a call's second entry
    call: str
    name: str
    category: str  # a key of Contest.categories; "" when none fits
    status: Status
    claimed_qsos: int
    counted_qsos: int
    score: int
    claimed: Tally  # the log taken at its word, by our own count
    checked: Tally
    categories: tuple[str, ...] = ()  # all that it stands in, `category` first
    club: str = ""
    public_name: str | None = None  # what the site shows of `name`; None in results stored without it
    files: tuple[str, ...] = ()
    calls: tuple[str, ...] = ()  # the calls that an on-site team used
    people: tuple[Person, ...] = ()
    country: str = ""
    subject: str = ""  # a key of Contest.subjects
    district: str = ""  # a key of Contest.districts
    rank_achieved: str = ""
    no_award: bool = False  # it is listed, but takes no award, not even a certificate
    penalty_percent: float = 0.0
    audio: AudioSummary | None = None
    notes: tuple[Note, ...] = ()
    rulings: tuple[AppliedRuling, ...] = ()


class Standing(Struct, frozen=True):
    place: int  # equal entries share a place
    entry: str  # Entry.id
    tally: Tally | None = None  # where the table's category scores the log otherwise than the entry's own does


class Table(Struct, frozen=True, kw_only=True):
    id: str  # unique among tables and team tables, and safe as a file name
    title: Text
    section: Text  # tables with the same section stand together
    category: str = ""  # a key of Contest.categories, when the table is one category's
    country: str = ""  # as it stands in the title, when the table is one country's
    official: bool = True
    headline: bool = False  # its winners belong on the front page
    shows_ranks: bool = False
    rows: tuple[Standing, ...]


class TeamMember(Struct, frozen=True, kw_only=True):
    entry: str | None  # None where a team of places has no entrant
    category: str
    value: int  # the score or the place that it adds


class Team(Struct, frozen=True, kw_only=True):
    place: int
    key: str  # the subject's or continent's code, the country's name, or a key made of the club's
    name: Text
    total: int
    members: tuple[TeamMember, ...]


class TeamTable(Struct, frozen=True, kw_only=True):
    id: str
    title: Text
    sums: Literal["scores", "places"]  # the lowest sum of places wins
    rows: tuple[Team, ...]


class Award(Struct, frozen=True, kw_only=True):
    """One thing to hand over, and so one certificate in each language."""

    id: str  # unique, safe as a file name, free of people's names, and the same from run to run
    kind: Literal["diploma", "medal", "cup", "souvenir", "title", "keepsake", "participation"]
    title: Text  # "Diploma", "Large cup"
    recipient: Literal["entry", "operator", "coach", "team"] = "entry"
    entry: str | None = None
    person: int | None = None  # an index into Entry.people
    team: str | None = None  # Team.key
    table: str | None = None  # where the place was taken
    place: int | None = None
    held: bool = False  # the recording is owed or rejected, so nothing is issued yet


class Tour(Struct, frozen=True, kw_only=True):
    start: str
    end: str  # the last minute
    name: Text | None = None


class Contest(Struct, frozen=True, kw_only=True):
    title: Text
    rules: str
    tours: tuple[Tour, ...]
    bands: tuple[int, ...]
    modes: tuple[str, ...]
    exchange: tuple[FieldKind, ...]
    tolerance_min: int
    missing_limit_percent: float
    categories: dict[str, Text]
    subjects: dict[str, Text]  # those that have entries
    districts: dict[str, Text]


class Change(Struct, frozen=True, kw_only=True):
    """How an entry differs from the last run. None means that it was, or now is, absent."""

    entry: str
    old_score: int | None
    new_score: int | None
    old_places: dict[str, int]  # by Table.id; only the places that changed
    new_places: dict[str, int]


class Results(Struct, frozen=True, kw_only=True):
    """`results.json`. It stays with the judges: `problems` may quote entrants' files."""

    format: int = FORMAT
    program_version: str = ""
    final: bool = False
    contest: Contest
    entries: tuple[Entry, ...]
    tables: tuple[Table, ...] = ()  # only those that have rows
    team_tables: tuple[TeamTable, ...] = ()
    awards: tuple[Award, ...] = ()
    problems: tuple[Problem, ...] = ()
    inputs: dict[str, str] = {}  # SHA-256 by path in the contest folder
    changes: tuple[Change, ...] = ()
    panel: PanelRecord = PanelRecord()
