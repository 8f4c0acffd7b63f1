"""Maidenhead squares such as KO85, and locators such as KO85AB."""

import math
import re
from functools import lru_cache

_SQUARES = 180 * 180
_SQUARE = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2})?")


@lru_cache(maxsize=_SQUARES)
def centre(square: str) -> tuple[float, float] | None:
    """Latitude and longitude in degrees; None if the text is not a square."""
    if not _SQUARE.fullmatch(square):
        return None
    east, north = (ord(letter) - ord("A") for letter in square[:2])
    across, up = ((ord(letter) - ord("A") + 0.5) / 24 for letter in square[4:]) if square[4:] else (0.5, 0.5)
    return north * 10 + int(square[3]) + up - 90, east * 20 + (int(square[2]) + across) * 2 - 180


@lru_cache(maxsize=_SQUARES)
def _on_unit_sphere(square: str) -> tuple[float, float, float] | None:
    if (position := centre(square)) is None:
        return None
    latitude, longitude = map(math.radians, position)
    return math.cos(latitude) * math.cos(longitude), math.cos(latitude) * math.sin(longitude), math.sin(latitude)


def distance_km(one: str, other: str, earth_radius_km: float) -> float | None:
    """The great circle between the centres of two squares or locators."""
    start, end = _on_unit_sphere(one), _on_unit_sphere(other)
    if not start or not end:
        return None
    return 2 * earth_radius_km * math.asin(min(1.0, math.dist(start, end) / 2))
