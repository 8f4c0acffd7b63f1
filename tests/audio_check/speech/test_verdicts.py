"""The reasoning from what was heard to a verdict or a finding."""

import pytest

from audio_check.speech.qso.claims import PhoneClaims
from audio_check.speech.qso.search import PhoneSearch
from audio_check.speech.qso.tape import Tape
from tests.audio_check.speech.logs import FIRST_MINUTE, log
from tests.audio_check.speech.scripts import listen, spoken, utterance

NUMBERED = "0 RL3AB 59 001 59 017\n3 K1AA 59 002 59 100"
FIXED = "0 RL3AB 59 29 59 30\n0 UA9PW 59 29 59 18"
LATER = spoken("[CQ UA3AZZ] (K1AA) [K1AA 59002] (59100) [TU UA3AZZ] / [CQ UA3AZZ] / [CQ UA3AZZ] / [CQ UA3AZZ]", 250)


def judge(qsos, talk, **terms):
    if qsos is NUMBERED:
        return listen(log(qsos), spoken(talk) + LATER, **terms)[0][:1]
    return listen(log(qsos), spoken(talk) + LATER[:1] + LATER[5:], **terms)[0]


@pytest.mark.parametrize(
    ("qsos", "talk", "expected"),
    [
        pytest.param(NUMBERED, "[CQ UA3AZZ] (RL3AB) [RL3AB 59001] (59017) [TU UA3AZZ]", "found", id="running"),
        pytest.param(NUMBERED, "[CQ UA3AZZ] (~~~) [RL3AB 59001] (~~)", "found", id="running, a weak caller"),
        pytest.param(NUMBERED, "(RL3AB) [RL~AB 59001] (59017) [TU]", "found", id="one word unknown"),
        pytest.param(NUMBERED, "(CQ RL3AB) [UA3AZZ] (UA3AZZ 59017) [59001] (TU)", "found", id="search and pounce"),
        pytest.param(NUMBERED, "[CQ UA3AZZ] / [CQ UA3AZZ]", "missing", id="never made"),
        pytest.param(NUMBERED, "(CQ RL3AB) (OK1XY) (OK1XY 59017) (59001) (TU RL3AB)", "missing", id="only heard"),
        pytest.param(NUMBERED, "(CQ RL3AB) [UA3AZZ] (OK1XY 59017) (59001) (TU RL3AB)", "missing", id="called in vain"),
        pytest.param(NUMBERED, "(OK1XYZ) [OK1XYZ 59001] (59017) [TU]", "missing", id="another caller worked"),
        pytest.param(
            NUMBERED, "(CQ OK1XYZ) [UA3AZZ] (UA3AZZ 59204) [59001] (TU OK1XYZ)", "missing", id="another CQ answered"
        ),
        pytest.param(NUMBERED, "(RL3AD) [RL3AD 59001] (59017) [TU]", "unclear", id="one letter differs"),
        pytest.param(NUMBERED, "(RL3AB) (RL3AB 59001) (59017)", "unclear", id="our report in a strange voice"),
        pytest.param(NUMBERED, "(RL3AB) [RL3AB] (~~)", "unclear", id="the call said, but no exchange"),
        pytest.param(NUMBERED, "(~~~) [~~~~~~~~~] (~~~)", "unclear", id="own speech that is unreadable"),
        pytest.param(NUMBERED, "(CQ RL3AB) [UA3AZZ] (UA3AZZ 59017)", "unclear", id="our exchange is lost"),
        pytest.param(FIXED, "(RL3AB) (UA9PW) [UA9PW 5929] (5918) [TU]", "missing found", id="two call, one is worked"),
        pytest.param(
            FIXED,
            "(CQ RL3AB) [UA3AZZ] (OK1XY 5930) / (CQ UA9PW) [UA3AZZ] (UA3AZZ 5918) [5929] (TU UA9PW)",
            "missing found",
            id="the next QSO's exchange confirms nothing",
        ),
        pytest.param(FIXED, "(RL3AB) (RL3AB 5929) (5930) / [UA9PW 5929]", "unclear found", id="a stranger in our zone"),
        pytest.param(FIXED, "(~~~~) [UA3AZZ] (~~~~) [5929]", "unclear unclear", id="a fixed exchange proves no call"),
        pytest.param(FIXED, "(RL3AB) [RL3AB 5929] (_) [5929] (5930) [TU]", "found missing", id="a repeat is one QSO"),
        pytest.param(FIXED, "(UA9PW) [UA9PW 5929] (5918) / (RL3AB) [RL3AB 5929] (5930)", "found found", id="swapped"),
    ],
)
def test_verdicts(qsos, talk, expected):
    assert " ".join(each.verdict for each in judge(qsos, talk)) == expected


def test_a_found_qso_shows_both_sides_and_hides_other_talk():
    (found,) = judge(NUMBERED, "(RL3AB) [RL3AB __ 59001] (59017) [TU]")
    assert found.heard == "RL3AB [RL3AB … 59001] 59017 [TU]"
    assert (found.file, found.channel, found.start_s) == ("tape.mp3", 0, 70.0)
    assert found.reason["en"] == "The station sent the call and this QSO's number."
    assert found.heard_sent.agrees and found.heard_received.agrees and found.confidence > 0.98


def test_a_reason_claims_no_exchange_where_none_was_heard():
    (unclear,) = judge(NUMBERED, "(RL3AB) [RL3AB] (~~)")
    assert unclear.reason["en"] == "The station sent this call, but no exchange was heard after it."


def test_the_call_that_was_worked_instead_is_named():
    (missing,) = judge(NUMBERED, "(OK1XYZ) [OK1XYZ 59001] (59017) [TU]")
    assert (missing.heard_call, missing.reason["en"]) == ("OK1XYZ", "Logged RL3AB, heard OK1XYZ.")


@pytest.mark.parametrize(("talk", "expected"), [("(RL3AB) [RL3AB 59001]", "found"), ("[RL3AB 59001]", "unclear")])
def test_rules_may_require_the_correspondent_too(talk, expected):
    assert judge(NUMBERED, talk, correspondent_required=True)[0].verdict == expected


def tape_of(read):
    return Tape("tape.mp3", 600.0, dict(read), PhoneClaims(log(NUMBERED), ("report", "serial")))


def test_each_of_a_crews_voices_is_learnt_from_its_own_words_over_an_open_receiver():
    operator, keyer, stranger = (0, -20, -20, 80), (6, -20, -20, 95), (-8, -20, -20, 88)
    said = [(operator, "RL3AB 59001"), (operator, "K1AA 59002"), (keyer, "CQ UA3AZZ"), (keyer, "TU UA3AZZ")] * 2
    said += [(stranger, "RL3AB"), (stranger, "K1AA"), (operator, "5929"), (keyer, "_"), (stranger, "5929")]
    tape = tape_of(utterance(10.0 * n, text, own=False, sound=sound) for n, (sound, text) in enumerate(said))
    assert [tape.voices[each] > 0.5 for each in tape.utterances[-3:]] == [True, True, False]


def kinds(read, **terms):
    return [finding.kind for finding in listen(log(NUMBERED), read + LATER, **terms)[1]]


@pytest.mark.parametrize(("second_s", "expected"), [(74.0, ["two-signals"]), (76.6, [])])
def test_speaking_on_both_radios_at_once_is_reported(second_s, expected):
    other = spoken("[CQ UA3AZZ] (OK1XY) (59204)", second_s, channel=1)
    assert kinds(spoken("(RL3AB) [RL3AB 59001] (59017)") + other) == expected


@pytest.mark.parametrize(("start_s", "expected"), [(10.0, ["early-transmission"]), (62.0, [])])
def test_speaking_before_the_start_is_reported(start_s, expected):
    terms = {"tours": ((FIRST_MINUTE, FIRST_MINUTE + 5),), "silence_before_min": 2}
    assert kinds(spoken("[CQ UA3AZZ]", start_s), **terms) == expected


@pytest.mark.parametrize(
    ("talk", "omitted"),
    [
        ("[CQ UA3AZZ] (RL3AB) [RL3AB 59001] (59017) [TU]", None),
        ("[CQ UA3AZZ] (RL3AB) [RL3AB 001] (59017) [TU]", "its exchange"),
        ("[CQ UA3AZZ] (RL3AB) [RL3AB ~~001] (59017) [TU]", None),
        ("(RL3AB) [RL3AB 59001] (59017) [TU]", "its own call"),
    ],
)
def test_what_was_plainly_left_out_is_reported(talk, omitted):
    findings = listen(log(NUMBERED), spoken(talk) + LATER, full_exchange_required=True)[1]
    assert [each.message["en"].rpartition(": ")[2] for each in findings] == ([f"{omitted}."] if omitted else [])


def test_an_operators_personal_call_is_reported():
    assert kinds(spoken("[CQ RW3QQ]"), personal_calls=("RW3QQ",)) == ["personal-call"]


@pytest.mark.parametrize(("signed", "expected"), [("RK9XYZ", "RK9XYZ"), ("UA3AZZ", None), ("UA3AZ", None)])
def test_a_tape_that_signs_another_call_is_another_stations(signed, expected):
    search = PhoneSearch(tape_of(spoken(f"[CQ {signed}] (OK1XY) [OK1XY 59311] (59204) [TU {signed}] /" * 3)))
    assert getattr(search.signer(), "call", None) == expected
