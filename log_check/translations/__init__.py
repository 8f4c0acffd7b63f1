"""The gettext catalogue of the program's messages and of the workbench's pages."""

import json
import re
from functools import cache
from pathlib import Path

CATALOGUES = Path(__file__).parent
_ENTRY = re.compile(r'^msgid ((?:".*"\n)+)msgstr ((?:".*"\n)+)', re.MULTILINE)


def in_russian(message: str) -> str:
    return _catalogue().get(message) or message


@cache
def _catalogue() -> dict[str, str]:
    """Babel takes a tenth of a second to load and to read it, which every command and every worker would pay."""
    entries = _ENTRY.findall((CATALOGUES / "ru.po").read_text(encoding="utf-8"))
    return dict(json.loads("[" + ",".join(f"[{key},{text}]" for key, text in entries).replace('"\n"', "") + "]"))
