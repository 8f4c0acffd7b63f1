"""What the words of a contest message are: calls, exchanges, and the few others that operators use."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from enum import Enum, auto

from msgspec import Struct
from rapidfuzz.distance import Levenshtein

from audio_check.cw.morse.code import CUT_NUMBERS, keyed
from audio_check.cw.morse.patterns import Word
from log_check.records import FieldKind

_CALL = r"(?:[A-Z0-9]{1,4}/)?(?:[A-Z]{1,2}|\d[A-Z]|[A-Z]\d)\d{1,4}[A-Z]{1,4}(?:/[A-Z0-9]{1,4})?"
_NUMBER = rf"[\d{''.join(CUT_NUMBERS.values())}]"
_SQUARE = r"[A-R]{2}\d\d"
_IS_CALL = re.compile(_CALL).fullmatch
_IS_NUMBER = re.compile(rf"(?=.*\d|[TOAN].|E[^E])(?:{_NUMBER}{{1,8}}|{_NUMBER}{{0,4}}{_SQUARE})").fullmatch
# A fast "5NN" often loses a dit or two to the transmitter, or to static.
_IS_REPORT = re.compile(r"[5E][9N][9N]|5[5-8]9|[HSI]NN").fullmatch
_SIGNS = re.compile(r"CQ|WSEM|TEST|TU|QRZ\??|73").fullmatch
_FILLERS = frozenset(
    ("DE", "NR", "AGN", "CFM", "QSL", "OK", "BK", "PSE", "UR", "GM", "GA", "GE", "GL", "TNX", "QRL", "QSY", "QSO", "B4",
     "DUPE", "NIL", "EE", "CALL", "CL", "SRI", "QRM", "QRS", "NOW", "WKD", "OM", "DSW", "RR", "R", "K", "?", "NR?",
     "AGN?")
)  # fmt: skip
_DIGITS = str.maketrans({letter: digit for digit, letters in CUT_NUMBERS.items() for letter in letters})
_CUT_STYLES = [str.maketrans("0915"[: len(cuts)], cuts) for cuts in ("", "T", "TN", "ON", "TNA", "TNAE")]  # the usual
# What it costs to read a part of a word as one of its own. An unknown call is likelier than a known one with a letter
# stuck to it, and a known one with a stray mark likelier than nonsense.
_KNOWN_COST, _NUMBER_COST, _CALL_COST, _UNKNOWN_COST, _LETTER_COST, _GLUE_COST = 1.0, 1.5, 2.5, 2.6, 0.45, 0.6
_KNOWN_GAIN = 0.27  # a letter
_MIN_GLUED, _MAX_GLUED, _LONGEST_WORD = 4, 48, 12  # letters
_MAX_DIGITS = 4  # of a serial number
_END_LETTERS = 3  # two calls of a contest seldom share so many by chance
_SIMILAR_EDITS = 2  # a miscopied call is rarely further from the right one


class Kind(Enum):
    OWN_CALL = auto()
    CALL = auto()
    FRAGMENT = auto()  # of a call, or a word that was not understood
    REPORT = auto()
    NUMBER = auto()  # or any other field of an exchange
    SIGN = auto()  # CQ (WSEM in Russian), TEST or TU: one QSO is over and the next has not begun
    FILLER = auto()


class Token(Struct, frozen=True, gc=False):
    kind: Kind
    text: str
    start_s: float
    end_s: float

    @property
    def is_exchange(self) -> bool:
        return self.kind in (Kind.REPORT, Kind.NUMBER)

    @property
    def may_be_call(self) -> bool:
        """9A5A is a call, though it could be a number; a number with a zero in front could not be a call."""
        is_ambiguous = self.kind is Kind.NUMBER and self.text[0] not in CUT_NUMBERS["0"]
        return self.kind is Kind.CALL or (is_ambiguous and len(self.text) == _MAX_DIGITS and bool(_IS_CALL(self.text)))


class Vocabulary:
    """Sorts words, given the station's own calls, the codes in letters that it sends and the calls in its log."""

    def __init__(
        self,
        own_calls: Collection[str] = (),
        codes: Collection[str] = (),
        calls: Collection[str] = (),
        sent: Collection[tuple[str, str]] = (),
    ) -> None:
        """`sent` pairs each logged call with each field that was sent to it."""
        self.own_calls, self._codes, self._calls, self._sent = own_calls, codes, calls, sent
        # A transmitter that is slow to switch over takes the first dit of every message.
        self._clipped = {keyed(call)[1:].strip() for call in own_calls if keyed(call).startswith(".")}
        self._values = {value for _, value in sent}
        numbers = Counter(call for call, value in sent if value.isdigit())
        self.numbers_a_qso = min(numbers.values(), default=1)
        self._costs: dict[str, float] = {}
        self._sorted: dict[str, list[tuple[Kind, str]]] = {}

    def is_logged(self, call: str) -> bool:
        return call in self._calls

    def was_sent(self, call: Token, field: Token) -> bool:
        return any((call.text, value) in self._sent for value in values_of(field.text))

    def may_be_sent(self, token: Token) -> bool:
        """Whether the log has the station sending this in an exchange."""
        return token.kind is Kind.NUMBER and len(token.text) > 1 and values_of(token.text) <= self._values

    def are_two(self, first: Iterable[Token], second: Iterable[Token]) -> bool:
        """Whether the first holds all the numbers of an exchange, and the second another one that the log has."""
        given, new = (
            {value for token in tokens if self.may_be_sent(token) for value in values_of(token.text) if value.isdigit()}
            for tokens in (first, second)
        )
        return len(given) >= self.numbers_a_qso and bool(new - given)

    def tokens(self, words: Iterable[Word]) -> list[Token]:
        tokens = []
        for word in words:
            at_s, letter_s = word.start_s, (word.end_s - word.start_s) / len(word.text)
            if word.text not in self._sorted:
                self._sorted[word.text] = [(self._kind(text), text) for text in self._unglue(word.text) if text]
            for kind, text in self._sorted[word.text]:
                tokens.append(Token(kind, text, at_s, at_s + letter_s * len(text)))
                at_s = tokens[-1].end_s
        return tokens

    def _unglue(self, text: str) -> list[str]:
        """Some keyers, and most hands in a hurry, leave no gap between words. The likeliest words are found."""
        if len(text) < _MIN_GLUED or len(text) > _MAX_GLUED or self._cost(text) <= _NUMBER_COST:
            return [text]
        best: list[tuple[float, list[str]]] = [(-_GLUE_COST, [])]
        for end in range(1, len(text) + 1):
            options = range(max(0, end - _LONGEST_WORD), end)
            cost, first = min((best[first][0] + self._cost(text[first:end]), first) for first in options)
            best.append((cost + _GLUE_COST, [*best[first][1], text[first:end]]))
        return best[-1][1]

    def _cost(self, text: str) -> float:
        if text not in self._costs:
            kind = self._kind(text)
            if kind is Kind.FRAGMENT or (kind is Kind.FILLER and text not in _FILLERS):
                self._costs[text] = _UNKNOWN_COST + _LETTER_COST * len(text)
            elif kind is Kind.NUMBER and text not in self._codes and self.may_be_sent(Token(kind, text, 0, 0)):
                self._costs[text] = _KNOWN_COST
            elif kind is Kind.NUMBER and text not in self._codes:
                self._costs[text] = _NUMBER_COST + _LETTER_COST * max(0, len(plain_number(text)) - _MAX_DIGITS) * 4
            else:
                is_stranger = kind is Kind.CALL and text not in self._calls
                # The longer a word that was expected, the less likely it is there by chance.
                self._costs[text] = _CALL_COST if is_stranger else _KNOWN_COST - _KNOWN_GAIN * (len(text) - 2)
                # Few calls have two digits together, and an exchange glued to its neighbours often looks so.
                self._costs[text] += is_stranger * _KNOWN_COST * len(re.findall(r"(?<=[A-Z]\d)\d|(?<=\d\d)\d", text))
            if "5NN" in text and kind is not Kind.REPORT and not self.is_logged(text) and text not in self.own_calls:
                # It is more often a report than a part of a call, and hardly ever a part of a number.
                self._costs[text] += _KNOWN_COST * (3 if kind is Kind.NUMBER else 0.4 if text.endswith("5NN") else 1)
        return self._costs[text]

    def _kind(self, text: str) -> Kind:
        if text in self.own_calls or (keyed(text) in self._clipped and text not in self._calls):
            return Kind.OWN_CALL
        if _SIGNS(text):
            return Kind.SIGN
        if _IS_REPORT(text):
            return Kind.REPORT
        if _IS_CALL(text) and (len(text) > _MAX_DIGITS or text in self._calls):  # ON4AA is all digits and cut numbers
            return Kind.CALL
        if text in self._codes or _IS_NUMBER(text):
            return Kind.NUMBER
        if _IS_CALL(text):
            return Kind.CALL
        return Kind.FILLER if len(bare := text.strip("?")) < 2 or bare in _FILLERS else Kind.FRAGMENT


def plain_number(text: str) -> str:
    """`T1N` and `019` are both `19`. A square that is glued on is left out."""
    return re.sub(f"{_SQUARE}$", "", text).translate(_DIGITS).lstrip("0")


def values_of(text: str) -> set[str]:
    """The fields in a word of an exchange, so written that two ways of sending one are equal."""
    return {plain_number(text), *re.findall(f"{_SQUARE}$", text)} - {""}


def ways_of(field: str) -> set[str]:
    """A field as operators key it: in full or with cut numbers, with its leading zeros or without."""
    if not field.isdigit():
        return {field}
    return {text.translate(style) for text in (field, field.lstrip("0") or "0") for style in _CUT_STYLES}


def without_report(fields: tuple[str, ...], kinds: tuple[FieldKind, ...]) -> tuple[str, ...]:
    """The part of an exchange that differs between stations. Without rules, a report is known by its look."""
    if len(kinds) == len(fields):
        return tuple(field for field, kind in zip(fields, kinds, strict=True) if field and kind != "report")
    return fields[1:] if fields and _IS_REPORT(fields[0]) else fields


def is_similar(heard: str, call: str) -> bool:
    """Whether one may be a miscopy or a fragment of the other."""
    heard = heard.strip("?")
    return heard in call or Levenshtein.distance(heard, call) <= min(_SIMILAR_EDITS, len(call) // 2)


def is_cut_from(heard: str, call: str) -> bool:
    """Whether one is the beginning or the end of the other, as it is keyed. The mark at the cut may be misread."""
    part, whole = keyed(heard), keyed(call)
    if len(heard) < 2 or (lost := len(whole) - len(call) - len(part) + len(heard)) < 1:
        return False
    misread = lost > 1
    return whole.startswith(part[: len(part) - misread]) or whole.endswith(part[misread:])


def may_be_remnant(heard: str, call: str) -> bool:
    """Whether one may be what is left of the other when interference has wiped out its beginning or its end."""
    return (
        is_similar(heard, call) or heard[:_END_LETTERS] == call[:_END_LETTERS] or heard.endswith(call[-_END_LETTERS:])
    )
