"""Finds the name in a text that should be one. Entrants add birth dates, ages, addresses and schools to it.

Nothing is kept for merely not looking private: a word is kept because it stands where a name does and looks like one.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from log_check.calls import is_call, to_latin

_WORD = re.compile(r"[^\W\d_]+(?:[-'’‘`.][^\W\d_]+)*\.?")
_INITIALS = re.compile(r"(?:[^\W\d_]\.-?){1,3}|(?:[^\W\d_]\.)[^\W\d_]")
_BREAK = re.compile(r"\s*[,;:()\[\]<>|\\]\s*|\s+[-–—/]\s+")
_QUOTES = "\"«»“”'"
_AND = frozenset({"и", "and", "&", "+"})
_PATRONYMIC = re.compile(r".{2,}(?:вич|ич|вна|чна|vich|vna)", re.IGNORECASE)
_SURNAME = re.compile(
    r".{2,}(?:[оеё]ва?|[иы]на?|[сц]к(?:ий|ая)|ко|[ую]к|ян|дзе|швили|[oe]va?|ina?|sk[iy]+|skaya|ko)", re.IGNORECASE
)


def _listed(words: str) -> frozenset[str]:
    return frozenset(words.split())


_PARTICLES = _listed("van von der den de del da di la le du dos ter af al el bin оглы кызы улы уулу jr sr")
# These begin what is not a name. One that follows the name of a street takes that name with it.
_STREETS_AFTER = _listed("""
street st road rd avenue ave lane drive blvd strasse straße str tee tn iela gatve область обл край район р-н шоссе""")
_STREETS = _listed("ул улица пр пр-т просп проспект пер переулок бульвар б-р наб набережная пл площадь")
_OTHER_DETAILS = _listed("""
г гор город с село пос посёлок поселок пгт дер деревня ст станица мкр микрорайон д дом кв квартира корп индекс адрес
проживает живёт живет из россия рф республика респ г.р гр д.р др р род родился родилась рожд рождения дата год года лет
возраст мне января февраля апреля мая июня июля сентября октября ноября декабря семь восемь девять десять двадцать
ученик ученица учащийся учащаяся школьник школьница класс класса кл тел телефон т моб сот почта паспорт снилс инвалид
кмс мс мсмк змс разряд тренер born b dob birth birthday age aged years year yrs y.o yo old from of address addr apt box
po p.o qth tel phone mob mobile email e-mail mail www ul ulitsa kv dom gorod g grade class pupil student""")
_DETAILS = _STREETS_AFTER | _STREETS | _OTHER_DETAILS
_TEEN = re.compile(r"\w+(?:надцат\w*|teen|летн\w+)|ten|eleven|twelve|nine|eight")
_ORGANISATION = re.compile(
    r"(?:радио)?(?:клуб|станция|школа|кружок|центр)|команда|сборная|коллектив\w*|лицей|гимназия|колледж|техникум|университет|"
    r"институт|дворец|досааф|[мг][ба]?[од]?о?у|сош|сют|[цд]дт|\w*club|\w*klubb?i?|\w*kerho|team|school|group|society|station|university",
)
_SHORT_NUMBER = re.compile(r"(?:[№#N]\d{1,4}|[^\W\d_]+-\d{1,2}|[№#])")
_NO_CLUBS_WORD = re.compile(r"@|\d[./-]\d+[./-]\d|\d{5}|^г\.")
_NO_CLUB = _listed("- -- none no n/a na нет личный")
_MOST_WORDS, _MOST_ORGANISATION_WORDS, _MOST_CHARS = 4, 10, 2000
_FULL_RUSSIAN_NAME, _SYLLABLE = 3, 3


class SplitName(NamedTuple):
    name: str
    left_out: str  # "" when all of the text is published


def split_name(text: str, known: Iterable[str] = ()) -> SplitName:
    """`known` are the names of the entry's operators, which vouch for a second person in a list."""
    return _split(" ".join(text.split()), frozenset(split_name(person).name for person in known) - {""})


@lru_cache(maxsize=8192)
def _split(clean: str, vouched: frozenset[str]) -> SplitName:
    names: list[str] = []
    rest: list[str] = []
    is_open = True  # nothing has come yet that may be the start of an address
    for part in filter(None, _BREAK.split(clean[:_MOST_CHARS])):
        words = re.sub(r"(?:(?<=[^\W\d_]{4})(?=[\d+])|(?<=[^\W\d_]{2})(?=\d+[./]\d))(?![^ ]*@)", " ", part).split()
        while not names and words and _is_aside(words[0], words[1:]):
            rest.append(words.pop(0))
        count = _name_length(words) if is_open or not names else 0
        found = " ".join(words[:count])
        # Иванов, Иван, Иванович is one person.
        is_continued = len(names) == count == len(words) == 1 and _continues(names[0], found)
        if is_continued:
            names[0] += f", {found}"
        elif found and ((is_open and not names) or found in vouched or _is_another(words, count)):
            names.append(found)
        else:
            count = 0
        rest += words[count:]
        is_open = is_open and all(
            re.fullmatch(r"[\d./-]{4,10}", word) or is_call(to_latin(word)) for word in words[count:]
        )
    if not rest and len(clean) <= _MOST_CHARS and names:
        return SplitName(clean, "")
    return SplitName(", ".join(names), " ".join(rest))


@lru_cache(maxsize=8192)
def _bare(word: str) -> str:
    return word.casefold().strip("." + _QUOTES)


def _is_aside(word: str, following: list[str]) -> bool:
    """Whether a name may still come after this word: a call, a date or a title may stand first, a street may not."""
    is_date = re.fullmatch(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}\S*|(?:19|20)\d\d\S{0,5}", word)
    is_title = _bare(word) in ("г.р", "тренер", "кмс", "мс")
    return bool(is_date or is_title or (is_call(to_latin(word)) and not any(map(_is_organisation, following))))


@lru_cache(maxsize=8192)
def _is_detail(word: str) -> bool:
    """Г. in Мкртчян А. Г. is an initial, and г. in г. Тверь is not."""
    bare = _bare(word)
    if word[0].isupper() and _INITIALS.fullmatch(word if "." in word else f"{word}.") and bare not in ("г.р", "д.р"):
        return False
    return bare in _DETAILS or bare.partition(".")[0] in _DETAILS - {"b", "g"} or bool(_TEEN.fullmatch(bare))


def _name_length(words: list[str]) -> int:
    """How many of the first words are a name: a person's, two people's, or a club's."""
    is_organisation = any(map(_is_organisation, words[:2]))
    count = _plain_length(words, is_organisation=is_organisation)
    ends_as_one = count == len(words) > 0 and _is_organisation(words[-1]) and not _is_person(words[:2])
    if is_organisation or ends_as_one:
        return count
    joint = next((at for at in range(count) if words[at] in _AND), None)
    if joint is None:
        is_followed = count < len(words) and words[count][0].isdigit() and not _is_aside(words[count], [])
        return _person_length(words[:count], is_followed=is_followed)
    first = _person_length(words[:joint], is_followed=False)
    second = _name_length(words[joint + 1 :]) if first == joint else 0
    return first + (second and second + 1)


def _plain_length(words: list[str], *, is_organisation: bool) -> int:
    """How many words come before the first detail. A club's name may hold a number, a call and "of"."""
    count = 0
    for word in words[:_MOST_ORGANISATION_WORDS]:
        unquoted = word.strip(_QUOTES)
        is_label = _SHORT_NUMBER.fullmatch(unquoted) or (count and words[count - 1] in "№#" and word.isdigit())
        is_clubs = is_organisation and (is_label or word == "of" or is_call(to_latin(unquoted)))
        is_plain = _WORD.fullmatch(unquoted) and not _is_detail(word)
        if not (is_plain or is_clubs or (count and word in _AND) or (is_label and len(words) == 1)):
            break
        count += 1
    marker, following = (*map(_bare, words[count : count + 2]), "", "")[:2]
    ends_a_street = marker in _STREETS_AFTER or (marker in _STREETS and not following[:1].isalpha())
    return max(0, count - ends_a_street)


@lru_cache(maxsize=8192)
def _is_organisation(word: str) -> bool:
    return bool(_ORGANISATION.fullmatch(_bare(word)))


def _person_length(words: list[str], *, is_followed: bool) -> int:
    """A Russian name is two words, or three with a patronymic or initials; any further word may be a town."""
    is_russian = any("а" <= char <= "я" for char in "".join(words).lower())
    most = _MOST_WORDS
    if is_russian or is_followed:  # a house's number comes after the name of its street
        has_third = any(
            _PATRONYMIC.fullmatch(word) or _is_initial(word) or _bare(word) in _PARTICLES for word in words[1:4]
        )
        is_east_asian = all(len(word) <= _SYLLABLE for word in words[:2]) and not is_followed
        most = _FULL_RUSSIAN_NAME if has_third or is_east_asian else 2
    count = full = 0
    for word in words:
        is_small = _bare(word) in _PARTICLES
        is_aside = full >= 2 and word.islower() and not words[0].islower()
        if not is_small and (full == most or is_aside or _is_organisation(word)):
            break
        count, full = count + 1, full + (not is_small)
    return count


def _is_initial(word: str) -> bool:
    return len(word) == 1 or bool(_INITIALS.fullmatch(word))


def _is_person(words: list[str]) -> bool:
    return len(words) > 1 and any(
        _SURNAME.fullmatch(word) or _PATRONYMIC.fullmatch(word) or _is_initial(word) for word in words
    )


def _is_another(words: list[str], count: int) -> bool:
    """After a comma, a town looks much like a person. Only a surname, a patronymic or initials tell them apart."""
    return (
        _is_person(words[:count])
        and all(_is_aside(word, []) for word in words[count:])
        and not any(map(_is_organisation, words))
    )


def _continues(name: str, word: str) -> bool:
    return " " not in name or (name.count(" ") == 1 and bool(_PATRONYMIC.fullmatch(word)))


def club_name(text: str) -> str:
    """A club may be called anything, so its name is the text up to the first break, address or date."""
    words = _BREAK.split(" ".join(text[:_MOST_CHARS].split()))[0].split()[:_MOST_ORGANISATION_WORDS]
    name = " ".join(takewhile(lambda word: not _NO_CLUBS_WORD.search(word) and _bare(word) not in _STREETS, words))
    return "" if _bare(name) in _NO_CLUB else name
