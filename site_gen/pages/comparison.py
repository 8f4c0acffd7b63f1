"""A QSO as two logs have it, side by side, so that what should agree stands on one line and the fault is marked."""

from markupsafe import Markup, escape
from msgspec import Struct

from log_check.problems import mark
from log_check.results import Entry, PartnerLine, QsoRow
from site_gen.text.wording import Wording


class Line(Struct, frozen=True):
    label: str  # not yet translated
    own: str
    partners: str


def compare(entry: Entry, row: QsoRow, partner: PartnerLine, wording: Wording) -> list[Line]:
    same_day = row.time[:10] == partner.time[:10]
    times = (row.time[11:], partner.time[11:]) if same_day else (row.time, partner.time or "?")
    bands = [f"{wording.band(side.band)} {wording.mode(side.mode)}" for side in (row, partner)]
    # A listener's line has the first of the two calls that were heard where others have only what they sent.
    is_observation = row.sent.partition(" ")[0] in (partner.own_call, partner.call)
    return [
        _both_marked(mark("Time"), *times) if row.verdict == "time-mismatch" else Line(mark("Time"), *times),
        _both_marked(mark("Band"), *bands),
        *(_observation(row, partner) if is_observation else _exchanges(entry, row, partner)),
    ]


def _exchanges(entry: Entry, row: QsoRow, partner: PartnerLine) -> list[Line]:
    call, received = row.call, row.received
    partners_call, partners_received = partner.call, partner.received
    if row.verdict == "busted-call":
        call = _marked(call, partner.own_call)
    elif row.verdict == "wrong-exchange":
        received = _marked(received, partner.sent)
    elif row.verdict == "partner-error":
        partners_call = _marked(partners_call, " ".join((entry.call, *entry.calls)))
        partners_received = _marked(partners_received, row.sent)
    return [
        Line(mark("Worked"), call, partners_call),
        Line(mark("Sent →"), row.sent, partners_received),
        Line(mark("Received ←"), received, partner.sent),
    ]


def _observation(row: QsoRow, partner: PartnerLine) -> list[Line]:
    first_call, _, first_exchange = row.sent.partition(" ")
    is_first = first_call == partner.own_call
    other_call, exchange = (row.call, first_exchange) if is_first else (first_call, row.received)
    return [
        Line(mark("Call"), partner.own_call, partner.own_call),
        Line(mark("Worked"), other_call, partner.call),
        Line(mark("Exchange"), _marked(exchange, partner.sent), partner.sent),
    ]


def _both_marked(label: str, own: str, partners: str) -> Line:
    return Line(label, _marked(own, partners), _marked(partners, own))


def _marked(text: str, other: str) -> str:
    """Marks the words that the other log lacks. 7 and 007 are the same number."""
    if text == other:
        return text
    others = {word.lstrip("0") for word in other.split()}
    words = (escape(word) if word.lstrip("0") in others else Markup("<mark>%s</mark>") % word for word in text.split())
    return Markup(" ").join(words)
