from msgspec.structs import replace

from log_check.results import Change
from qsojudge.changes import changes_since
from qsojudge.output import Output
from qsojudge.summary import show_results
from qsojudge.terminal import Terminal
from tests.qsojudge.records import results_of

BEFORE = results_of({"RA1A": 300, "RB2B": 200, "RC3C": 100, "RD4D": 50})
NOW = results_of({"RA1A": 150, "RB2B": 200, "RC3C": 100, "RE5E": 10})


def test_a_new_score_also_names_those_whose_place_it_moved():
    assert changes_since(BEFORE, NOW) == (
        Change(entry="RA1A", old_score=300, new_score=150, old_places={"soab": 1}, new_places={"soab": 2}),
        Change(entry="RB2B", old_score=200, new_score=200, old_places={"soab": 2}, new_places={"soab": 1}),
        Change(entry="RD4D", old_score=50, new_score=None, old_places={"soab": 4}, new_places={}),
        Change(entry="RE5E", old_score=None, new_score=10, old_places={}, new_places={"soab": 4}),
    )


def test_only_the_same_contest_is_compared():
    assert changes_since(BEFORE, BEFORE) == ()
    assert changes_since(None, NOW) is None
    assert changes_since(BEFORE, results_of({"RA1A": 1}, title="Friendship", day="2012-11-03")) is None
    assert changes_since(BEFORE, results_of({"RA1A": 1}, title="The Cup, renamed"))


def test_the_summary_says_each_change(tmp_path, capsys):
    show_results(replace(NOW, changes=changes_since(BEFORE, NOW)), Output(tmp_path), Terminal(), compared=True)
    assert capsys.readouterr().out.splitlines()[-4:] == [
        "  RA1A: score 300 → 150; place 1 → 2 (SOAB)",
        "  RD4D: no longer among the entries",
        "  RE5E: new entry, score 10",
        "  RB2B: place 2 → 1 (SOAB)",
    ]
