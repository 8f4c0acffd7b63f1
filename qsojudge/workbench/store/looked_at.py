"""`looked-at.toml`: the notes and findings that the panel has read and that need no ruling. It changes no result."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import tomlkit

from log_check.toml_files import Strict, load_toml
from qsojudge.workbench.store.edits import Editor, save_text, text_of

LOOKED_AT_FILE = "looked-at.toml"
_HEADING = """\
# What the panel has looked at and left as it is. The workbench no longer lists these.
# Что коллегия просмотрела и оставила без изменений. В списке дел этого больше нет.
format = 1
"""


class _LookedAt(Strict):
    format: Literal[1] = 1
    items: tuple[str, ...] = ()


def looked_at(folder: Path) -> frozenset[str]:
    path = folder / LOOKED_AT_FILE
    return frozenset(load_toml(path, _LookedAt).items if path.is_file() else ())


def mark(editor: Editor, marked: Sequence[str], *, seen: bool) -> None:
    path = editor.folder / LOOKED_AT_FILE
    with editor.alone():
        known = looked_at(editor.folder)
        if not (changed := [item for item in dict.fromkeys(marked) if (item in known) != seen]):
            return
        document = tomlkit.parse(text_of(path) or _HEADING)
        items = document.setdefault("items", tomlkit.array().multiline(True))
        for item in changed:
            (items.append if seen else items.remove)(item)
        save_text(path, tomlkit.dumps(document))
