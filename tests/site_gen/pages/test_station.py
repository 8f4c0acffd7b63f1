from typing import get_args

import pytest
from msgspec.structs import replace

from log_check.judging import check_contest, judge
from log_check.results import PartnerLine, Verdict
from log_check.rules import load_rules
from site_gen.lookup import Lookup
from site_gen.pages import station_page
from site_gen.pages.charts import TimeAxis, score_plot
from site_gen.pages.comparison import compare
from site_gen.text.language import Language
from site_gen.text.verdict_names import VERDICTS
from site_gen.text.wording import Wording
from site_gen.theme import Theme
from tests.site_gen.contest import CONTEST, fictional_contest, qso_rows
from tests.site_gen.reading import page_text


def test_every_verdict_has_words():
    assert set(VERDICTS) == set(get_args(Verdict))


@pytest.mark.parametrize(
    "phrase",
    [
        "Place 2 of 3",
        "Score 780 120 −660",
        "Busted call 1 QSO −30",
        "Most likely it was RL3A.",
        "their times are more than 2 min apart",
        "The panel: Heard by the panel",
        "Sent late.",
        "RL3A , the winner",
        "Night 23 2 60",
        "Recording with the panel",
        "2 not found (8%)",
    ],
)
def test_the_page_explains_the_score(site, phrase):
    assert phrase in page_text(site / "en/stations/UA3AZZ.html")


def test_the_winner_is_compared_with_the_runner_up(site):
    text = page_text(site / "en/stations/RL3A.html")
    assert "UA3AZZ , the nearest rival" in text
    assert "every QSO counted in full" in text


def test_every_lost_point_of_a_real_contest_is_accounted_for(shared_data):
    logs = {path.name: path for path in (shared_data / "nrau-baltic-2022-cw/logs").iterdir()}
    results, reports = judge(check_contest(load_rules("nrau-baltic-2022-cw"), logs), {})
    entries = Lookup(results).entries
    assert len(entries) == 166
    for report in reports:
        claimed, checked = entries[report.id].claimed, entries[report.id].checked
        assert sum(loss.points for loss in station_page.losses(report.qsos)) == checked.points - claimed.points
        assert sum(share.points for share in station_page.by_band(report.qsos)) == checked.points
        assert sum(share.new for share in station_page.by_hour(report.qsos)) == checked.multipliers


def test_a_repeat_that_counts_in_place_of_a_lost_qso_gives_its_points_back():
    lost, repeat = qso_rows(["not-in-log", "ok"])
    losses = station_page.losses([lost, replace(repeat, claimed_points=0)])
    assert [(loss.verdict, loss.points) for loss in losses] == [("not-in-log", -30), ("ok", 30)]


def test_a_lost_qso_takes_its_bonus_or_its_multipliers_with_it():
    first, second = qso_rows(["not-in-log", "unique"])
    losses = station_page.losses([replace(first, lost=("29", "ABC")), replace(second, lost=("KO",), lost_bonus=100)])
    assert [(loss.verdict, loss.bonus, loss.multipliers) for loss in losses] == [
        ("unique", -100, 0),
        ("not-in-log", 0, 2),
    ]


def compared(verdict, **fields):
    results, _ = fictional_contest()
    (row,) = qso_rows([verdict])
    partner = PartnerLine("RL3A", "RL3A", 1, row.time, 80, "CW", "UA3AZZ", "015 KO85", "12 LP32")
    wording = Wording(Language("en", Theme()), Lookup(results))
    lines = compare(results.entries[1], replace(row, **fields), partner, wording)
    return {line.label: (line.own, line.partners) for line in lines}


@pytest.mark.parametrize(
    ("verdict", "fields", "label", "cells"),
    [
        ("busted-call", {}, "Worked", ("<mark>RL3B</mark>", "UA3AZZ")),
        ("wrong-exchange", {}, "Received ←", ("<mark>016</mark> KO85", "015 KO85")),
        ("partner-error", {"sent": "012 LP33"}, "Sent →", ("012 LP33", "12 <mark>LP32</mark>")),
        ("band-mismatch", {"band": 40}, "Band", ("<mark>40</mark> m CW", "<mark>80</mark> m CW")),
        ("time-mismatch", {"time": "2017-01-14 15:09"}, "Time", ("<mark>15:09</mark>", "<mark>15:00</mark>")),
        ("one-sided", {"sent": "RL3A 016 KO85", "call": "UA3AZZ"}, "Exchange", ("<mark>016</mark> KO85", "015 KO85")),
    ],
)
def test_only_the_fault_is_marked_beside_the_partners_line(verdict, fields, label, cells):
    lines = compared(verdict, **fields)
    assert lines.pop(label) == cells
    assert "<mark>" not in str(lines)


def test_the_plot_leaves_out_the_break_between_tours():
    axis = TimeAxis(CONTEST)
    scores = axis.running_scores(qso_rows(["ok"] * 25))
    assert axis.tour_breaks == [50]
    assert [tick.value for tick in axis.ticks] == ["15:00", "17:00", "06:00", "08:00"]
    # Steps are of five minutes, and the day tour's one QSO is at 06:24.
    assert (scores[0], scores[48 + 4], scores[48 + 5], scores[-1]) == (0, 24 * 30, 25 * 30, 25 * 30)


def test_the_plot_is_scaled_to_a_round_number_over_the_higher_score():
    plot = score_plot([0, 350], [0, 730])
    assert plot.grid[-1] == (100, 800)
    assert plot.own == "0.0,100.0 100.0,56.2"
    assert score_plot([0, 0], []) is None
