"""The few seconds of a QSO that a judge must hear to confirm it: the station's exchange, and the call."""

from collections.abc import Sequence

from rapidfuzz.fuzz import partial_ratio_alignment

from audio_check.decision.observations import Contact
from log_check.audio_records import HeardTurn

_MARGIN_S = 0.4  # lets the ear catch the first letter, and covers the guess at where in a turn a word lies
_JOIN_S = 1.0  # a shorter skip would only jar
_LIKENESS = 50.0  # per cent. With less of the call read anywhere, the judge hears the turn before the exchange


def excerpts(call: str, contact: Contact, turns: Sequence[HeardTurn]) -> tuple[tuple[float, float], ...]:
    start_s, end_s = contact.start_s - _MARGIN_S, contact.end_s + _MARGIN_S
    spans = [(start_s, end_s)]
    if place := _place_of(call, contact, turns):
        first_s, last_s = place[0] - _MARGIN_S, place[1] + _MARGIN_S
        is_apart = first_s > end_s + _JOIN_S or last_s < start_s - _JOIN_S
        spans = [*spans, (first_s, last_s)] if is_apart else [(min(start_s, first_s), max(end_s, last_s))]
    return tuple((round(max(0.0, first_s), 1), round(last_s, 1)) for first_s, last_s in spans)


def _place_of(call: str, contact: Contact, turns: Sequence[HeardTurn]) -> tuple[float, float] | None:
    places = []
    for turn in turns:
        if (match := partial_ratio_alignment(call, turn.text)) and turn.text:
            letter_s = (turn.end_s - turn.start_s) / len(turn.text)
            span = (turn.start_s + letter_s * match.dest_start, turn.start_s + letter_s * match.dest_end)
            likeness = match.score * min(1, len(turn.text) / len(call))
            places.append((likeness, -abs(turn.start_s - contact.start_s), span))
    if places and max(places)[0] >= _LIKENESS:
        return max(places)[2]
    before = [(turn.start_s, turn.end_s) for turn in turns if not turn.own and turn.start_s < contact.start_s]
    return before[0] if before else None
