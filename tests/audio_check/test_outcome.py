import pytest

from audio_check.outcome import decide_outcome, overrule, unchecked, unplaced
from log_check.audio_records import AudioReport, AudioTerms
from log_check.problems import both, error
from tests.audio_check.tapes import log, verdicts


def judged(total, missing=0, unclear=0):
    names = ["missing"] * missing + ["unclear"] * unclear + ["found"] * (total - missing - unclear)
    qsos = log("0 RL3A 1 1;" * total)
    return tuple(unplaced(qso, name, both("", "")) for qso, name in zip(qsos, names, strict=True))


@pytest.mark.parametrize(
    ("total", "missing", "unclear", "limit", "outcome"),
    [
        (100, 5, 0, 5.0, "accepted"),
        (100, 6, 0, 5.0, "rejected"),
        (20, 1, 0, 5.0, "accepted"),
        (19, 1, 0, 5.0, "rejected"),
        (100, 2, 3, 5.0, "accepted"),
        (100, 5, 1, 5.0, "review"),
        (100, 0, 100, 5.0, "review"),
        (375, 69, 0, 18.4, "accepted"),  # 375 * 18.4 / 100 is just under 69 in floating point
        (375, 70, 0, 18.4, "rejected"),
        (0, 0, 0, 5.0, "accepted"),
    ],
)
def test_more_than_the_limit_missing_is_rejected(total, missing, unclear, limit, outcome):
    assert decide_outcome(judged(total, missing, unclear), limit) == outcome


def test_a_ruling_replaces_the_verdict_and_the_outcome_follows():
    report = AudioReport(call="UA3AZZ", outcome="rejected", qsos=judged(20, missing=2))
    ruled = overrule(report, {("test.log", 1): "found"})
    assert ruled.outcome == "accepted"
    assert [(qso.verdict, qso.ruled) for qso in ruled.qsos[:2]] == [("found", True), ("missing", False)]


def test_a_check_that_crashed_accuses_nobody():
    report = unchecked("UA3AZZ", log("0 RL3A 1 1"), AudioTerms(), error("a.mp3", 0, "crashed", "сбой"))
    assert (report.outcome, verdicts(report)) == ("review", ["unclear"])
