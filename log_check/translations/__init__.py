"""The gettext catalogues of the program's messages and of the workbench's pages."""

import json
import re
from functools import cache
from pathlib import Path

_ENTRY = re.compile(r'^msgid ((?:".*"\n)+)msgstr ((?:".*"\n)+)', re.MULTILINE)


def catalogues_of(language: str) -> list[Path]:
    """One for each part of the program. A phrase stands in one of them only."""
    return sorted(Path(__file__).parent.glob(f"{language}/*.po"))


def in_russian(message: str) -> str:
    return _catalogue().get(message) or message


@cache
def _catalogue() -> dict[str, str]:
    """Babel takes a tenth of a second to load and to read it, which every command and every worker would pay."""
    entries = [entry for path in catalogues_of("ru") for entry in _ENTRY.findall(path.read_text(encoding="utf-8"))]
    return dict(json.loads("[" + ",".join(f"[{key},{text}]" for key, text in entries).replace('"\n"', "") + "]"))
