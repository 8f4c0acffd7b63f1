"""The rulings that mend a log's lines. The files themselves are never changed."""

import re
from collections.abc import Iterable, Sequence

from msgspec import structs

from log_check.calls import is_call, normalise_call, to_latin
from log_check.decisions import Ruling
from log_check.logs.bands import MODES, parse_frequency
from log_check.logs.fields import Fields, position
from log_check.problems import JudgingError, Problem, raise_if_any, tr
from log_check.records import Log, Qso

_STEP = re.compile(r"[-+]\d{1,5}", re.ASCII)


def mend_logs(logs: Iterable[Log], rulings: Sequence[Ruling], fields: Fields) -> list[Log]:
    """Raises JudgingError for a value that its field cannot have, and for lines that hold no QSO."""
    mended = list(logs)
    problems: list[Problem] = []
    # A call is mended first, so that other rulings may use either name.
    for ruling in sorted(_last_on_each_matter(rulings), key=lambda ruling: ruling.field != "call"):
        call = normalise_call(ruling.call)
        named = [
            at
            for at, log in enumerate(mended)
            if call in (log.call, log.signed_call) and (ruling.log is None or log.is_named(ruling.log))
        ]
        try:
            _require_lines(ruling, [mended[at] for at in named])
            for at in named if ruling.action != "shift-clock" else ():
                mended[at] = _mend_log(mended[at], ruling, fields)
        except JudgingError as mistake:
            problems += mistake.problems
    raise_if_any(problems)
    return mended


def _last_on_each_matter(rulings: Sequence[Ruling]) -> list[Ruling]:
    mends = [ruling for ruling in rulings if ruling.action in ("correct", "swap-exchanges") or ruling.lines]
    return list({(r.action, normalise_call(r.call), r.log, r.field, r.lines): r for r in mends}.values())


def _require_lines(ruling: Ruling, logs: list[Log]) -> None:
    if ruling.action != "shift-clock" and not logs and ruling.log is None:
        raise JudgingError(ruling.error(tr("no log is signed %(call)s", call=ruling.call)))
    if ruling.lines and logs[1:]:
        files = ", ".join(log.file for log in logs)
        raise JudgingError(ruling.error(tr("add the key log: one of %(files)s", files=files)))
    if ruling.lines and logs and not any(ruling.covers(qso) for qso in logs[0].qsos):
        span = "–".join(map(str, ruling.lines))
        raise JudgingError(ruling.error(tr("%(file)s has no QSO on lines %(span)s", file=logs[0].file, span=span)))


def _mend_log(log: Log, ruling: Ruling, fields: Fields) -> Log:
    qsos, fragments = (
        tuple(mend(qso, ruling, fields) if ruling.covers(qso) else qso for qso in lines)
        for lines in (log.qsos, log.fragments)
    )
    log = structs.replace(log, qsos=qsos, fragments=fragments)
    if ruling.field != "call":
        return log
    return structs.replace(log, call=_new_call(ruling), signed_call=log.signed_call or log.call)


def mend(qso: Qso, ruling: Ruling, fields: Fields) -> Qso:
    value = to_latin(ruling.value or "").strip()
    if ruling.action == "swap-exchanges":
        return structs.replace(qso, sent=qso.received, received=qso.sent)
    if ruling.field == "call":
        return structs.replace(qso, own_call=_new_call(ruling))
    if ruling.field == "band" and (place := parse_frequency(value)) and place[1]:
        return structs.replace(qso, frequency_khz=place[0], band=place[1])
    if ruling.field == "mode" and value in MODES:
        return structs.replace(qso, mode=MODES[value])
    if ruling.field in ("band", "mode"):
        raise _impossible(ruling)
    at = position(fields, ruling.field or "")
    if at is None:
        raise JudgingError(ruling.error(tr("the exchange has no field %(field)s", field=ruling.field)))
    if ruling.field == "serial" and _STEP.fullmatch(value):
        old = qso.sent[at]
        value = str(max(0, int(old) + int(value))).zfill(len(old)) if old.isdecimal() else old
    elif value and not fields[at].kind_of(value):
        raise _impossible(ruling)
    return structs.replace(qso, sent=(*qso.sent[:at], value, *qso.sent[at + 1 :]))


def _new_call(ruling: Ruling) -> str:
    if not is_call(call := normalise_call(ruling.value or "")):
        raise _impossible(ruling)
    return call


def _impossible(ruling: Ruling) -> JudgingError:
    return JudgingError(ruling.error(tr('value: "%(value)s" is no %(field)s', value=ruling.value, field=ruling.field)))


def clock_shift_min(qso: Qso, shifts: Sequence[Ruling]) -> int:
    """What the last `shift-clock` that covers a line adds to its time. One for some lines outranks one for all."""
    covering = [ruling for ruling in shifts if ruling.covers(qso)]
    return max(reversed(covering), key=lambda ruling: ruling.lines is not None).minutes or 0 if covering else 0
