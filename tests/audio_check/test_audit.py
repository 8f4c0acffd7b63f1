from random import Random

import pytest
from msgspec.structs import replace

from audio_check.audit.grading import graded
from audio_check.audit.planting import Overheard, plant, planted_log
from audio_check.audit.sample import draw_order
from audio_check.audit.seeds import secret_seed
from audio_check.audit.sequential_test import is_within, sample_size
from audio_check.outcome import overrule, settled
from audio_check.simulation.logs import invent_qsos
from log_check.audio_records import AudioQso, AudioReport, Sample, SelfTest
from tests.audio_check.tapes import CUP, START

PASSED, FAILED = SelfTest(planted=20, missing=20), SelfTest(planted=20, found=9, missing=11, passed=False)


def report(count, *, unclear=(), missing=(), test=PASSED, seed="1"):
    def verdict(line):
        return "missing" if line in missing else "unclear" if line in unclear else "found"

    qsos = tuple(
        AudioQso(log="a", line=n, call=f"R{n}A", verdict=verdict(n), reason={}, file="t", start_s=n, end_s=n + 40)
        for n in range(count)
    )
    return settled(AudioReport(call="UA3AZZ", outcome="review", qsos=qsos, self_test=test, sample=Sample(seed=seed)))


def follow(proposed, absent, verdict="missing"):
    """A judge who hears the plan to its end."""
    now, rulings = proposed, {}
    while now.to_hear:
        rulings |= {(each.log, each.line): verdict if each.line in absent else "found" for each in now.to_hear}
        now = overrule(proposed, rulings)
    return now, len(rulings)


@pytest.mark.parametrize(("lines", "allowed", "risk"), [(40, 2, 0.05), (200, 10, 0.05), (200, 10, 0.01)])
def test_a_log_just_over_the_limit_is_accepted_with_no_more_than_the_risk(lines, allowed, risk):
    going, accepted = {0: 1.0}, 0.0  # the probability of each count of absent lines among the draws so far
    for drawn in range(lines):
        after = dict.fromkeys(range(allowed + 2), 0.0)
        for absent, chance in going.items():
            share = (allowed + 1 - absent) / (lines - drawn)
            after[absent] += chance * (1 - share)
            after[min(absent + 1, allowed + 1)] += chance * share
        ended = {absent for absent in after if is_within(lines, allowed, drawn + 1, absent, risk)}
        accepted += sum(after[absent] for absent in ended)
        going = {absent: chance for absent, chance in after.items() if absent not in ended and chance > 0}
    assert risk / 2 < accepted <= risk


def test_an_honest_log_of_a_thousand_is_settled_by_sixty_qsos():
    proposed = report(1000, unclear=range(300))
    assert (proposed.outcome, len(proposed.to_hear)) == ("review", sample_size(1000, 50, 0, 0.05))
    done, heard = follow(proposed, ())
    assert (done.outcome, done.to_hear, len(done.sample.heard)) == ("accepted", (), heard)
    assert heard <= 60


def test_the_plan_grows_when_a_qso_is_heard_missing():
    proposed = report(1000, unclear=range(300))
    first = proposed.to_hear[0]
    after = overrule(proposed, {(first.log, first.line): "missing"})
    assert after.outcome == "review" and len(after.to_hear) > 2 * len(proposed.to_hear)


def test_the_sample_refuses_a_recording_whose_false_lines_the_program_found():
    done, heard = follow(report(1000, unclear=range(51)), range(700, 1000))
    assert done.outcome == "rejected" and heard <= 60


def test_what_a_judge_cannot_make_out_refuses_nobody():
    assert follow(report(200, unclear=range(100)), range(100), "unclear")[0].outcome == "review"


def test_a_plan_that_is_begun_is_not_cut_short_by_the_programs_own_count():
    proposed = report(1000, unclear=range(51))
    assert overrule(proposed, {("a", 0): "found"}).outcome == "accepted"
    first = proposed.to_hear[0]
    assert overrule(proposed, {("a", 0): "found", (first.log, first.line): "found"}).outcome == "review"


def test_lines_called_missing_use_up_the_limit_until_a_judge_finds_them():
    proposed = report(1000, unclear=range(100), missing=range(100, 125))
    assert not {each.line for each in proposed.to_hear} & set(range(100, 125))
    restored = overrule(proposed, {("a", line): "found" for line in range(100, 125)})
    assert len(restored.to_hear) < 60 < 100 < len(proposed.to_hear)


def test_a_log_on_the_limit_is_not_refused_for_one_wrong_verdict_that_nobody_heard():
    assert follow(report(200, unclear=range(50), missing=[199]), range(10))[0].outcome == "accepted"


@pytest.mark.parametrize("missing", [(), range(30)], ids=["all found", "many missing"])
def test_a_recording_that_fails_its_self_test_goes_to_a_judge_with_its_verdicts_unchanged(missing):
    failed = report(100, missing=missing, test=FAILED)
    assert (failed.outcome, failed.count("missing")) == ("review", len(missing))
    assert follow(failed, missing)[0].outcome == report(100, missing=missing).outcome != "review"


def test_missing_qsos_that_partners_confirm_fail_the_self_test():
    proposed = report(100, missing=range(10))
    confirmed = overrule(proposed, {}, confirmed={("a", line) for line in range(80)})
    assert (proposed.outcome, confirmed.outcome) == ("rejected", "review")
    assert "of 80 QSOs that partners' logs confirm, it found 70" in confirmed.self_test.summary["en"]
    assert overrule(proposed, {}, confirmed={("a", line) for line in range(10, 90)}).outcome == "rejected"


@pytest.mark.parametrize(("found", "passed"), [(2, True), (3, False)])
def test_planted_lines_that_pass_fail_the_self_test(found, passed):
    assert graded(SelfTest(planted=16, found=found, missing=16 - found), (), (), 5.0).passed is passed


def test_the_draw_is_repeated_by_its_seed_and_outlives_a_corrected_log():
    qsos = report(100).qsos
    order = [qso.call for qso in draw_order(qsos, "UA3AZZ", "7")]
    corrected = [replace(qso, line=qso.line + 3) for qso in qsos[1:]]
    assert [qso.call for qso in draw_order(corrected, "UA3AZZ", "7")] == [call for call in order if call != "R0A"]
    assert [qso.call for qso in draw_order(qsos, "UA3AZZ", "8")] != order


def test_a_seed_is_this_computers_secret(tmp_path, monkeypatch):
    seeds = []
    for computer in "aab":
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / computer))
        seeds.append(secret_seed("cup 2026"))
    assert seeds[0] == seeds[1] != seeds[2] != secret_seed("cup 2027")


@pytest.mark.parametrize("seed", range(3))
def test_planted_lines_are_false_and_of_every_kind(seed):
    qsos = invent_qsos(
        "UA3AZZ", Random(seed).randrange(40, 400), CUP.exchange, first_minute=START, a_minute=2, seed=seed
    )
    heard = [Overheard("ZL1QQQ", START + 3, False), Overheard("VK2WWW", START + 5, True)]
    copies = list(plant(qsos, [*heard, Overheard(qsos[0].call, START, False)], has_serials=True))
    decoys = [decoy for copy in copies for decoy in copy]
    assert {("ZL1QQQ", START + 3), ("VK2WWW", START + 5)} <= {(each.qso.call, each.qso.minute) for each in decoys}
    assert {each.takes_place for each in decoys} == {True, False}
    assert not {each.qso.call for each in decoys} & {qso.call for qso in qsos}
    for copy in copies:
        serials = [qso.sent[0] for qso in planted_log(qsos, copy)]
        assert len(set(serials)) == len(serials) == len(qsos) + sum(not each.takes_place for each in copy)
