"""Cyrillic names in Latin letters, for readers who know no Cyrillic."""

import re

# BGN/PCGN for Russian without its marks, as newspapers and call books spell names. A log does not tell which language
# a name is in, so the letters of Russia's neighbours follow and the shared ones are read as Russian.
_LETTERS = dict(
    pair.split(":")
    for row in (
        "а:a б:b в:v г:g д:d е:e ё:yo ж:zh з:z и:i й:y к:k л:l м:m н:n о:o п:p р:r с:s т:t у:u ф:f х:kh ц:ts ч:ch",
        "ш:sh щ:shch ъ: ы:y ь: э:e ю:yu я:ya",
        "і:i ї:yi є:ye ґ:g ў:w ђ:dj ј:j љ:lj њ:nj ћ:c џ:dz ѓ:gj ќ:kj ѕ:dz",
        "ә:a ғ:gh қ:q ң:ng ө:o ұ:u ү:u һ:h җ:j ҳ:h ҷ:j ӣ:i ӯ:u ҙ:z ҫ:s ҡ:q ӑ:a ӗ:e ӳ:u",
    )
    for pair in row.split()
)
_WORD = re.compile("[\u0400-\u04ff]+")
# Where a letter's neighbours change it: Yelena, Vasilyev, Ilyin, Dmitry, Gorbachev. Kyiv's rules would differ.
_IN_CONTEXT = re.compile(r"(?P<ye>(?<![^аеёиоуыэюяъь])е)|(?P<yi>(?<=ь)и)|(?P<e>(?<=[жчшщ])ё)|(?P<y>(?<=\w)[иы]й$)|.")


def has_cyrillic(text: str) -> bool:
    return not text.isascii() and _WORD.search(text) is not None


def in_latin(text: str) -> str:
    """Everything but Cyrillic words stays as it is."""
    return _WORD.sub(lambda word: _word(word[0]), text)


def _word(word: str) -> str:
    latin = _IN_CONTEXT.sub(lambda found: found.lastgroup or _LETTERS.get(found[0], found[0]), word.lower())
    if len(word) > 1 and word.isupper():
        return latin.upper()
    return latin.capitalize() if word[0].isupper() else latin
