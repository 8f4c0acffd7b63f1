"""What the words of a contest message are: calls, exchanges, and the few others that operators use."""

import re
from collections.abc import Collection, Iterable, Iterator
from enum import Enum, auto

from msgspec import Struct
from rapidfuzz.distance import Levenshtein

from audio_check.cw.morse import CUT_NUMBERS
from audio_check.cw.patterns import Word
from log_check.records import FieldKind

_CALL = r"(?:[A-Z0-9]{1,4}/)?(?:[A-Z]{1,2}|\d[A-Z]|[A-Z]\d)\d{1,4}[A-Z]{1,4}(?:/[A-Z0-9]{1,4})?"
_NUMBER = rf"[\d{''.join(CUT_NUMBERS.values())}]"
_SQUARE = r"[A-R]{2}\d\d"
_IS_CALL = re.compile(_CALL).fullmatch
_IS_NUMBER = re.compile(rf"(?=.*\d|[TOAN].|E[^E])(?:{_NUMBER}{{1,8}}|{_NUMBER}{{0,4}}{_SQUARE})").fullmatch
# A fast "5NN" often loses a dit or two to the transmitter, or to static.
_IS_REPORT = re.compile(r"[5E][9N][9N]|5[5-8]9|[HSI]NN").fullmatch
_GLUED_REPORT = re.compile(
    rf"(.*)(5NN|599|[HSIE]NN(?={_NUMBER}{{2}}))({_NUMBER}*(?:{_SQUARE})?|[A-Z]{{2,3}})"
).fullmatch
_GLUED_SIGN = re.compile(rf"((?:CQ|TEST|TU)*)({_CALL}?)(TU|TEST)?").fullmatch
_SIGNS = re.compile(r"(?:CQ|WSEM|TEST|TU|QRZ\??|73)+").fullmatch
_FILLERS = frozenset(("DE", "NR", "AGN", "CFM", "QSL", "OK", "BK", "PSE", "UR", "GM", "GA", "GE", "GL", "TNX", "QRL"))
_DIGITS = str.maketrans({letter: digit for digit, letters in CUT_NUMBERS.items() for letter in letters})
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
        self, own_calls: Collection[str] = (), codes: Collection[str] = (), calls: Collection[str] = ()
    ) -> None:
        self.own_calls, self._codes, self._calls = own_calls, codes, calls

    def tokens(self, words: Iterable[Word]) -> list[Token]:
        tokens = []
        for word in words:
            at_s, letter_s = word.start_s, (word.end_s - word.start_s) / len(word.text)
            for text in filter(None, self._unglue(word.text)):
                tokens.append(Token(self._kind(text), text, at_s, at_s + letter_s * len(text)))
                at_s = tokens[-1].end_s
        return tokens

    def _unglue(self, text: str) -> Iterator[str]:
        """Some keyers, and most hands in a hurry, leave no gap between words."""
        if own_call := max((call for call in self.own_calls if call in text), key=len, default=""):
            before, _, after = text.partition(own_call)
            if _SIGNS(before) or (before in ("", "DE") and (len(after) not in (1, 2) or _SIGNS(after))):
                yield from (before, own_call)
                yield from self._unglue(after)
                return
        if (parts := _GLUED_REPORT(text)) and (not _IS_CALL(text) or _IS_CALL(parts[1]) or _IS_NUMBER(parts[3])):
            yield from self._unglue(parts[1])
            yield from parts.group(2, 3)
        elif not _IS_CALL(text) and (parts := _GLUED_SIGN(text)):
            yield from parts.groups("")
        else:
            yield text

    def _kind(self, text: str) -> Kind:
        if text in self.own_calls:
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


def without_report(fields: tuple[str, ...], kinds: tuple[FieldKind, ...]) -> tuple[str, ...]:
    """The part of an exchange that differs between stations. Without rules, a report is known by its look."""
    if len(kinds) == len(fields):
        return tuple(field for field, kind in zip(fields, kinds, strict=True) if field and kind != "report")
    return fields[1:] if fields and _IS_REPORT(fields[0]) else fields


def is_similar(heard: str, call: str) -> bool:
    """Whether one may be a miscopy or a fragment of the other."""
    heard = heard.strip("?")
    return heard in call or Levenshtein.distance(heard, call) <= min(_SIMILAR_EDITS, len(call) // 2)


def may_be_remnant(heard: str, call: str) -> bool:
    """Whether one may be what is left of the other when interference has wiped out its beginning or its end."""
    return (
        is_similar(heard, call) or heard[:_END_LETTERS] == call[:_END_LETTERS] or heard.endswith(call[-_END_LETTERS:])
    )
