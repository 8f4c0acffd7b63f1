"""The committee's colours, made readable, and the Morse code that decorates pages and certificates."""

from msgspec import Struct

# Morse code as a binary tree: a character's position, in binary after the leading 1, spells it with 0 for a dot.
_MORSE_TREE = "  ETIANMSURWDKGOHVF L PJBXCYZQ  54 3   2       16 /     7   8 90"
_DOT, _DASH, _LETTER_GAP, _WORD_GAP = 1, 3, 3, 7
# WCAG asks 4.5:1 of text. 9:1 against white leaves room for the dimmed text and tinted backgrounds of the design.
_LEAST_CONTRAST = 9.0
_DARKENING_STEP = 0.95


class Morse(Struct, frozen=True):
    lengths: tuple[int, ...]  # in dots: a mark, the gap after it, the next mark...

    @property
    def total(self) -> int:
        return sum(self.lengths)


def morse(text: str) -> Morse:
    lengths: list[int] = []
    for word in text.upper().split():
        for position in (_MORSE_TREE.find(character) for character in word):
            if position > 0:
                for bit in f"{position:b}"[1:]:
                    lengths += (_DASH if bit == "1" else _DOT, _DOT)
                lengths[-1] = _LETTER_GAP
        if lengths:
            lengths[-1] = _WORD_GAP
    return Morse(tuple(lengths)) if lengths else morse("TEST")


def readable(colour: str) -> str:
    """The colour, darkened until it reads as ink on white and under white text."""
    channels = [value / 255 for value in bytes.fromhex(colour[1:])]
    while 1.05 / (_luminance(channels) + 0.05) < _LEAST_CONTRAST:
        channels = [value * _DARKENING_STEP for value in channels]
    return "#" + bytes(round(value * 255) for value in channels).hex()


def _luminance(channels: list[float]) -> float:
    """As WCAG 2 defines it."""
    red, green, blue = (value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4 for value in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
