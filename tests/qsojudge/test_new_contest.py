import re

import pytest

from log_check.decisions import read_decisions
from log_check.entrants import read_entrants
from log_check.problems import JudgingError
from log_check.rules import load_rules, preset_names
from qsojudge.folder import ContestFolder
from qsojudge.new_contest import create_folder


@pytest.mark.parametrize("name", preset_names())
def test_a_new_folder_has_its_presets_rules(tmp_path, name):
    create_folder(tmp_path, name)
    rules = load_rules(ContestFolder.open(tmp_path).settings.rules, tmp_path)
    assert (rules.title, rules.tours) == (load_rules(name).title, load_rules(name).tours)
    assert (read_decisions([tmp_path / "decisions.toml"]), read_entrants(tmp_path / "entrants.csv").problems) == (
        (),
        (),
    )


def test_every_commented_example_is_valid(tmp_path):
    create_folder(tmp_path, "cup-cw-2017")
    for path in tmp_path.glob("*.toml"):
        path.write_text(
            re.sub(r"(?m)^# (?=[][]| {4}\{|\w+ = )", "", path.read_text(encoding="utf-8")), encoding="utf-8"
        )
    assert ContestFolder.open(tmp_path).settings.hide_names
    assert load_rules("rules.toml", tmp_path).cross_check.tolerance_min == 3
    assert [ruling.action for ruling in read_decisions([tmp_path / "decisions.toml"])] == ["strike", "penalty"]


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "entrants.csv").write_text("mine", encoding="utf-8")
    create_folder(tmp_path, "cfo-2019")
    assert (tmp_path / "entrants.csv").read_text(encoding="utf-8") == "mine"
    with pytest.raises(JudgingError, match="contest folder already"):
        create_folder(tmp_path, "cfo-2019")
