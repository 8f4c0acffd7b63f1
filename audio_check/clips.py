"""Short stretches of the recordings, as sound and as a picture, for the judges' listening desk."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from audio_check.audit.sample import RESERVE, draw_order
from audio_check.decision.observations import Span
from audio_check.files.encoding import write_audio
from audio_check.recording import RATE_HZ, Recording, RecordingError, StretchReader
from audio_check.spectrogram import paint, shades_of
from log_check.audio_records import AudioQso, AudioReport, Clip, Finding

_TOP_HZ = 3000  # the top of an SSB filter
_MARGIN_S = 5.0  # lets the ear settle before the place in question
_LONGEST_S = 150.0  # a whole window of the clock
# A panel cannot listen to more than this for one station, and the folder must stay small enough to pass around.
_MAX_DOUBTFUL, _MAX_FINDINGS, _FOUND_SAMPLE = 200, 30, 10
_MIN_HOP, _MAX_WIDTH = 96, 4000  # browsers slow down on wider pictures


def cut_clips(report: AudioReport, recordings: Sequence[Recording], folder: Path) -> AudioReport:
    """Write clips for the doubtful QSOs, the findings and a sample of the found QSOs, and note them in the report."""
    placed = [qso for qso in report.qsos if _span(qso)]
    doubtful = sorted((qso for qso in placed if qso.verdict != "found"), key=lambda qso: qso.verdict != "unclear")
    drawn = draw_order(report.qsos, report.call, report.sample.seed if report.sample else "")
    # A rejected recording may yet come into doubt, through a ruling or the partners' logs.
    sample = [qso for qso in drawn if qso.verdict == "found"][
        : _FOUND_SAMPLE if report.outcome == "accepted" else RESERVE
    ]
    findings = [finding for finding in report.findings if _span(finding)]
    chosen: list[AudioQso | Finding] = [*doubtful[:_MAX_DOUBTFUL], *sample, *findings[:_MAX_FINDINGS]]
    by_file = defaultdict(list)
    for span in sorted(set(filter(None, map(_span, chosen)))):
        by_file[span[0]].append(span)
    folder.mkdir(parents=True, exist_ok=True)
    clips: dict[Span | None, Clip] = {}
    for recording in (each for each in recordings if each.name in by_file):
        try:
            with StretchReader(recording) as reader:
                for span in by_file[recording.name]:
                    clips[span] = _cut(reader, recording, span, folder / f"{len(clips) + 1:03}")
        except RecordingError:  # the file has gone since it was checked; the verdicts stand without their clips
            continue
    return replace(
        report,
        qsos=tuple(replace(qso, clip=clips.get(_span(qso))) for qso in report.qsos),
        findings=tuple(replace(finding, clip=clips.get(_span(finding))) for finding in report.findings),
    )


def _span(item: AudioQso | Finding) -> Span | None:
    if item.file is None or item.start_s is None:
        return None
    return item.file, item.start_s, item.end_s or item.start_s


def _cut(reader: StretchReader, recording: Recording, span: Span, stem: Path) -> Clip:
    start_s = round(max(0.0, min(span[1], recording.duration_s) - _MARGIN_S), 1)
    end_s = round(max(start_s + 1, min(span[2] + _MARGIN_S, start_s + _LONGEST_S, recording.duration_s)), 1)
    samples = reader.read(start_s, end_s, RATE_HZ)[: 1 if recording.is_mono else 2]
    samples *= 0.9 / max(float(np.abs(samples).max()), 0.01)
    sounds, pictures = ([f"{stem.name}-{n}.{suffix}" for n in range(len(samples))] for suffix in ("mp3", "png"))
    spectrograms = shades_of(samples, max(_MIN_HOP, samples.shape[1] // _MAX_WIDTH), _TOP_HZ)
    for channel, shades, sound, picture in zip(samples, spectrograms, sounds, pictures, strict=True):
        write_audio(stem.with_name(sound), [channel[np.newaxis]], RATE_HZ)
        paint(shades).save(stem.with_name(picture), compress_level=3)
    return Clip(start_s=start_s, end_s=end_s, sounds=tuple(sounds), spectrograms=tuple(pictures), top_hz=_TOP_HZ)
