"""The reasoning from what was heard to a verdict, with Whisper's part written out by hand."""

import re

import pytest

from audio_check.clock import Window
from audio_check.speech.claims import Claim
from audio_check.speech.matching import Matching
from audio_check.speech.notes import Notes, Over, Spot
from audio_check.speech.tape import Tape
from audio_check.speech.transmissions import Voiceprint
from audio_check.speech.verdicts import verdict_on
from tests.audio_check.speech.logs import OWN_CALL, log

PROOF = "[K1AA 59_901] / [K2BB 59_902] / [K3CC 59_903] /"
PROOF_LOG = "0 K1AA 59 901 59 1\n0 K2BB 59 902 59 1\n0 K3CC 59 903 59 1\n"


def notes_of(words, logged):
    """ "RL3A" is heard clearly, "RL3A:5" with that evidence, "59_001" is an exchange, and "~" is unreadable."""
    heard = {"own_calls": {}, "calls": {}, "exchanges": {}, "any_calls": {}}
    for word in words:
        label, _, strength = word.replace("_", " ").partition(":")
        kind = "own_calls" if label == OWN_CALL else "calls" if label in logged else "any_calls"
        if label != "~":
            total = float(strength or 20)
            heard["exchanges" if " " in label else kind][label] = Spot(total, (total / 5,) * 5)
    return Notes(language="en", **heard)


def judge(qsos, talk, *, proven=True, whole=True, correspondent_required=False):
    """In `talk` the station's own transmissions are in [brackets], others in (round ones), and "/" is a pause."""
    qsos = log(PROOF_LOG * proven + qsos)
    heard, now_s = {}, 0.0
    for turn in re.findall(r"\[.*?\]|\(.*?\)|/", PROOF * proven + talk):
        words, own = turn[1:-1].split(), turn[0] == "["
        if words:
            end_s = now_s + 2.0 * len(words)
            sound = Voiceprint(own, 0.0, 40.0 if own else 15.0, 110.0 if own else 180.0, (0.0,) * 10, 15.0)
            heard[Over("tape.mp3", 0, now_s, end_s, sound)] = notes_of(words, {qso.call for qso in qsos})
        now_s = end_s + 0.5 if words else now_s + 15
    tape = Tape(list(heard))
    for over, notes in heard.items():
        tape.add(over, notes)
    tape.learn()
    window = Window("tape.mp3", 0, now_s, whole)
    sent = [qso.sent for qso in qsos]
    matching = Matching([Claim(qso, (window,), sent.count(qso.sent) == 1) for qso in qsos], {"tape.mp3": tape})
    claims = matching.claims[3 * proven :]
    return [verdict_on(claim, matching, correspondent_required=correspondent_required) for claim in claims]


NUMBERED = "0 RL3A 59 001 59 017"
FIXED = "0 RL3A 59 29 59 30\n0 UA9PW 59 29 59 30"


@pytest.mark.parametrize(
    ("qsos", "talk", "expected"),
    [
        pytest.param(NUMBERED, "[UA3AZZ] (RL3A) [RL3A 59_001] (59_017) [UA3AZZ]", "found", id="running"),
        pytest.param(NUMBERED, "[UA3AZZ] (~) [RL3A 59_001] (~)", "found", id="running, a weak caller"),
        pytest.param(NUMBERED, "(RL3A) [UA3AZZ] (UA3AZZ 59_017) [59_001]", "found", id="search and pounce"),
        pytest.param(NUMBERED, "(~) [UA3AZZ] (~) [59_001]", "found", id="a weak station answered with the serial"),
        pytest.param(NUMBERED, "[UA3AZZ] (~) [~ 59_001]", "unclear", id="the serial given to an unreadable call"),
        pytest.param(NUMBERED, "[UA3AZZ] / [UA3AZZ]", "missing", id="never made"),
        pytest.param(NUMBERED, "(RL3A) (~) (~ 59_001) (RL3A)", "missing", id="heard, not worked"),
        pytest.param(NUMBERED, "(RL3A) [UA3AZZ] (~ 59_017) (59_001) (RL3A)", "missing", id="called in vain"),
        pytest.param(NUMBERED, "(RL3A 59_001)", "unclear", id="our report in a strange voice"),
        pytest.param(NUMBERED, "(OK1XYZ) [OK1XYZ 59_001] (59_017)", "missing", id="another caller worked"),
        pytest.param(NUMBERED, "(OK1XYZ) [UA3AZZ] (UA3AZZ 59_017) [59_001]", "missing", id="another CQ answered"),
        pytest.param(NUMBERED, "(RL3B) [RL3B 59_001] (59_017)", "unclear", id="one letter differs"),
        pytest.param(NUMBERED, "(RL3A) [RL3A] (~)", "unclear", id="the call said, but no exchange"),
        pytest.param(NUMBERED, "(~) [~ ~] (~)", "unclear", id="own speech that is unreadable"),
        pytest.param(NUMBERED, "(RL3A) [UA3AZZ] (UA3AZZ 59_017)", "unclear", id="answered, but our exchange is lost"),
        pytest.param(FIXED, "(RL3A) (UA9PW) [UA9PW 59_29]", "missing found", id="two call and one is worked"),
        pytest.param(FIXED, "(RL3A) / (UA9PW:14) [UA3AZZ] (UA3AZZ) [59_29]", "missing found", id="tuned past one"),
        pytest.param(FIXED, "(RL3A) / (UA9PW:8) [UA3AZZ] (UA3AZZ) [59_29]", "unclear found", id="to a faint one"),
        pytest.param(
            NUMBERED + "\n0 UA9PW 59 002 59 9",
            "(~) [UA3AZZ] (~) [59_001] (~) (UA9PW)",
            "found missing",
            id="the next CQ takes nothing",
        ),
        pytest.param(FIXED, "(~) [UA3AZZ] (~) [59_29]", "unclear unclear", id="a fixed exchange proves no call"),
        pytest.param(FIXED, "[RL3A 59_29] (~) [59_29]", "found missing", id="a repeated exchange is one QSO"),
        pytest.param(FIXED, "(~) [UA3AZZ] (~) [59_29] [UA9PW 59_29]", "unclear found", id="a quick next QSO"),
        pytest.param(FIXED, "[UA9PW 59_29] / [RL3A 59_29]", "found found", id="logged out of order"),
        pytest.param(FIXED.replace("UA9PW", "RL3A"), "[RL3A 59_29]", "found missing", id="one QSO logged twice"),
    ],
)
def test_verdicts(qsos, talk, expected):
    assert " ".join(each.verdict for each in judge(qsos, talk)) == expected


def test_a_found_qso_shows_both_sides_and_their_place():
    (found,) = judge(NUMBERED, "(RL3A) [RL3A 59_001] (59_017:5)", proven=False)
    assert found.heard == "RL3A [RL3A 59 001] 59 017?"
    assert (found.file, found.channel, found.start_s, found.end_s) == ("tape.mp3", 0, 0.0, 9.0)
    assert found.confidence > 0.99


def test_the_call_that_was_worked_instead_is_named():
    (missing,) = judge(NUMBERED, "(OK1XYZ) [OK1XYZ 59_001]")
    assert (missing.heard_call, missing.reason["en"]) == ("OK1XYZ", "Logged RL3A, heard OK1XYZ.")


@pytest.mark.parametrize(
    ("talk", "expected"), [("(RL3A) [RL3A 59_001]", "found"), ("(~) [RL3A 59_001] (~)", "unclear")]
)
def test_rules_may_require_the_correspondent_too(talk, expected):
    assert judge(NUMBERED, talk, correspondent_required=True)[0].verdict == expected


@pytest.mark.parametrize("doubt", [{"proven": False}, {"whole": False}])
def test_nothing_is_missing_from_a_file_not_understood_or_a_minute_cut_short(doubt):
    assert judge(NUMBERED, "[UA3AZZ] / [UA3AZZ]", **doubt)[0].verdict == "unclear"
