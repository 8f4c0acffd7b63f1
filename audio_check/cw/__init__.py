"""Hearing Morse code, and testing claimed CW QSOs against it."""
