"""The audio rules that concern the files and their clocks. A finding changes no score: the panel decides."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from msgspec.structs import replace

from audio_check.clock import Clock
from audio_check.recording import Recording
from log_check.audio_records import AudioTerms, Finding, format_position
from log_check.problems import tr
from log_check.records import Qso, format_minute

_MERGE_S = 60.0  # breaches of one kind closer than this are one event for the panel
_BYTES_A_MB = 2**20  # the larger of the two megabytes, in the entrant's favour
_FRAGMENT_SLACK_S = 30.0  # recorders that split by the hour lose a few seconds
_SWITCH_MIN = 2  # there and back between two bands within this takes a second radio
_MIN_SWITCHES = 5  # fewer may be a nimble operator passing a multiplier

_Span = tuple[float, float]  # by the log's clock, in seconds


def merged(findings: Iterable[Finding], within_s: float = _MERGE_S) -> list[Finding]:
    """Join timed findings of one kind and file that follow each other closely."""
    joined: list[Finding] = []
    for finding in findings:
        if joined and finding.file == joined[-1].file and (finding.start_s or 0) - (joined[-1].end_s or 0) < within_s:
            joined[-1] = replace(joined[-1], end_s=finding.end_s)
        else:
            joined.append(finding)
    return joined


def file_findings(
    recordings: Sequence[Recording], qsos: Sequence[Qso], clock: Clock, terms: AudioTerms, *, all_timed: bool
) -> Iterator[Finding]:
    """`all_timed` says that no file is unreadable or without a clock, so that a gap in the coverage is a real one."""
    needs_stereo = terms.stereo == "always" or (terms.stereo == "with-two-radios" and _has_two_radios(qsos))
    for recording in recordings:
        yield from merged(_damage(recording))
        yield from _form(recording, terms, needs_stereo=needs_stereo)
        yield from _short_fragment(recording, recordings, clock, terms)
    yield from _jumps(clock, terms)
    yield from _size(recordings, clock, terms)
    if all_timed:
        yield from _gaps(recordings, clock, terms)


def _has_two_radios(qsos: Sequence[Qso]) -> bool:
    if len({qso.transmitter for qso in qsos} - {None}) > 1:
        return True
    ordered = sorted(qsos, key=lambda qso: qso.minute)
    stays = [after for before, after in pairwise(ordered) if before.band != after.band]
    quick = sum(back.minute - away.minute < _SWITCH_MIN for away, back in pairwise(stays))
    return quick >= _MIN_SWITCHES


def _damage(recording: Recording) -> Iterator[Finding]:
    for start_s, end_s in recording.damage:
        if end_s > start_s >= recording.duration_s:
            at, promised = format_position(start_s), format_position(end_s)
            message = tr(
                "The file is cut short or damaged: it holds %(at)s of the %(promised)s that its header states.",
                at=at,
                promised=promised,
            )
            yield Finding(kind="damaged", message=message, file=recording.name, start_s=start_s, end_s=start_s)
        else:
            message = tr("The file is damaged here.")
            if start_s == end_s:
                message = tr("The file is cut short here.")
            yield Finding(kind="damaged", message=message, file=recording.name, start_s=start_s, end_s=end_s)


def _form(recording: Recording, terms: AudioTerms, *, needs_stereo: bool) -> Iterator[Finding]:
    if terms.formats and recording.format not in terms.formats:
        kind, allowed = recording.format.upper(), ", ".join(terms.formats).upper()
        message = tr("The file is %(kind)s; the rules allow %(allowed)s.", kind=kind, allowed=allowed)
        yield Finding(kind="format", message=message, file=recording.name)
    if needs_stereo and recording.is_mono:
        message = tr("The recording is mono; the rules require stereo.")
        if terms.stereo == "with-two-radios":
            message = tr("The recording is mono, but the log suggests two radios.")
        yield Finding(kind="mono", message=message, file=recording.name)


def _spans(recording: Recording, clock: Clock) -> list[_Span]:
    """What the file may cover, with every doubt in its favour."""
    segments = clock.segments[recording.name]
    starts_s = [0.0, *(segment.last_s for segment in segments)]
    ends_s = [*(segment.first_s for segment in segments[1:]), recording.duration_s]
    return [
        (
            segment.log_s(start_s) - segment.doubt_s - clock.slack_s,
            segment.log_s(end_s) + segment.doubt_s + clock.slack_s,
        )
        for segment, start_s, end_s in zip(segments, starts_s, ends_s, strict=False)
    ]


def _tours(terms: AudioTerms) -> list[_Span]:
    return [(first * 60, (last + 1) * 60) for first, last in sorted(terms.tours)]


def _short_fragment(
    recording: Recording, recordings: Sequence[Recording], clock: Clock, terms: AudioTerms
) -> Iterator[Finding]:
    limit_min = terms.min_fragment_min
    if (
        not limit_min
        or recording.duration_s >= limit_min * 60 - _FRAGMENT_SLACK_S
        or not clock.is_timed(recording.name)
    ):
        return
    middle_s = _middle_s(recording, clock)
    tour_end_s = next((end_s for _, end_s in _tours(terms) if middle_s < end_s), math.inf)
    later = [other for other in recordings if clock.is_timed(other.name) and _middle_s(other, clock) > middle_s]
    if any(_spans(other, clock)[0][0] < tour_end_s - 2 * _MERGE_S for other in later):
        length = format_position(recording.duration_s)
        message = tr(
            "The fragment lasts %(length)s; the rules require at least %(limit_min)s minutes.",
            length=length,
            limit_min=limit_min,
        )
        yield Finding(kind="short-fragment", message=message, file=recording.name)


def _middle_s(recording: Recording, clock: Clock) -> float:
    return clock.segments[recording.name][0].log_s(recording.duration_s / 2)


def _jumps(clock: Clock, terms: AudioTerms) -> Iterator[Finding]:
    breaks = [(before[1], after[0]) for before, after in pairwise(_tours(terms)) if before[1] < after[0]]
    for before, after in clock.jumps():
        left_s, resumed_s = before.log_s(before.last_s), after.log_s(after.first_s)
        if any(left_s < end_s and start_s < resumed_s for start_s, end_s in breaks):
            continue  # the recorder was paused between tours
        jump_s = resumed_s - before.log_s(after.first_s)
        by = ("+" if jump_s > 0 else "−") + format_position(abs(jump_s))
        message = tr(
            "The log's time jumps by about %(by)s against the recording: it "
            "was paused or edited, or the clock was set.",
            by=by,
        )
        yield Finding(kind="clock-jump", message=message, file=before.file, start_s=before.last_s, end_s=after.first_s)


def _size(recordings: Sequence[Recording], clock: Clock, terms: AudioTerms) -> Iterator[Finding]:
    """A file counts towards each tour by the share of it that lies in that tour."""
    if not terms.max_mb_per_tour:
        return
    tours = _tours(terms) or [(-math.inf, math.inf)]
    sizes_mb = [0.0] * len(tours)
    for recording in recordings:
        spans = _spans(recording, clock)
        shares = [sum(max(0, min(end, last) - max(start, first)) for start, end in spans) for first, last in tours]
        shares = shares if any(shares) else [1.0] * len(tours)
        for index, share in enumerate(shares):
            sizes_mb[index] += recording.size_bytes / _BYTES_A_MB * share / sum(shares)
    for number, size_mb in enumerate(sizes_mb, 1):
        if size_mb > terms.max_mb_per_tour:
            size, limit = math.ceil(size_mb), f"{terms.max_mb_per_tour:g}"
            message = tr(
                "The recording of tour %(number)s takes %(size)s MB; the rules allow %(limit)s MB.",
                number=number,
                size=size,
                limit=limit,
            )
            yield Finding(kind="file-size", message=message)


def _gaps(recordings: Sequence[Recording], clock: Clock, terms: AudioTerms) -> Iterator[Finding]:
    spans = sorted(span for recording in recordings for span in _spans(recording, clock))
    for covered_s, tour_end_s in _tours(terms):
        for start_s, end_s in [*spans, (tour_end_s, tour_end_s)]:
            if (gap_end_s := min(start_s, tour_end_s)) > covered_s + clock.slack_s:
                since, until = format_minute(covered_s / 60), format_minute(gap_end_s / 60)
                message = tr("No recording covers the time from %(since)s to %(until)s.", since=since, until=until)
                yield Finding(kind="period-not-covered", message=message)
            covered_s = max(covered_s, end_s)
