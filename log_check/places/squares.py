"""Maidenhead squares such as KO85."""

import math
import re
from functools import lru_cache

_SQUARE = re.compile(r"[A-R]{2}[0-9]{2}")


@lru_cache(maxsize=32_400)
def centre(square: str) -> tuple[float, float] | None:
    """Latitude and longitude in degrees; None if the text is not a square."""
    if not _SQUARE.fullmatch(square):
        return None
    east, north = (ord(letter) - ord("A") for letter in square[:2])
    return north * 10 + int(square[3]) - 89.5, east * 20 + int(square[2]) * 2 - 179.0


@lru_cache(maxsize=1 << 18)
def distance_km(one: str, other: str, earth_radius_km: float) -> int | None:
    """The great circle between the centres of two squares, to the nearest kilometre."""
    start, end = centre(one), centre(other)
    if not start or not end:
        return None
    (lat_a, lon_a), (lat_b, lon_b) = map(math.radians, start), map(math.radians, end)
    half_chord = (
        math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    )
    return math.floor(2 * earth_radius_km * math.asin(min(1.0, math.sqrt(half_chord))) + 0.5)
