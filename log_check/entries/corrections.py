"""The rulings that mend a log's lines. The files themselves are never changed."""

import re
from collections.abc import Iterable, Sequence

from msgspec import structs

from log_check.calls import is_call, normalise_call, to_latin
from log_check.decisions import Ruling
from log_check.logs.bands import MODES, parse_frequency
from log_check.logs.fields import Fields, position
from log_check.logs.times import parse_moment
from log_check.problems import JudgingError, Problem, raise_if_any, tr
from log_check.records import Log, Qso

RECEIVED = "received-"
"""It starts the name of a field of the received exchange."""
_STEP = re.compile(r"[-+]\d{1,5}", re.ASCII)


def mend_logs(logs: Iterable[Log], rulings: Sequence[Ruling], fields: Fields) -> list[Log]:
    """Raises JudgingError for a value that its field cannot have, and for lines that hold no QSO."""
    mended = list(logs)
    problems: list[Problem] = []
    # A call is mended first, so that other rulings may use either name.
    for ruling in sorted(_last_on_each_matter(rulings), key=lambda ruling: ruling.field != "call"):
        named = [at for at, log in enumerate(mended) if is_log_of(ruling, log)]
        try:
            if ruling.covered is None:
                _require_lines(ruling, [mended[at] for at in named])
            for at in named if ruling.action != "shift-clock" else ():
                mended[at] = _mend_log(mended[at], ruling, fields)
        except JudgingError as mistake:
            problems += mistake.problems
    raise_if_any(problems)
    return mended


def with_right_calls(logs: Iterable[Log], rulings: Sequence[Ruling]) -> list[Log]:
    return mend_logs(logs, [ruling for ruling in rulings if ruling.field == "call"], ())


def is_log_of(ruling: Ruling, log: Log) -> bool:
    is_signed = normalise_call(ruling.call) in (log.call, log.signed_call)
    return is_signed and (ruling.log is None or log.is_named(ruling.log))


def _last_on_each_matter(rulings: Sequence[Ruling]) -> list[Ruling]:
    mends = [ruling for ruling in rulings if ruling.action in ("correct", "swap-exchanges") or ruling.lines]
    return list({(normalise_call(r.call), r.matter()): r for r in mends if r.covered != frozenset()}.values())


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
    if ruling.field == "worked-call":
        return structs.replace(qso, call=_new_call(ruling))
    if ruling.field == "band" and (place := parse_frequency(value)) and place[1]:
        return structs.replace(qso, frequency_khz=place[0], band=place[1])
    if ruling.field == "mode" and value in MODES:
        return structs.replace(qso, mode=MODES[value])
    if ruling.field == "time" and (minute := parse_moment(ruling.value or "")) is not None:
        return structs.replace(qso, minute=minute)
    if ruling.field in ("band", "mode", "time"):
        raise _impossible(ruling)
    if (ruling.field or "").startswith(RECEIVED):
        return structs.replace(qso, received=_mend_exchange(qso.received, value, ruling, fields))
    return structs.replace(qso, sent=_mend_exchange(qso.sent, value, ruling, fields))


def _mend_exchange(exchange: tuple[str, ...], value: str, ruling: Ruling, fields: Fields) -> tuple[str, ...]:
    kind = (ruling.field or "").removeprefix(RECEIVED)
    at = position(fields, kind)
    if at is None:
        raise JudgingError(ruling.error(tr("the exchange has no field %(field)s", field=kind)))
    if kind == "serial" and _STEP.fullmatch(value):
        old = exchange[at]
        value = str(max(0, int(old) + int(value))).zfill(len(old)) if old.isdecimal() else old
    elif value and not fields[at].kind_of(value):
        raise _impossible(ruling)
    return (*exchange[:at], value, *exchange[at + 1 :])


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
