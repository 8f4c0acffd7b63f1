"""Tells which encoding some bytes are in, by which one gives plausible words."""

import codecs
import math
import re
from collections import Counter
from functools import cache, lru_cache
from itertools import pairwise

from log_check.calls import LOOK_ALIKES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The likeliest first, since the first wins a tie. Windows-1252 stands in for Latin-1.
_CODE_PAGES = ("cp1251", "cp1252", "cp866", "koi8_r", "mac_cyrillic")
_HIGH_WORD = re.compile(rb"(?<![A-Za-z0-9])[A-Za-z0-9]*+[\x80-\xff][A-Za-z0-9\x80-\xff]*+")
_WORDS_TO_SAMPLE = 400
# The pairs of letters in these words tell Russian from the same bytes read in a wrong code page.
_RUSSIAN = """
иванов петрова сидоренко кузнецов смирнова попович васильев соколовский михайлов новиков фёдоров морозов волков
алексеевич александровна лебедев семёнов егоров павлович козлов степанов николаевна орлов андреевич макаров
никитин захаров зайцев соловьёв борисович яковлев григорьевич романов воробьёв сергеевич кузьмин фролов дмитриевич
королёв гусев киселёв ильич максимов поляков сорокин виноградов белов медведев антонов тарасов жуков баранов
филиппов комаров давыдов щербаков чернышёв шевченко юрий владимир виктор евгений игорь олег анатолий валерий
вячеслав геннадий леонид константин артём ольга елена татьяна наталья мария ирина светлана юлия анастасия
тренер кмс мсмк змс мастер спорта разряд позывной категория пол жен муж получен время команда субъект список
участники область край республика город район улица дом квартира москва россия радиоклуб школа станция детского
творчества центр спасибо за соревнования всем удачи хорошее прохождение отчёт связь антенна это был что при для
"""


def decode_bytes(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:  # UTF-16 gives each ASCII character a zero byte
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    try:
        return data.removeprefix(codecs.BOM_UTF8).decode()
    except UnicodeDecodeError:
        return _decode_mixed(data.removeprefix(codecs.BOM_UTF8))


def _decode_mixed(data: bytes) -> str:
    """A file that was edited in two programs has UTF-8 in some words and a code page in others."""
    telling = b" ".join(line for line in data.splitlines() if not line.isascii())
    words = list(dict.fromkeys(_HIGH_WORD.findall(telling)))
    sound = {word: text for word in words if "\ufffd" not in (text := word.decode("utf-8", "replace"))}
    # A short word in a code page can be UTF-8 by chance, but then it does not look like a word.
    as_utf8 = {word: text for word, text in sound.items() if _plausibility(text) > 0 or 2 * len(sound) > len(words)}
    if cut := next((word for word in words[-1:] if as_utf8 and data.endswith(word) and word[-1] in b"\xd0\xd1"), None):
        as_utf8[cut] = cut.decode("utf-8", "replace")  # the file ends in the middle of a letter
    legacy = [word for word in words if word not in as_utf8][:_WORDS_TO_SAMPLE]
    page = max(_CODE_PAGES, key=lambda page: sum(_plausibility(word[:60].decode(page, "replace")) for word in legacy))
    if not as_utf8:
        return data.decode(page, "replace")
    return _HIGH_WORD.sub(
        lambda word: (as_utf8.get(word[0]) or word[0].decode(page, "replace")).encode(), data
    ).decode()


def _plausibility(text: str) -> float:
    """How much a run of characters looks like something typed by a person: about 1 for each sound character."""
    return text.count("\xa0") + sum(
        _word_plausibility(word) for word in re.split(r"[\xa0«»№–—“”’°]", text) if not word.isascii()
    )


@lru_cache(maxsize=8192)
def _word_plausibility(word: str) -> float:
    foreign = [char for char in word if not char.isascii()]
    if not all(char.isalpha() for char in foreign):
        return -3.0 * len(foreign)
    if len(word) == 1:  # an initial tells little
        return 0.5
    odd_case = 0.0 if word.islower() or word.isupper() or word.istitle() else -3.0
    if not any("а" <= char <= "ё" for char in word.lower()):
        # Accented letters stand among plain ones.
        return odd_case + len(foreign) * (0.9 if len(foreign) <= 0.6 * len(word) else -1.0)
    if len(foreign) < len(word):  # a call or a square with look-alikes in it
        return odd_case + sum(
            (1.0 if char.isupper() else 0.7) if char.upper() in LOOK_ALIKES else -1 for char in foreign
        )
    pairs, letters = _russian_counts()
    padded = f" {word.lower()} "
    fit = sum(1.0 if pair in pairs else -1.0 for pair in pairwise(padded))
    return odd_case + fit + 0.1 * sum(math.log1p(letters[char]) for char in word.lower())


@cache
def _russian_counts() -> tuple[frozenset[tuple[str, str]], Counter[str]]:
    sample = f" {' '.join(_RUSSIAN.split())} "
    return frozenset(pairwise(sample)), Counter(sample)
