"""The rules of docs/architecture.md that a program can check."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("package", "barred"),
    [
        ("log_check", "audio_check|site_gen|qsojudge"),
        ("audio_check", "site_gen|qsojudge"),
        ("site_gen", r"audio_check|qsojudge|log_check\.(scoring|ranking|judging)"),
        ("audio_check/decision", r"audio_check\.(cw|speech|listening)"),
        ("audio_check/listening", r"audio_check\.(cw|speech)"),
        ("audio_check/speech", r"audio_check\.cw"),
    ],
)
def test_imports_go_one_way(package, barred):
    sources = {path: path.read_text(encoding="utf-8") for path in (ROOT / package).rglob("*.py")}
    assert sources and not [path for path, text in sources.items() if re.search(rf"(from|import) ({barred})\b", text)]


def test_every_number_that_the_audio_check_names_has_a_comment():
    bare = []
    for path in (ROOT / "audio_check").rglob("*.py"):
        lines = (text := path.read_text(encoding="utf-8")).splitlines()
        for node in (each for each in ast.parse(text).body if isinstance(each, ast.Assign | ast.AnnAssign)):
            is_type = isinstance(node.value, ast.Subscript)
            has_number = not is_type and any(type(getattr(e, "value", None)) in (int, float) for e in ast.walk(node))
            before, *its, after = [*lines, ""][node.lineno - 2 : node.end_lineno + 1]
            if has_number and not (before.startswith("#") or "  # " in "".join(its) or after.startswith('"""')):
                bare.append(f"{path.relative_to(ROOT)}:{node.lineno}")
    assert bare == []
