"""Words as phonemes in the IPA: with a native or a foreign accent, carefully or slurred."""

import re
from functools import cache
from random import Random
from typing import TYPE_CHECKING

from msgspec import Struct

if TYPE_CHECKING:
    from piper.phonemize_espeak import EspeakPhonemizer

_VOWELS = "aeiouæɐɑɒɔəɚɛɜɪʊʌɨᵻ"
_SYLLABLE = re.compile(f"[ˈˌ]?([{_VOWELS}](?:ː|(?<=[aeoɔə])[ɪʊ])?)")
# eSpeak's signs for Russian that English voices do not know, and the nearest that they do.
_PLAINER = str.maketrans({"ɭ": "l", "y": "ɨ", "ʑ": "ʒ", "ɵ": "o", '"': None, "^": None, " ": None})
# As most of the world says them: close to the spelling, which is also how ICAO's Annex 10 transcribes them.
_INTERNATIONAL = {
    "alpha": "ˈalfa", "bravo": "brˈavo", "charlie": "tʃˈarli tʃˈaːli ʃˈarli", "delta": "dˈɛlta", "echo": "ˈɛko",
    "foxtrot": "fˈɔkstrɔt", "golf": "ɡˈɔlf", "hotel": "hotˈɛl hˈotɛl", "india": "ˈindia ˈindja",
    "juliet": "dʒˈuliɛt dʒuljˈɛt ʒuljˈɛt", "kilo": "kˈilo", "lima": "lˈima", "november": "novˈɛmbɛr novˈɛmbr",
    "oscar": "ˈɔskar", "papa": "pˈapa papˈa", "quebec": "kebˈɛk kvebˈɛk kwebˈɛk", "romeo": "rˈomeo romˈɛo",
    "sierra": "siˈɛra sjˈɛra", "tango": "tˈaŋɡo tˈɛŋɡo", "uniform": "jˈunifɔrm ˈunifɔrm", "victor": "vˈiktɔr",
    "x-ray": "ˈɛksreɪ ˈiksreɪ", "yankee": "jˈanki jˈɛnki", "zulu": "zˈulu", "zero": "zˈiro zˈɛro", "seven": "sˈɛvɛn",
    "america": "amˈɛrika", "canada": "kˈanada", "italy": "ˈitali", "japan": "dʒapˈan", "london": "lˈɔndɔn",
    "mexico": "mˈɛksiko", "ontario": "ɔntˈario", "portugal": "pˈɔrtuɡal", "radio": "rˈadio rˈeɪdio",
    "kilowatt": "kˈilovat", "florida": "flˈɔrida", "santiago": "santjˈaɡo", "yokohama": "jokohˈama",
}  # fmt: skip
# What a foreign speaker may put for each English sound. The first is the sound itself.
_SUBSTITUTES = (
    "θ t t s f", "ð d d z", "w w v", "ɹ r r ɾ ɾ ʁ", "ɾ t t", "æ a ɛ", "oʊ o o ɔ", "əʊ o o ɔ", "eɪ eɪ ej e", "aɪ aɪ aj",
    "ɪ i i", "ʊ u", "ʌ a a", "ɚ ɛr ər a", "ɜː ɛr ɔr ɜː", "ɑː a ɔ", "ɒ ɔ", "ə ə a ɛ", "ɐ a", "h h h h x -", "ː -",
    "ŋ ŋ n", "z z z s", "v v v v b", "dʒ dʒ dʒ ʒ", "ᵻ i",
)  # fmt: skip
_UNVOICED = str.maketrans("bdɡvz", "ptkfs")
_FOREIGN_SHARE, _UNSTRESSED_SHARE = 0.6, 0.25  # of the speakers of English, and of the words of one who slurs most
_MOST_SLUR = 0.09  # of the unstressed sounds


class Accent(Struct, frozen=True):
    dialect: str = "en-us"
    substitutes: tuple[tuple[str, str], ...] = ()  # none for a native speaker
    stressed: int | None = None  # the syllable, in a language that always stresses the same one
    devoices: bool = False  # the last consonant of a word
    slur: float = 0.0  # the share of the unstressed sounds that are lost or blurred


def draw_accent(chance: Random) -> Accent:
    dialect = chance.choice(("en-us", "en-us", "en-us", "en", "en", "en-gb-scotland"))
    slur = _MOST_SLUR * chance.random() ** 2
    if chance.random() > _FOREIGN_SHARE:
        return Accent(dialect, slur=slur)
    substitutes = tuple((sounds[0], chance.choice(sounds).strip("-")) for sounds in map(str.split, _SUBSTITUTES))
    return Accent(dialect, substitutes, chance.choice((None, None, None, 0, 0, -1)), chance.random() < 0.4, slur)


def pronounce(word: str, accent: Accent, chance: Random) -> str:
    if re.search("[а-яё]", word.lower()):
        return _slurred(phonemes_of(word, "ru"), accent.slur, chance)
    sounds = phonemes_of(word, accent.dialect)
    if accent.substitutes:
        sounds = chance.choice([sounds, *_INTERNATIONAL.get(word.lower(), "").split() * 3])
        instead = dict(accent.substitutes)
        sounds = re.sub("|".join(sorted(instead, key=len, reverse=True)), lambda found: instead[found[0]], sounds)
    if accent.stressed is not None and (syllables := list(_SYLLABLE.finditer(sounds))):
        at = syllables[accent.stressed].start()
        sounds = _SYLLABLE.sub(lambda found: "ˈ" * (found.start() == at) + found[1], sounds)
    return _slurred(sounds[:-1] + sounds[-1:].translate(_UNVOICED) if accent.devoices else sounds, accent.slur, chance)


@cache
def phonemes_of(word: str, dialect: str) -> str:
    sounds = "".join(sound for sentence in _phonemiser().phonemize(dialect, word) for sound in sentence)
    return sounds.translate(_PLAINER)


def _slurred(sounds: str, slur: float, chance: Random) -> str:
    """A word of one syllable has nothing to spare."""
    if len(_SYLLABLE.findall(sounds)) > 1:
        sounds = re.sub(
            f"(?<!ˈ)[{_VOWELS}]|(?<!^)[ptkbdɡhrɹlvj]",
            lambda found: chance.choice(("", "ə" * (found[0] in _VOWELS))) if chance.random() < slur else found[0],
            sounds,
        )
    return sounds.replace("ˈ", "ˌ") if chance.random() < _UNSTRESSED_SHARE * slur / _MOST_SLUR else sounds


@cache
def _phonemiser() -> "EspeakPhonemizer":
    from piper.phonemize_espeak import EspeakPhonemizer

    return EspeakPhonemizer()
