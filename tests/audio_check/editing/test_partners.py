"""Recordings against each other, on keying that no listener has to read."""

from collections import defaultdict
from itertools import combinations
from random import Random

import numpy as np
import pytest

from audio_check.editing.fingerprints import Envelope, Fingerprint, Sound, Traces
from audio_check.editing.partners import compare_partners
from audio_check.simulation.operators.fists import Fist
from log_check.audio_records import AudioQso, AudioReport, RecordingFile
from log_check.records import Qso

TICK_S = 0.008
A, B, C = CALLS = ("DL1XY", "OK1AB", "RL3A")


def dialogue(pair, chance, wpm=30, pauses_s=(0.2, 0.9)):
    """Each over's sender and marks."""
    overs, at_s = [], 0.0
    for sender, text in ((1, pair[1]), (0, f"{pair[1]} 5NN 14"), (1, "R 5NN 28 28"), (0, f"TU {pair[0]}")):
        overs.append((pair[sender], at_s + Fist(pitch_hz=0, snr_db=0, wpm=wpm).key(text, chance)))
        at_s = overs[-1][1][-1, 1] + chance.uniform(*pauses_s)
    return overs


def envelope(overs):
    start_s = overs[0][0, 0] - 0.1
    ticks = np.zeros(round((overs[-1][-1, 1] + 0.1 - start_s) / TICK_S), np.int8)
    for marks in (np.rint((each - start_s) / TICK_S).astype(int) for each in overs):
        ticks[marks[0, 0] : marks[-1, 1]] = -100
        for first, end in marks:
            ticks[first:end] = 100
    return Envelope(start_s, ticks.tobytes())


def compared(
    calls=(A, B), tape_s=lambda call, air_s: air_s, *, forged=None, delay_s=0, unclear=(), breaks_s=None, only=None
):
    """Each pair meets on six bands. `forged` gives the keying that a station's tape has in place of the true one."""
    prints, chance = defaultdict(list), Random(0)
    for slot, (band, pair) in enumerate((band, pair) for band in range(6) for pair in combinations(calls, 2)):
        true, air_s = dialogue(pair, chance), 100 + 120 * slot
        for own, other in (pair, pair[::-1]):
            overs = (
                dialogue(pair, chance, **forged[own]) if own in (forged or ()) and slot in (only or [slot]) else true
            )
            at_s = tape_s(own, air_s)
            sent = [envelope([at_s + marks - delay_s * (own == A)]) for sender, marks in overs if sender == own]
            heard = envelope([at_s + marks for sender, marks in overs if sender == other])
            sound = Sound(tick_s=TICK_S, sent=tuple(sent), received=(heard,), is_clear=True, overs=({},))
            qso = Qso("log", slot, air_s // 60, 0, band, "CW", own, (), other, ())
            prints[own].append(Fingerprint(qso, "a", 0, at_s, at_s + 5, (own, slot) not in unclear, sound))
    file = {"file": "a", "format": "wav", "size_bytes": 1, "duration_s": 9000, "channels": 1, "sample_rate_hz": 8000}
    reports = {
        call: AudioReport(
            call=call,
            outcome="accepted",
            qsos=tuple(
                AudioQso(log="log", line=e.qso.line, call="", verdict="found" if e.is_found else "unclear", reason={})
                for e in its
            ),
            files=(RecordingFile(**file, start_minute=0.2 * (call == A)),),
        )
        for call, its in prints.items()
    }
    traces = {call: Traces(tuple(its), {"a": (breaks_s or {}).get(call, ())}) for call, its in prints.items()}
    return compare_partners(reports, traces)


def kinds(reports):
    return {call: [each.kind for each in report.findings] for call, report in reports.items() if report.findings}


@pytest.mark.parametrize(
    "how",
    [
        {"tape_s": lambda call, s: s + (300 + s * 4e-4) * (call == A)},
        {"tape_s": lambda call, s: s + s * 0.007 * (call == A)},
        {"tape_s": lambda call, s: s - 0.19 * (s // 200) * (call == A)},
        {"delay_s": 0.8},
    ],
    ids=["drift", "a card that runs fast", "dropped buffers", "a remote station"],
)
def test_honest_recordings_raise_nothing(how):
    reports = compared(**how)
    assert not kinds(reports) and {each.outcome for each in reports.values()} == {"accepted"}


def cut(lost_s):
    return lambda call, air_s: air_s - lost_s * (call == B and air_s > 400)


def test_with_two_recordings_a_cut_is_one_of_the_two_and_is_shown_on_the_shorter():
    reports = compared(tape_s=cut(2))
    (finding,) = reports[B].findings
    assert kinds(reports) == {B: ["cut"]} and reports[B].outcome == "review"
    assert finding.start_s < 400 < finding.end_s < finding.start_s + 120 and finding.beside.entry == A
    assert "2.0 s shorter" in finding.message["en"] and "one of the two" in finding.message["en"]


@pytest.mark.parametrize("lost_s", [10, -10], ids=["taken out", "put in"])
def test_a_third_station_singles_out_the_recording_that_changed(lost_s):
    reports = compared(CALLS, cut(lost_s))
    assert kinds(reports) == {B: ["cut"]} and "the change is here" in reports[B].findings[0].message["en"]


def test_a_splice_on_the_tape_places_the_cut():
    (finding,) = compared(tape_s=cut(-5), breaks_s={B: (401.5,)})[B].findings
    assert finding.start_s == 401.5


def test_the_breaks_of_a_recorder_that_drops_buffers_neither_place_a_cut_nor_take_the_blame():
    reports = compared(tape_s=cut(10), breaks_s={A: (150.0, 420.0, 700.0), B: (30.0, 445.0)})
    (finding,) = reports[B].findings
    assert kinds(reports) == {B: ["cut"]} and finding.start_s < 400 < finding.end_s


@pytest.mark.parametrize(("slots", "expected"), [({2}, set()), ({2, 4}, {A, B})], ids=["once", "twice"])
def test_one_qso_with_other_pauses_may_be_a_dropped_buffer(slots, expected):
    assert set(kinds(compared(forged={B: {"pauses_s": (1.2, 1.6)}}, only=slots))) == expected


@pytest.mark.parametrize("how", [{"wpm": 34}, {"pauses_s": (1.2, 1.6)}], ids=["another speed", "other pauses"])
def test_the_right_words_with_another_timing_disagree(how):
    assert kinds(compared(forged={B: how})) == {A: ["partners-disagree"], B: ["partners-disagree"]}
    assert kinds(compared(CALLS, forged={B: how})) == {B: ["partners-disagree"] * 2}


def test_agreement_settles_an_unclear_qso_and_the_two_logs_time_each_other():
    reports = compared(unclear=[(A, 2), (A, 4), (B, 4)])
    assert [qso.verdict for qso in reports[A].qsos] == ["found"] * 4 + ["unclear", "found"]
    assert [each.files[0].start_minute for each in reports.values()] == pytest.approx([0.1, 0.1], abs=0.02)


def test_a_qso_that_disagrees_is_not_settled():
    assert compared(forged={B: {"wpm": 34}}, unclear=[(A, 2)])[A].qsos[2].verdict == "unclear"
