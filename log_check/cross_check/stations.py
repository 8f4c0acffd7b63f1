"""What the audio check is told about each entry."""

from collections.abc import Mapping

from msgspec import Struct, structs

from log_check.audio_records import AudioTerms, AudioVerdict
from log_check.cross_check.diagnosis import Diagnosis
from log_check.cross_check.outcome import CheckedLines
from log_check.decisions import Ruling
from log_check.entries.competitor import Competitor
from log_check.entries.rulings import QsoKey, recording_names
from log_check.records import Qso


class Station(Struct, frozen=True, kw_only=True):
    """What the audio check needs to know about an entry. Only a ruling that mends its lines changes its QSOs."""

    id: str
    call: str
    names: tuple[str, ...]  # that its recordings may be named after
    qsos: tuple[Qso, ...]
    terms: AudioTerms
    recording_start_minute: int | None
    audio_rulings: dict[QsoKey, AudioVerdict]
    confirmed: frozenset[QsoKey] = frozenset()  # by the partners' logs, so that nearly all of them were really made


def make_station(
    one: Competitor,
    lines: CheckedLines,
    diagnosis: Diagnosis,
    scored: tuple[int, ...] | None,
    rulings: Mapping[QsoKey, list[Ruling]],
) -> Station:
    """The audio check hears a log with its faults mended, and by its own clock, before a ruling as after it.

    `scored` are the tours of the category that it entered.
    """
    log_shift_min = next((r.minutes or 0 for r in reversed(one.ruled("shift-clock")) if not r.lines), 0)
    ahead_min = diagnosis.offsets_min.get(one.logs[0].file, 0) - log_shift_min
    qsos = tuple(qso for log in one.logs for qso in log.qsos if not qso.excluded)
    if one.ruled("shift-clock") or any(log.file in diagnosis.faults for log in one.logs):
        sides = (diagnosis.mended.get(side.index, side) for side in lines.sides)
        true = {(side.qso.file, side.qso.line): side for side in sides}
        qsos = tuple(
            structs.replace(
                side.qso, minute=side.minute + ahead_min, own_call=diagnosis.true_calls.get(qso.file, qso.own_call)
            )
            for qso in qsos
            for side in (true[qso.file, qso.line],)
        )
    terms = one.rules.audio_terms()
    tours = tuple(
        (first + ahead_min, last + ahead_min)
        for n, (first, last) in enumerate(terms.tours, 1)
        if not scored or n in scored
    )
    start = one.listed.recording_start
    people = one.people if one.rules.audio.no_personal_calls else ()
    personal = {person.call for person in people if person.call} - {qso.own_call for qso in qsos}
    return Station(
        id=one.id,
        call=one.call,
        names=names_of(one, diagnosis),
        qsos=qsos,
        terms=structs.replace(terms, tours=tours, personal_calls=tuple(sorted(personal))),
        recording_start_minute=None if start is None else start + ahead_min,
        audio_rulings=verdicts_by_ear(one, rulings),
        confirmed=frozenset(
            (side.qso.file, side.qso.line)
            for side, partner, check in zip(lines.sides, lines.partners, lines.checks, strict=True)
            if check.verdict == "ok" and partner
        ),
    )


def names_of(one: Competitor, diagnosis: Diagnosis) -> tuple[str, ...]:
    true_calls = {call for log in one.logs if (call := diagnosis.true_calls.get(log.file))}
    return tuple(sorted(recording_names(one) | true_calls))


def verdicts_by_ear(one: Competitor, rulings: Mapping[QsoKey, list[Ruling]]) -> dict[QsoKey, AudioVerdict]:
    keys = ((qso.file, qso.line) for log in one.logs for qso in log.qsos if not qso.excluded) if one.rulings else ()
    return {key: ruling.verdict for key in keys for ruling in rulings.get(key, ()) if ruling.verdict}
