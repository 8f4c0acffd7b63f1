"""Logs in other formats. Each is put into Cabrillo's words, under its own line numbers, for the one reader."""

from log_check.formats.adif import adif_lines, is_adif, record_as_sent
from log_check.formats.edi import edi_lines, is_edi
from log_check.logs.fields import Fields
from log_check.logs.lines import Lines

__all__ = ["converted_lines", "record_as_sent"]


def converted_lines(text: str, name: str, fields: Fields, bands: tuple[int, ...]) -> Lines | None:
    """None for a text that is neither EDI nor ADIF. `fields` and `bands` are the rules', or empty without rules."""
    if is_edi(text):
        return edi_lines(text, name, fields, bands)
    return adif_lines(text, name, fields) if is_adif(text) else None
