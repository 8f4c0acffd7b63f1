"""The end of a QSO line: two calls, each with its exchange, and perhaps a transmitter number."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz.distance import OSA

from log_check.calls import is_call, mend_call, without_qrp
from log_check.logs.exchange import Fit, fit
from log_check.logs.fields import Fields
from log_check.logs.repairs import Repair

# On the scale of exchange.py, where a slip costs 4 and a lost field 16.
_SLIP, _ODD, _NO_OWN_CALL, _NO_CALL = 4, 8, 14, 26
_MOST_WORDS, _LONGEST_GLUED = 18, 30  # more than any line has; they bound the work on junk
_MAX_OWN_CALL_EDITS = 2
# Nearly every call has this shape. An odd one may be a call with a field glued to it.
_PLAIN_CALL = r"(?:[A-Z0-9]{1,4}/)?(?:[A-Z]{1,2}|[1-9][A-Z]{1,2})\d{1,4}[A-Z]{1,7}(?:/(?!QRP)[A-Z0-9]{1,4}){0,2}"
is_plain_call = re.compile(_PLAIN_CALL, re.ASCII).fullmatch
_SQUARE = re.compile(r"[A-R]{2}\d\d(?:[A-X]{2})?")
_Words = tuple[str, ...]


class Stations(NamedTuple):
    own_call: str
    sent: _Words
    call: str  # "" when the line has none
    received: _Words
    transmitter: int | None = None
    whole: bool = True  # both exchanges have the form that the rules give
    repairs: tuple[Repair, ...] = ()


class _Call(NamedTuple):
    """One way to find a call among the words."""

    cost: int
    before: _Words
    call: str
    after: _Words
    repairs: tuple[Repair, ...] = ()


def read_stations(words: _Words, fields: Fields, mode: str, station: str) -> tuple[int, Stations]:
    """The likeliest reading, and how much it has to assume. `station` is the log's call, if that is known."""
    if not fields:
        return 0, _as_written(words)
    best: tuple[int, Stations] | None = None
    for own in _own_calls(words[:_MOST_WORDS], station):
        for other in _partners(own.after, fields):
            if other.call == own.call and own.repairs:  # one word cannot be both calls
                continue
            if best is None or own.cost + other.cost < best[0]:
                cost, reading = _with_exchanges(own, other, fields, mode)
                best = min(best or (cost, reading), (cost, reading), key=lambda pair: pair[0])
    return best or (_NO_CALL, Stations(station, ("",) * len(fields), "", ("",) * len(fields), whole=False))


def _own_calls(words: _Words, station: str) -> Iterator[_Call]:
    if words[:1] == (station,):
        yield _Call(0, (), station, words[1:])
        return
    for found in _calls_at(words, 0) if words else ():
        if not found.before:
            yield found._replace(cost=found.cost + (_SLIP if station and found.call != station else 0))
    if words and station:
        if OSA.distance(words[0], station) <= _MAX_OWN_CALL_EDITS or not words[0].isalnum():
            yield _Call(_ODD, (), station, words[1:], ("own-call",))
        if station in words[1:]:
            at = words.index(station)
            yield _Call(_ODD, (), station, words[:at] + words[at + 1 :], ("order",))
    yield _Call(_NO_OWN_CALL, (), station, words, ("own-call",))


def _partners(words: _Words, fields: Fields) -> list[_Call]:
    """A word that is a sound value is taken for a damaged call only if its place says so: LCOZ may be LC0Z."""
    found = []
    for at, word in enumerate(words):
        is_value = any(field.kind_of(word) for field in fields)
        for call in _calls_at(words, at):
            if not is_value or (call.call.startswith(word) and is_plain_call(call.call)):
                found.append(call)
            elif "letters" in call.repairs:
                found.append(call._replace(cost=call.cost + _ODD))
    return [*sorted(found, key=lambda call: call.cost), _Call(_NO_CALL, words, "", ())]


def _calls_at(words: _Words, at: int) -> Iterator[_Call]:
    before, word, after = words[:at], without_qrp(words[at]), words[at + 1 :]
    repairs: tuple[Repair, ...] = () if word == words[at] else ("qrp",)
    if is_plain_call(word):
        yield _Call(0, before, word, after, repairs)
    elif mended := mend_call(word):
        yield _Call(_SLIP, before, mended, after, (*repairs, "letters"))
    elif is_plain_call(bare := re.sub(r"^\W+|[-.,:_]|\W+$", "", word)):
        yield _Call(_SLIP, before, bare, after, (*repairs, "stray"))
    elif len(word) > 2 and re.search("[A-Z]", word):
        yield _Call(_ODD if is_call(word) else _NO_CALL - _ODD, before, word, after, repairs)
    if after and is_plain_call(word + after[0]):
        yield _Call(_ODD, before, word + after[0], after[1:], ("spacing",))
    may_be_glued = len(word) <= _LONGEST_GLUED and not word.isdigit() and not is_plain_call(word)
    for start in range(len(word) - 2) if may_be_glued else ():
        for end in range(start + 3, len(word) + 1):
            left, right = word[:start], word[end:]
            if (left or right) and is_plain_call(word[start:end]):
                # A cut between two letters or two digits is a guess; one between a letter and a digit is not.
                guesses = sum(
                    word[cut - 1].isalpha() == word[cut].isalpha() for cut in (start, end) if 0 < cut < len(word)
                )
                head, tail = (*before, left) if left else before, (right, *after) if right else after
                yield _Call(_SLIP + _ODD * guesses, head, word[start:end], tail, ("spacing",))


def _with_exchanges(own: _Call, other: _Call, fields: Fields, mode: str) -> tuple[int, Stations]:
    """The partner's call parts the two exchanges, unless the line reads much better parted elsewhere."""
    words, at = other.before + other.after, len(other.before)
    readings: list[tuple[int, Stations]] = []
    for cut in sorted(range(len(words), -1, -1), key=lambda cut: cut != at):
        if readings and other.call and readings[0][0] <= own.cost + other.cost + _ODD:
            break
        has_number = cut < len(words) - 1 and len(words[-1]) == 1 and words[-1].isdigit()
        for transmitter in (None, int(words[-1])) if has_number else (None,):
            sent, received = _both(words[:cut], words[cut : None if transmitter is None else -1], fields, mode)
            moved: tuple[Repair, ...] = ("order",) if other.call and cut != at else ()
            cost = own.cost + other.cost + sent.cost + received.cost + _ODD * len(moved)
            # The transmitter's is the one word by which the received side is the longer.
            cost += (transmitter is not None) != (has_number and len(words) - cut == cut + 1)
            repairs = (*own.repairs, *other.repairs, *sent.repairs, *received.repairs, *moved)
            whole = sent.whole and received.whole
            if moved and not whole:
                continue
            readings.append(
                (cost, Stations(own.call, sent.values, other.call, received.values, transmitter, whole, repairs))
            )
    return min(readings, key=lambda pair: pair[0])


def _both(sent: _Words, received: _Words, fields: Fields, mode: str) -> tuple[Fit, Fit]:
    """In a log that leaves the reports out, a lone 59 or 599 is a zone or a serial."""
    first, second = fit(sent, fields, mode), fit(received, fields, mode)
    if first.whole and not first.has_report and not second.whole and (bare := fit(received, fields, mode, False)).whole:
        return first, bare
    if second.whole and not second.has_report and not first.whole and (bare := fit(sent, fields, mode, False)).whole:
        return bare, second
    return first, second


def _as_written(words: _Words) -> Stations:
    """Without rules, the partner's call is the word most like a call; of equals, the one nearest to the middle."""

    def likeness(at: int) -> tuple[int, float]:
        word = words[at]
        mixed = word[0].isalpha() and not word.isalpha() and not _SQUARE.fullmatch(word)
        return 2 if is_call(word) else int(mixed), -abs(at - len(words) // 2)

    with_letters = [at for at in range(1, len(words)) if len(words[at]) > 2 and re.search("[A-Z]", words[at])]
    at = max(with_letters, key=likeness, default=None)
    if at is None or likeness(at) < (0, 0):
        return Stations(words[0] if words else "", words[1:], "", ())
    sent, received = words[1:at], words[at + 1 :]
    transmitter = None
    if len(received) == len(sent) + 1 > 1 and len(received[-1]) == 1 and received[-1] in "0123456789":
        received, transmitter = received[:-1], int(received[-1])
    own_call, call = (mend_call(without_qrp(word)) or without_qrp(word) for word in (words[0], words[at]))
    changed = [word for word in (words[0], words[at]) if word not in (own_call, call)]
    repairs: list[Repair] = ["letters" if word == without_qrp(word) else "qrp" for word in changed]
    return Stations(own_call, sent, call, received, transmitter, True, tuple(repairs))
