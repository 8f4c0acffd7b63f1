"""All the recordings of a contest against each other, by what their listeners kept of them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from audio_check.editing.fingerprints import Fingerprint, Traces
from audio_check.editing.shared_qsos import SharedQso, shared_qsos
from audio_check.editing.steps import Stretch, stretches
from audio_check.outcome import settled
from log_check.audio_records import AudioReport, Counterpart, Finding, LineKey, RecordingFile
from log_check.problems import Text, joined, tr

_SAME_CLOCK_MIN = 0.3  # two logs whose clocks put a file's start further apart were not kept by the same time
_SAME_STEP_S = 1.5  # one cut, as two partners' recordings measure it


class _Side(NamedTuple):
    """A stretch as one of its two recordings has it."""

    station: str
    partner: str
    before: Fingerprint
    after: Fingerprint
    theirs: Fingerprint  # the partner's QSO at its start
    lost_s: float  # against the partner's
    stretch: Stretch


def compare_partners(reports: Mapping[str, AudioReport], traces: Mapping[str, Traces]) -> dict[str, AudioReport]:
    """The reports, by station, with what the partners' recordings add to them."""
    pairs: dict[tuple[str, str, str, str], list[SharedQso]] = defaultdict(list)
    for (one, other), shared in shared_qsos({station: each.qsos for station, each in traces.items()}):
        pairs[one, other, shared.one.file, shared.other.file].append(shared)
    contest = _Contest(reports, traces)
    for (one, other, _, _), its in pairs.items():
        contest.add(one, other, its)
    return {station: contest.revised(station) for station in reports}


class _Contest:
    def __init__(self, reports: Mapping[str, AudioReport], traces: Mapping[str, Traces]) -> None:
        self._reports, self._traces = reports, traces
        self._sides: dict[tuple[str, str], list[_Side]] = defaultdict(list)  # by station and file
        self._disputes: dict[str, list[tuple[str, Fingerprint, Fingerprint]]] = defaultdict(list)
        self._weights = Counter[frozenset[str]]()  # of two stations' disputes: a slight one counts 1, and others 2
        self._agreements: dict[str, list[tuple[str, Fingerprint, Fingerprint, float]]] = defaultdict(list)

    def add(self, one: str, other: str, shared: Sequence[SharedQso]) -> None:
        between = list(stretches(shared))
        # No cut lengthens a recording again. Offsets that leap both ways are those of QSOs placed by the log's minutes.
        leaps = [each for each in between if each.has_step]
        is_scattered = len({each.step_s > 0 for each in leaps}) == 2 and len(leaps) > max(2, len(between) / 2)
        for each in shared:
            if each.disagrees or (is_scattered and each.offset_s is not None):
                self._disputes[one].append((other, each.one, each.other))
                self._disputes[other].append((one, each.other, each.one))
                self._weights[frozenset((one, other))] += 1 if each.is_slight else 2
            elif each.offset_s is not None:
                self._agreements[one].append((other, each.one, each.other, each.offset_s))
                self._agreements[other].append((one, each.other, each.one, -each.offset_s))
        for its in () if is_scattered else between:
            before, after = its.before, its.after
            self._sides[one, before.one.file].append(
                _Side(one, other, before.one, after.one, before.other, its.step_s, its)
            )
            self._sides[other, before.other.file].append(
                _Side(other, one, before.other, after.other, before.one, -its.step_s, its)
            )

    def revised(self, station: str) -> AudioReport:
        report = self._reports[station]
        if not (station in self._agreements or station in self._disputes):
            return report
        proofs: dict[LineKey, Text] = {
            (ours.qso.file, ours.qso.line): tr(
                "The recording of %(call)s holds the same transmissions, with the same timing.",
                call=theirs.qso.own_call,
            )
            for _, ours, theirs, _ in self._agreements[station]
            if theirs.is_found and not ours.is_found
        }
        qsos = tuple(
            replace(qso, verdict="found", reason=proofs[qso.log, qso.line], confidence=0.999, heard_call="")
            if (qso.log, qso.line) in proofs and qso.verdict == "unclear"
            else qso
            for qso in report.qsos
        )
        cuts = [each for file in report.files for each in self._cuts(station, file.file)]
        # A cut that the partners have measured is not reported again for the splice alone.
        kept = [each for each in report.findings if not any(_is_within(each, cut) for cut in cuts)]
        files = tuple(self._timed(station, file) for file in report.files)
        return settled(replace(report, qsos=qsos, files=files, findings=(*kept, *cuts, *self._disagreements(station))))

    def _timed(self, station: str, file: RecordingFile) -> RecordingFile:
        """A partner's log times this file too, through the offset between the two. Each QSO found has one vote."""
        if file.start_minute is None:
            return file
        votes = {(station, file.file): file.start_minute}
        for partner, ours, theirs, offset_s in self._agreements[station]:
            its = next(each for each in self._reports[partner].files if each.file == theirs.file)
            if ours.file == file.file and its.start_minute is not None:
                drift_s = ((ours.start_s + offset_s) * its.drift_ppm - ours.start_s * file.drift_ppm) / 1e6
                votes.setdefault((partner, theirs.file), its.start_minute + (offset_s + drift_s) / 60)
        weights = {
            key: sum(qso.file == key[1] and qso.verdict == "found" for qso in self._reports[key[0]].qsos) + 1
            for key, minute in votes.items()
            if abs(minute - file.start_minute) < _SAME_CLOCK_MIN
        }
        mean = sum(votes[key] * weight for key, weight in weights.items()) / sum(weights.values())
        return replace(file, start_minute=round(mean, 2))

    def _disagreements(self, station: str) -> Iterator[Finding]:
        """One finding for each partner, unless it is the partner's recording that the others differ from."""
        counts = Counter(partner for partner, _, _ in self._disputes[station])
        for partner, count in counts.items():
            is_borne_out = self._weights[frozenset((station, partner))] > 1
            if not self._is_odd_one(station) and (self._is_odd_one(partner) or not is_borne_out):
                continue
            ours, theirs = next((ours, theirs) for its, ours, theirs in self._disputes[station] if its == partner)
            measured = tr(
                "This recording and that of %(call)s have the same words with another timing. QSOs: %(count)s.",
                call=theirs.qso.own_call,
                count=count,
            )
            whose = tr("It is one of the two that differs from what was on the air.")
            if self._is_odd_one(station) and not self._is_odd_one(partner):
                whose = tr("Other partners' recordings differ from this one too.")
            cause = tr("A recorder that stutters, or a repeat that only one station recorded, could also cause it.")
            yield Finding(
                kind="partners-disagree",
                message=joined(" ", measured, whose, cause),
                file=ours.file,
                start_s=round(ours.start_s, 1),
                end_s=round(ours.end_s, 1),
                beside=Counterpart(entry=partner, file=theirs.file, start_s=round(theirs.sound.sent[0].start_s, 1)),
            )

    def _is_odd_one(self, station: str) -> bool:
        disputed = {partner for partner, _, _ in self._disputes[station]}
        return len(disputed) > max(1, len({each[0] for each in self._agreements[station]} - disputed))

    def _cuts(self, station: str, file: str) -> Iterator[Finding]:
        """The shortest stretch that shows each. A step that nothing else places is shown on the shorter recording."""
        reported: list[_Side] = []
        stepped = (each for each in self._sides[station, file] if each.stretch.has_step)
        for side in sorted(stepped, key=lambda each: each.after.start_s - each.before.start_s):
            mirror = next(each for each in self._sides[side.partner, side.theirs.file] if each.stretch is side.stretch)
            ours, theirs = self._suspicion(side), self._suspicion(mirror)
            if (ours, side.lost_s) > (theirs, 0) and not any(_is_same_step(side, each) for each in reported):
                reported.append(side)
                yield self._cut(side, is_singled_out=ours > theirs)

    def _suspicion(self, side: _Side) -> int:
        """Other partners that measure the same step, less those that span the stretch and have none; and a splice."""
        others = [each for each in self._sides[side.station, side.before.file] if each.partner != side.partner]
        steps = {each.partner for each in others if each.stretch.has_step and _is_same_step(each, side)}
        covered_s = Counter[str]()
        for each in (each for each in others if not each.stretch.has_step and each.stretch.least_s < abs(side.lost_s)):
            covered_s[each.partner] += max(0, round(_overlap_s(each, side)))
        steady = [its_s for its_s in covered_s.values() if its_s >= side.after.start_s - side.before.start_s - 2]
        return len(steps) - len(steady) + (len(self._breaks_s(side)) == 1)

    def _breaks_s(self, side: _Side) -> list[float]:
        """The splice in this stretch, if the file has no other. A recorder that drops buffers leaves them anywhere."""
        breaks_s = self._traces[side.station].breaks_s.get(side.before.file, ())
        return [at_s for at_s in breaks_s if side.before.start_s < at_s < side.after.start_s and len(breaks_s) == 1]

    def _cut(self, side: _Side, *, is_singled_out: bool) -> Finding:
        measured = tr(
            "Between two QSOs with %(call)s, this recording is %(seconds)s s %(way)s than that station's.",
            call=side.theirs.qso.own_call,
            seconds=f"{abs(side.lost_s):.1f}",
            way=tr("shorter") if side.lost_s > 0 else tr("longer"),
        )
        whose = tr("It is one of the two: sound was taken out of this one, or put into the other.")
        if is_singled_out:
            whose = tr("Other partners' recordings, or a splice on this one, show that the change is here.")
        cause = tr("A recorder that was paused, or a computer that froze, could also cause it.")
        breaks_s = self._breaks_s(side)
        start_s, end_s = breaks_s * 2 if len(breaks_s) == 1 else (side.before.end_s, side.after.start_s)
        offset_s = (side.stretch.before.offset_s or 0) * (1 if side.station < side.partner else -1)
        return Finding(
            kind="cut",
            message=joined(" ", measured, whose, cause),
            file=side.before.file,
            start_s=round(start_s, 1),
            end_s=round(end_s, 1),
            beside=Counterpart(entry=side.partner, file=side.theirs.file, start_s=round(start_s + offset_s, 1)),
        )


def _overlap_s(one: _Side, other: _Side) -> float:
    return min(one.after.start_s, other.after.start_s) - max(one.before.start_s, other.before.start_s)


def _is_same_step(one: _Side, other: _Side) -> bool:
    return _overlap_s(one, other) > 0 and abs(one.lost_s - other.lost_s) < _SAME_STEP_S


def _is_within(finding: Finding, cut: Finding) -> bool:
    is_same = (finding.kind, finding.file) == (cut.kind, cut.file)
    return is_same and (cut.start_s or 0) - 1 <= (finding.start_s or 0) <= (cut.end_s or 0) + 1
