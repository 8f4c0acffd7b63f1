"""What users stored with a release must open in every later one. The files in `format-1/` are never regenerated."""

import shutil
from pathlib import Path

from tests.qsojudge.contest import entries, qsojudge, read_json

STORED = Path(__file__).parent / "format-1"


def test_a_stored_contest_folder_is_judged_as_it_was(tmp_path):
    shutil.copytree(STORED / "output", tmp_path / "out")
    qsojudge("score", STORED / "contest", "--out", tmp_path / "out")
    judged = {call: (e["category"], e["score"], e["rank_achieved"]) for call, e in entries(tmp_path / "out").items()}
    assert judged == {"UF3AAA": ("W-SOAB", 243, "3"), "UF9CCC": ("SOAB", 135, "")}
    assert read_json(tmp_path / "out/results.json")["changes"] == []


def test_stored_results_still_make_a_site(tmp_path):
    shutil.copytree(STORED / "output", tmp_path / "out")
    qsojudge("site", STORED / "contest", "--out", tmp_path / "out")
    assert any("Two signals" in page.read_text(encoding="utf-8") for page in (tmp_path / "out/site").rglob("*.html"))
