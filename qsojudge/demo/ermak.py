"""Writes a simulated log as a Russian logger would."""

from collections.abc import Iterable, Iterator

from log_check.records import Operator, Qso, format_minute
from qsojudge.demo.entrants import Entrant


def log_text(entrant: Entrant, qsos: Iterable[Qso]) -> str:
    return "".join(f"{line}\r\n" for line in (*_header(entrant), *map(_qso_line, qsos), "END-OF-LOG:"))


def _header(entrant: Entrant) -> Iterator[str]:
    kind = entrant.kind
    fields = {
        "START-OF-LOG": "3.0",
        "CONTEST": "RF-CUP-CW",
        "CALLSIGN": entrant.call,
        "CATEGORY-OPERATOR": "CHECKLOG" if kind.checklog else "MULTI-OP" if kind.operators > 1 else "SINGLE-OP",
        "CATEGORY-BAND": "ALL",
        "CATEGORY-POWER": "LOW" if kind.low_power else "HIGH",
        "CATEGORY-OVERLAY": kind.overlay,
        "LOCATION": entrant.subject,
        "NAME": entrant.operators[0].name,
        "EMAIL": f"{entrant.call.lower()}@example.org",
        "SOAPBOX": "A fictional entrant of the qsojudge demo",
    }
    yield from (f"{key}: {value}" for key, value in fields.items() if value)
    yield from map(_operator_line, entrant.operators)


def _operator_line(operator: Operator) -> str:
    fields = [*operator.name.split(), str(operator.birth_year), operator.rank, operator.call or "?", operator.licence]
    return f"OPERATORS: {', '.join(fields)}{', Тренер' if operator.coach else ''}"


def _qso_line(qso: Qso) -> str:
    time = format_minute(qso.minute).replace(":", "")
    sent, received = " ".join(qso.sent), " ".join(qso.received)
    return f"QSO: {qso.frequency_khz:5.0f} {qso.mode} {time} {qso.own_call:<10} {sent} {qso.call:<10} {received}"
