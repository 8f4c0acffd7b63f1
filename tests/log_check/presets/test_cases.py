"""Small contests, each on one clause of a contest's rules. Everyone in them is fictional."""

from pathlib import Path

import pytest

from log_check.rules import load_rules
from tests.log_check.contests import extended, judge_texts, preset, ruling

CASES = Path(__file__).parent / "cases"


def judged(case, rules, **options):
    logs = {path.name: path.read_bytes() for path in (CASES / case).iterdir()}
    return judge_texts(preset(rules) if isinstance(rules, str) else rules, logs, **options)


@pytest.mark.parametrize(
    ("case", "rules", "scores"),
    [
        ("arrl-dx-not-expressible", "arrl-dx-cw", {"P40ZZ": 60 * 6}),
        ("championship-unpadded-serial", "championship-cw-2017", {"UA3AZZ": 111, "UA6AZZ": 111}),
        ("cq-band-change-rest-of-hour", "cq-ww-cw", {"DL0ZZM": 60 * 6}),
        ("euhfc-year-multiplier", "eu-hf", {"S51ZZ": 3 * 3}),
        ("iaru-not-in-log-penalty", "iaru-hf", {"DL1ZZA": (10 - 5) * 1}),
        ("letter-o-in-short-call", "nrau-baltic-2022-ssb", {"LA8ZZA": 2, "LC0Z": 2}),
        ("portable-order-busted", "cq-ww-cw", {"OK1ZA": 12 * 4, "CT3-DL1ZZZ": 3 * 2}),
        ("prefix-as-long-as-call", "cq-ww-cw", {"K1ZZA": 7 * 5}),
        ("rdxc-antarctic-entrant", "rdxc", {"RI1ANZ": 7 * 4}),
        ("rdxc-multi-op-limits", "rdxc", {"DL0ZZM": 20 * 4, "DL0ZZN": 100 * 6}),
        ("rdxc-penalties", "rdxc", {"DL1ZZA": (50 - 20) * 2, "UA3AZZ": 3}),
        ("rdxc-three-minutes", "rdxc", {"DL1ZZA": 10 * 2, "UA3AZZ": 3}),
        ("rdxc-wae-multipliers", "rdxc", {"DL1ZZA": 9 * 3}),
        ("reworked-qso-penalised", "cq-ww-cw", {"OK1ZA": 12 * 4, "OK1ZB": 12 * 4}),
        ("suffix-taken-for-country", "cq-ww-cw", {"OK1ZA": 8 * 7}),
        ("transmitters-1-and-2", "cq-ww-cw", {"OK1ZA": 21 * 6, "OK1ZB": 21 * 6}),
        ("vhf-six-character-locator", "iaru-r1-vhf", {"S51ZZ": 182 + 5, "S54ZZ": 155, "S52ZZ": 182}),
        ("wae-qtc-ignored", "wae-cw", {"K1ZZA": (2 + 1) * 4}),
    ],
)
def test_the_scores(case, rules, scores):
    assert scores.items() <= judged(case, rules).scores().items()


def test_a_miscopied_power_loses_the_qso():
    result = judged("arrl-dx-not-expressible", "arrl-dx-cw")
    assert (result.entry("K1ZZA").score, result.verdicts("K1ZZA")[:2]) == (18 * 6, ["wrong-exchange", "ok"])


def test_a_number_that_partners_confirm_is_no_placeholder(tmp_path):
    rules = extended(tmp_path, "arrl-dx-cw", 'exchange = ["report", "region-or-serial"]')
    result = judged("arrl-dx-not-expressible", rules)
    assert result.verdicts("K1ZZA")[0] == "wrong-exchange"
    assert "placeholder" not in result.problems()


def test_assistance_is_read_in_any_header_and_a_disagreement_is_shown():
    result = judged("assisted-lost-silently", "cq-ww-cw")
    assert (result.entry("OK1ZA").category, result.notes("OK1ZA")) == ("SAAB-LP", "")
    assert "SINGLE-OP-ASSISTED” and “CATEGORY-ASSISTED: NON-ASSISTED” disagree" in result.notes("OK1ZB")
    assert result.scores() == {"OK1ZA": 6, "OK1ZB": 6}


def test_the_rest_of_the_hour_is_the_other_reading_of_a_band_change_too_many(tmp_path):
    limit = '[[limits]]\nchanges_per_hour = 8\nper_transmitter = true\nbeyond = "zero"'
    assert judged("cq-band-change-rest-of-hour", extended(tmp_path, "cq-ww-cw", limit)).scores() == {"DL0ZZM": 30 * 6}


def test_a_late_log_is_listed_with_no_award_until_the_panel_admits_it():
    late = "call,received\nDL1ZZA,30.11.2024 12:00"
    result = judged("cq-late-log-unlisted", "cq-ww-cw", entrants=late)
    assert (result.table("category-soab-hp"), result.scores()) == ([(1, "DL1ZZA")], {"DL1ZZA": 24})
    assert (result.entry("DL1ZZA").no_award, result.results.awards) == (True, ())
    admitted = judged("cq-late-log-unlisted", "cq-ww-cw", entrants=late, decisions=ruling("classify", "DL1ZZA"))
    assert admitted.awards("participation") == ["DL1ZZA"]


def test_the_odd_copy_of_an_absent_station_is_shown(tmp_path):
    struck = judged("cq-no-log-wrong-zone", "cq-ww-cw")
    shown = judged("cq-no-log-wrong-zone", extended(tmp_path, "cq-ww-cw", 'no_log.odd_exchange = "report"'))
    assert (struck.entry("DL1ZZA").score, shown.entry("DL1ZZA").score) == (6 * 4, 9 * 5)
    for result in (struck, shown):
        assert "has 599 34 from VE3ZZZ, which sent no log; the other logs have 599 4." in result.notes("DL1ZZA")
        assert result.notes("DL2ZZB") == ""


def test_region_1_has_narrower_bands():
    result = judged("cq-region-1-limits", "cq-ww-ssb")
    assert (result.verdicts("DL1ZZA"), result.entry("DL1ZZA").score) == (["outside-segment"] * 2 + ["unique"], 3 * 2)
    assert "frequencies that this station may use: 2" in result.notes("DL1ZZA")


def test_a_rank_has_a_least_age():
    result = judged("druzhba-rank-age", "druzhba-2012", tables={"norms.csv": "rank,min_qsos,min_age\n3,1,10"})
    assert {entry.id: entry.rank_achieved for entry in result.results.entries} == {"UA3AZZ": "", "UA9CZZ": "3"}


def test_cut_numbers_and_a_state_are_no_societies():
    result = judged("iaru-letters-make-hq", "iaru-hf")
    assert (result.entry("OK1ZA").score, [row.new for row in result.rows("OK1ZA")]) == (40, [("11",), ("8",), (), ()])
    assert "a letter stands for a digit" in result.problems()
    assert result.entry("K7ZZZ").category == "SO-MIX-HP"
    assert "sends its LOCATION, UT" in result.notes("K7ZZZ")


def test_iaru_has_multi_two_and_youth():
    result = judged("iaru-multi-two-and-youth", "iaru-hf")
    assert (result.entry("DL0ZZM").category, result.entry("DL0ZZM").score, result.notes("DL0ZZM")) == ("M2", 60, "")
    assert result.table("category-youth") == result.table("category-so-mix-hp") == [(1, "DL1ZZA")]


def test_the_rdxc_penalties_of_2020_are_keys(tmp_path):
    keys = '[cross_check]\nwrong_exchange_penalty = 3\nexchange_error_costs = "both"'
    result = judged("rdxc-penalties", extended(tmp_path, "rdxc", keys))
    assert result.scores() == {"DL1ZZA": (50 - 30) * 2, "UA3AZZ": 0}
    assert "unconfirmed = false in the rules file: the penalties" in result.problems()


def test_one_log_enters_two_single_bands():
    result = judged("rdxc-two-bands-one-log", "rdxc")
    scores = {t.category: (t.rows[0].tally or result.entry("OK1ZB").checked).score for t in result.results.tables}
    assert scores == {"SOSB-10": 20 * 3, "SOSB-15": 10 * 2}


def test_no_repair_overrules_a_line_that_the_partner_confirms(tmp_path):
    (tmp_path / "relay.toml").write_text(
        """
        title = "Relay"
        tours = [{ start = 2017-08-19T07:00:00, end = 2017-08-19T10:59:00 }]
        bands = [80]
        modes = ["CW"]
        exchange = ["serial", "serial"]
        points = [{ kind = "fixed", points = 2 }]
        categories = [{ code = "SO" }]
        """
    )
    result = judged("repair-overrules-agreement", load_rules("relay.toml", tmp_path))
    assert ({row.verdict for call in result.reports for row in result.rows(call)}, result.problems()) == ({"ok"}, "")


def test_qtcs_that_the_rules_do_not_score_are_named(tmp_path):
    result = judged("wae-qtc-ignored", extended(tmp_path, "wae-cw", "qtcs = false"))
    assert "these rules do not score QTC lines" in result.problems()


def test_a_log_of_one_band_moves_to_that_band():
    result = judged("wpx-one-band-log", "cq-wpx-cw")
    assert (result.entry("DL1ZZA").category, result.entry("DL1ZZA").score) == ("SOSB-40-HP", 18)
    assert "All the QSOs are on 40 m" in result.notes("DL1ZZA")
