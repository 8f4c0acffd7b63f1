"""What makes a QSO. Each tape opens with an ordinary one, which sets the clock; the test is about the second."""

import pytest
from msgspec.structs import replace

from tests.audio_check.tapes import CUP, VOICES, ZONES, check, log, record, verdicts

RRTC = replace(ZONES, correspondent_required=True)
RUN = "a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: TU UA3AZZ"
SEARCH = "a: CQ RL3A; me: UA3AZZ; a: UA3AZZ 5NN 30; me: TU 5NN 29; a: TU RL3A"


def judge(tmp_path, script, terms=ZONES, claims="1 RL3A 599/29 599/30", **conditions):
    opening = "c: OK1AB; me: OK1AB 5NN 29; c: 5NN 28; me: TU UA3AZZ"
    first = "0 OK1AB 599/29 599/28"
    if terms.exchange == CUP.exchange:
        opening, first = "c: OK1AB; me: OK1AB TT1 KO85; c: TT7 JO70; me: TU UA3AZZ", "0 OK1AB 001/KO85 007/JO70"
    path = record(tmp_path / "a.wav", f"at 20; {opening}; at 75; {script}", **conditions)
    report = check(log(f"{first}; {claims}"), path, terms=terms)
    assert verdicts(report)[0] == "found"
    return report.qsos[1] if len(report.qsos) == 2 else verdicts(report)[1:]


@pytest.mark.parametrize(
    "script",
    [
        RUN,
        SEARCH,
        "a: RL3A; me: RL3A ENN 2N; a: TU 599 3T; me: TU",
        "a: RL3A; me: RL3A5NN29; a: R5NN3O; me: TUUA3AZZ",
        "a: RL3A; me: 3A?; a: RL3A RL3A; me: RL3A 5NN 29; a: AGN; me: 29 29; a: 5NN 30; me: TU",
        "a: RL3A; me: RL3B 5NN 29; a: RL3A 5NN 30; me: RL3A TU",
        "a: RL3A; me: RL3B 5NN 29; a: RL3A RL3A 5NN 30; me: TU UA3AZZ",
        "a: RL3A; me: RL3A; at 82; me: 5NN 29; a: 5NN 30; me: TU",
        "a: TU; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU RL3A",
        "a: CQ RL3A; me: UA3AZZ; a: DL1XY 5NN 30; at 92; a: TU; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU",
        "a: CQ RL3A; me: RL3A DE UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU",
        "a: TU RL3A; me: UA3AZZ; a: FA3AZZ 5NN 30; me: UA3AZZ TU 5NN 29; a: TU",
        "a~300: RL3A TEST; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU",
        "a: CQ RL3A; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN; at 90; me: 29; a: TU; b: CQ DL1XY",
    ],
)
def test_ways_to_make_a_qso(tmp_path, script):
    qso = judge(tmp_path, script)
    assert qso.verdict == "found" and qso.confidence >= 0.8 and "RL3A" in qso.heard


@pytest.mark.parametrize(
    ("script", "heard_call"),
    [
        ("me: CQ UA3AZZ; me: CQ UA3AZZ", ""),
        ("a: CQ RL3A; a: DL1XY 5NN 30; a: TU RL3A", ""),
        ("a: CQ RL3A; me: UA3AZZ; a: DL1XY 5NN 30; a: TU RL3A", ""),
        ("a: RL3A; b: DL1XY; me: DL1XY 5NN 29; b: 5NN 30; me: TU UA3AZZ", "DL1XY"),
        ("a: CQ RL3A; b: CQ DL1XY; me: UA3AZZ; b: UA3AZZ 5NN 30; me: 5NN 29; b: TU DL1XY", "DL1XY"),
        (RUN.replace("RL3A", "RL3U"), "RL3U"),
        (RUN.replace("RL3A", "RL3AA"), "RL3AA"),
        (SEARCH.replace("RL3A", "RL3U"), "RL3U"),
        ("a: RL3U; me: RL3A 5NN 29; a: RL3U 5NN 30; me: RL3U TU", "RL3U"),
    ],
)
def test_ways_not_to(tmp_path, script, heard_call):
    qso = judge(tmp_path, script)
    assert (qso.verdict, qso.heard_call) == ("missing", heard_call)
    assert not heard_call or qso.reason["en"] == f"Logged RL3A, heard {heard_call}."


@pytest.mark.parametrize(
    "script",
    [
        "me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU",
        "a: CQ RL3A; me: UA3AZZ; a: UA3AZZ 5NN 30; a: TU RL3A",
        "a: CQ RL3U; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU",
        "a: RL3A; me: RL3A?",
        "a: CQ RL3MTO; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU",
        "a: CQ RL3A; me: UA3AZZ; me: UA3AZM 5NN 30 5NN 29; a: TU RL3A",
        "a: CQ DL1XY; at 90; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU",
    ],
)
def test_doubt_goes_to_a_person(tmp_path, script):
    qso = judge(tmp_path, script)
    assert qso.verdict == "unclear" and 70 < qso.start_s < 100


@pytest.mark.parametrize(("terms", "verdict"), [(ZONES, "found"), (RRTC, "unclear")])
def test_the_rules_say_whether_the_sidetone_is_enough(tmp_path, terms, verdict):
    assert judge(tmp_path, "me: RL3A 5NN 29; at 84; me: TU UA3AZZ", terms).verdict == verdict


@pytest.mark.parametrize(("sent", "verdict"), [("TT2", "found"), ("2", "found"), ("TT3", "missing")])
def test_a_serial_number_places_a_qso_whose_correspondent_is_inaudible(tmp_path, sent, verdict):
    qso = judge(tmp_path, f"me: UA3AZZ; at 84; me: {sent} KO85", CUP, "1 RL3A 002/KO85 015/KO95")
    assert qso.verdict == verdict


def test_numbers_alone_are_not_trusted_on_a_tape_where_nobody_else_is_heard(tmp_path):
    script = "me: OK1AB TT1 KO85; me: TU UA3AZZ; at 40; me: UA3AZZ; at 48; me: TT2 KO85"
    qsos = log("0 OK1AB 001/KO85 007/JO70; 0 RL3A 002/KO85 015/KO95")
    assert verdicts(check(qsos, record(tmp_path / "a.wav", script))) == ["found", "unclear"]


@pytest.mark.parametrize(("muting", "verdict"), [("none", "unclear"), ("message", "missing")])
def test_an_unmuted_receiver_may_have_hidden_the_stations_over(tmp_path, muting, verdict):
    assert judge(tmp_path, "a: RL3A; at 83; a: TU 5NN 30", muting=muting).verdict == verdict


@pytest.mark.parametrize("script", [RUN, "a: RL3A; me: RL3A 5NN 29; a: AGN; me: RL3A 5NN 29; a: 5NN 30; me: TU"])
def test_one_qso_confirms_one_line(tmp_path, script):
    assert judge(tmp_path, script, claims="1 RL3A 599/29 599/30; 1 RL3A 599/29 599/30") == ["found", "missing"]


def test_a_station_heard_just_before_on_the_same_pitch_cannot_take_the_qso(tmp_path):
    claims = "1 DL1XY 599/29 599/30; 1 RL3A 599/29 599/30"
    assert judge(tmp_path, f"a: CQ DL1XY DL1XY; {SEARCH}", claims=claims) == ["missing", "found"]


def test_a_station_heard_earlier_on_the_pitch_cannot_take_a_qso_that_is_not_in_the_log(tmp_path):
    script = "a: CQ RL3A; at 81; a: DL1XY; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU"
    qso = judge(tmp_path, script)
    assert (qso.verdict, qso.heard_call) == ("unclear", "DL1XY")


def test_a_line_one_letter_off_is_set_beside_the_qso_that_it_resembles(tmp_path):
    path = record(tmp_path / "a.wav", f"at 20; {RUN}")
    real, off = check(log("0 RL3A 599/29 599/30; 0 RL3B 599/29 599/30"), path, terms=ZONES).qsos
    assert (off.verdict, off.heard_call, off.start_s) == ("missing", "RL3A", real.start_s)
    assert "line 1, with RL3A" in off.reason["en"]


@pytest.mark.parametrize(("logged", "agrees"), [("30", True), ("17", False)])
def test_the_verdict_gives_both_exchanges_as_the_tape_has_them(tmp_path, logged, agrees):
    qso = judge(tmp_path, RUN, claims=f"1 RL3A 599/29 599/{logged}")
    assert (qso.heard_sent.text, qso.heard_sent.agrees) == ("5NN 29", True)
    assert (qso.verdict, qso.heard_received.text, qso.heard_received.agrees) == ("found", "5NN 30", agrees)
    assert [(turn.own, turn.text) for turn in qso.turns][:2] == [(False, "RL3A"), (True, "RL3A 5NN 29")]


def test_an_exchange_that_may_have_been_the_sidetone_is_doubt(tmp_path):
    voices = VOICES | {"odd": replace(VOICES["me"], pitch_hz=622, snr_db=20, own=False)}
    script = "a: CQ RL3A; me: UA3AZZ; a: 5NN 30; odd: TU 5NN 29; a: TU"
    assert judge(tmp_path, script, voices=voices, muting="none").verdict != "missing"


@pytest.mark.parametrize("conditions", [{"muting": "none"}, {"echo_s": 0.3}], ids=str)
def test_the_sidetone_is_found_on_a_fragment_where_the_station_never_signs(tmp_path, conditions):
    script = "a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: TU; b: DL1XY; me: DL1XY 5NN 29; b: 5NN 28; me: TU"
    qsos = log("0 RL3A 599/29 599/30; 0 DL1XY 599/29 599/28")
    assert (
        verdicts(check(qsos, record(tmp_path / "a.wav", script, tail_s=2, **conditions), terms=ZONES)) == ["found"] * 2
    )


def test_the_right_number_sent_to_another_station_is_missing(tmp_path):
    script = "a: WSEM DE DL1XY K; me: UA3AZZ; a: UA3AZZ T15 KO95; me: TT2 KO85; a: TU"
    qso = judge(tmp_path, script, CUP, "1 RL3A 002/KO85 015/KO95")
    assert (qso.verdict, qso.heard_call) == ("missing", "DL1XY")


@pytest.mark.parametrize(("minute", "verdict"), [(3, "found"), (45, "unclear")])
def test_a_qso_logged_at_the_wrong_time(tmp_path, minute, verdict):
    script = f"{RUN}; b: DL1XY; me: DL1XY 5NN 29; b: 5NN 28; me: TU"
    assert judge(tmp_path, script, claims=f"{minute} RL3A 599/29 599/30; 1 DL1XY 599/29 599/28") == [verdict, "found"]


@pytest.mark.parametrize("script", [RUN, SEARCH])
@pytest.mark.parametrize(
    ("me", "conditions"),
    [
        ({"snr_db": 4}, {}),
        ({"pitch_hz": 540}, {}),
        ({"pitch_hz": 540, "snr_db": 16}, {}),
        ({"pitch_hz": 540}, {"muting": "none"}),
        ({"snr_db": 12}, {"muting": "none"}),
        ({}, {"muting": "break-in"}),
        ({}, {"layout": "split", "overdrive_db": 25}),
        ({}, {"layout": "split", "muting": "none"}),
        ({"wpm": 15, "hand": 0.1}, {}),
        ({"wpm": 50, "report_speed": 1.2}, {}),
    ],
)
def test_any_kind_of_sidetone(tmp_path, script, me, conditions):
    voices = VOICES | {"me": replace(VOICES["me"], **me)}
    assert judge(tmp_path, script, RRTC, voices=voices, **conditions).verdict == "found"


@pytest.mark.parametrize("change", [{"snr_db": 12}, {"pitch_hz": 480}])
def test_the_operator_may_adjust_the_sidetone(tmp_path, change):
    voices = VOICES | {"new": replace(VOICES["me"], **change)}
    assert judge(tmp_path, SEARCH.replace("me:", "new:"), voices=voices).verdict == "found"


@pytest.mark.parametrize("script", [RUN, SEARCH])
def test_a_log_of_one_qso(tmp_path, script):
    path = record(tmp_path / "a.wav", script, tail_s=1)
    assert verdicts(check(log("0 RL3A 599/29 599/30"), path, terms=RRTC)) == ["found"]


@pytest.mark.parametrize(
    ("script", "verdict", "sent_call"),
    [
        ("a: RL3A; me: RL3F 5NN 29; a: 5NN 30; me: TU UA3AZZ", "found", "RL3F"),
        ("a: RL3F; me: RL3F 5NN 29; a: 5NN 30; me: TU UA3AZZ", "missing", ""),
        ("at 78; me: RL3F 5NN 29; a: 5NN 30; me: TU UA3AZZ", "unclear", ""),
        ("a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: RL4K", "found", ""),
    ],
    ids=["sent wrongly", "another station", "nobody signs", "a call cut off afterwards"],
)
def test_what_the_correspondent_signs_tells_a_call_sent_wrongly_from_another_station(
    tmp_path, script, verdict, sent_call
):
    qso = judge(tmp_path, script)
    assert (qso.verdict, qso.sent_call) == (verdict, sent_call)


def test_a_first_dit_that_both_sides_lose_makes_no_other_call(tmp_path):
    assert judge(tmp_path, "a: NL3A; me: NL3A 5NN 29; a: 5NN 30; me: TU UA3AZZ").verdict != "missing"


def test_a_judge_is_played_the_exchange_and_the_call_and_little_else(tmp_path):
    qso = judge(tmp_path, "a: CQ TEST RL3A; me: UA3AZZ; a: UA3AZZ 5NN 30; me: 5NN 29; a: TU")
    cq, *_, exchange, _ = qso.turns
    (first_s, last_s), (call_s, after_s) = qso.excerpts
    assert first_s < exchange.start_s < exchange.end_s < last_s
    assert cq.start_s + 0.5 < call_s < cq.end_s - 1.5 < cq.end_s < after_s
    assert last_s - first_s + after_s - call_s < 0.6 * (qso.end_s - qso.start_s)


def test_an_over_that_runs_into_a_loud_callers_on_the_same_note_is_not_missing(tmp_path):
    voices = {**VOICES, "me": replace(VOICES["me"], snr_db=14), "a": replace(VOICES["a"], pitch_hz=623, snr_db=22)}
    script = "a: RL3A; at 76.3; me: RL3A 5NN 29; at 84; a: 5NN 30; me: TU UA3AZZ"
    qso = judge(tmp_path, script, voices=voices, muting="break-in", echo_s=0.4)
    assert qso.verdict != "missing" and 70 < qso.start_s < 85


def test_a_qso_stamped_late_is_not_missing_while_its_serial_is_on_the_tape(tmp_path):
    script = "me: UA3AZZ; at 82; me: TT2 KO85; at 100; b: DL1XY; me: DL1XY TT3 KO85; b: TT9 JO70; me: TU"
    assert judge(tmp_path, script, CUP, "1 DL1XY 003/KO85 009/JO70; 3 RL3A 002/KO85 015/KO95")[1] != "missing"


def test_a_misread_square_does_not_make_the_serial_anothers(tmp_path):
    assert judge(tmp_path, "me: UA3AZZ; at 84; me: TT2 KO8S", CUP, "1 RL3A 002/KO85 015/KO95").verdict != "missing"


def test_one_stray_sidetone_on_the_receivers_channel_makes_no_second_radio(tmp_path):
    idle = "; ".join(f"at {at_s}; me@1: CQ UA3AZZ" for at_s in range(110, 520, 5))
    script = f"at 20; c: OK1AB; me: OK1AB 5NN 29; c: 5NN 28; at 75; {SEARCH}".replace("me:", "me@1:")
    path = record(tmp_path / "a.wav", f"{script}; at 100; me: CQ UA3AZZ; {idle}", layout="two-radios", tail_s=5)
    assert verdicts(check(log("0 OK1AB 599/29 599/28; 1 RL3A 599/29 599/30"), path, terms=RRTC)) == ["found"] * 2


def test_a_station_whose_call_always_loses_its_first_dit_is_still_calling(tmp_path):
    qso = judge(tmp_path, SEARCH.replace("me: UA3AZZ", "me: AA3AZZ").replace("me: TU 5NN", "me: AA3AZZ 5NN"))
    assert (qso.verdict, qso.heard_call) == ("found", "")


def test_an_exchange_of_dits_in_full_break_in_is_still_the_stations(tmp_path):
    voices = {**VOICES, "me": replace(VOICES["me"], snr_db=28, rise_s=0.002, harmonics=0.9)}
    idle = "; ".join(f"at {at_s}; me: CQ UA3AZZ" for at_s in range(100, 160, 6))
    script = f"{SEARCH.replace('TU 5NN 29', '5NN 55 55')}; {idle}"
    qso = judge(tmp_path, script, claims="1 RL3A 599/55 599/30", voices=voices, muting="break-in", overdrive_db=13)
    assert qso.verdict == "found"
