"""Enters protests and their answers in `protests.toml`, keeping what the file's author wrote around them."""

from collections.abc import Mapping

import tomlkit

from log_check.panel_records import Protest
from log_check.problems import tr
from log_check.toml_files import parse_toml, validate
from qsojudge.folder import ContestFolder
from qsojudge.panel.protests import PROTESTS_FILE, Register, read_protests
from qsojudge.workbench.failures import Outdated
from qsojudge.workbench.store.edits import Editor, digest, editable, require_unchanged, save_text, text_of

_HEADING = """\
# The register of protests. A ruling that answers one gives its number as `protest`.
# Журнал протестов. В решении по протесту его номер указан в ключе `protest`.
format = 1
"""


def version(protest: Protest) -> str:
    return digest(protest.outcome, protest.answer, protest.answered)


def register(editor: Editor, *, call: str, received: str, text: str) -> int:
    """Returns the protest's number."""
    with editor.alone():
        protests = read_protests(ContestFolder.open(editor.folder))
        if twin := next((each for each in protests if (each.call, each.text) == (call, text)), None):
            raise Outdated(tr("This protest is already in the register, as number %(number)s.", number=twin.number))
        number = max((each.number for each in protests), default=0) + 1
        document = editable(text_of(editor.folder / PROTESTS_FILE) or _HEADING, PROTESTS_FILE)
        keys = {"number": number, "call": call, "received": received, "text": text}
        document.setdefault("protest", tomlkit.aot()).append(keys)
        _save(editor, document)
    return number


def answer(editor: Editor, number: int, keys: Mapping[str, str], shown: str) -> None:
    """`shown` is the `version` of the protest that the judge had in view."""
    with editor.alone():
        protests = read_protests(ContestFolder.open(editor.folder))
        at = next((at for at, each in enumerate(protests) if each.number == number), None)
        require_unchanged(PROTESTS_FILE, shown, "gone" if at is None else version(protests[at]))
        document = editable(text_of(editor.folder / PROTESTS_FILE), PROTESTS_FILE)
        document["protest"][at].update(keys)
        _save(editor, document)


def _save(editor: Editor, document: tomlkit.TOMLDocument) -> None:
    text = tomlkit.dumps(document)
    validate(parse_toml(text, PROTESTS_FILE), Register, "", PROTESTS_FILE)
    save_text(editor.folder / PROTESTS_FILE, text)
