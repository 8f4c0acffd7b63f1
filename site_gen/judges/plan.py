"""A recording's listening plan, as the desk and the workbench present it."""

import math
from collections.abc import Mapping

from log_check.audio_records import AudioQso, AudioReport, LineKey

_DOUBT_S = 50  # a QSO in doubt is searched for in the minute or two around its time


def minutes_left(audio: AudioReport) -> int:
    return math.ceil(sum(planned.length_s for planned in audio.to_hear) / 60)


def is_quicker(audio: AudioReport) -> bool:
    """Whether the sample is the way to settle the recording, rather than hearing the QSOs that are in doubt."""
    if not (audio.to_hear and audio.sample):
        return False
    too_many = len(audio.qsos) - audio.count("found") - audio.missing_limit_percent * len(audio.qsos) // 100
    return audio.sample.is_begun or not audio.is_trusted or 60 * minutes_left(audio) < too_many * _DOUBT_S


def spans_of(qso: AudioQso) -> list[tuple[float, float]]:
    """What the plan plays of a QSO."""
    return sorted(qso.excerpts) or ([] if qso.start_s is None else [(qso.start_s, qso.end_s or qso.start_s)])


def for_script(audio: AudioReport, case_ids: Mapping[LineKey, str]) -> dict[str, object] | None:
    """What plan.js needs to follow the draw by itself. None unless the sample is still to be heard."""
    if not (audio.sample and audio.to_hear):
        return None
    qsos = {(qso.log, qso.line): qso for qso in audio.qsos}
    draws = [{"id": case_ids[line], "spans": spans_of(qsos[line])} for line in audio.sample.order]
    first = case_ids.get((audio.to_hear[0].log, audio.to_hear[0].line))
    return {
        "draws": draws,
        "first": first,
        "acceptAt": audio.sample.accept_at,
        "refuseWithin": audio.sample.refuse_within,
    }
