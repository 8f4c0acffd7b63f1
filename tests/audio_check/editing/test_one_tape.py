"""Editing that a recording shows by itself."""

from random import Random

import numpy as np
import pytest

from audio_check.editing.fingerprints import Fingerprint, Measure, Sound
from audio_check.editing.insertions import insertion_findings
from audio_check.editing.splices import SpliceFinder
from audio_check.simulation.conditions import Conditions
from audio_check.simulation.forgeries import keyed_over
from audio_check.simulation.logs import invent_qsos
from audio_check.simulation.operating import operate
from tests.audio_check.tapes import CUP, OWN_CALL, RATE_HZ, START, check, log


@pytest.mark.parametrize(("care", "lines"), [("careless", [12]), ("by ear", [3, 6]), ("measured", [1, 7])])
def test_a_qso_keyed_on_afterwards_holds_the_recording_and_changes_no_verdict(tmp_path, care, lines):
    qsos = invent_qsos(OWN_CALL, 12, CUP.exchange, first_minute=START, a_minute=3)
    conditions = Conditions(layout="mono", search_share=0, snr_db=(14, 26))
    operation = operate(qsos, CUP.exchange, (), 1, conditions)
    truth = keyed_over(operation, conditions, lines, care, Random(1)).write(tmp_path / "a.wav")
    report = check(qsos, tmp_path / "a.wav")
    assert (report.outcome, report.count("found"), report.to_hear) == ("review", 12, ())
    for finding, forged in zip(report.findings, (truth[line - 1] for line in lines), strict=True):
        assert finding.kind == "inserted-audio" and forged.start_s < finding.start_s < forged.end_s
        assert not forged.start_s < finding.beside.start_s < forged.end_s


@pytest.mark.parametrize(
    ("trait", "values", "odd"),
    [
        ("muting_db", [32] * 6 + [5] + [31] * 6, [6]),
        ("muting_db", [32] * 6 + [5, 6] + [31] * 6, [6, 7]),
        ("muting_db", [32] * 7 + [5] * 7, []),
        ("level_db", [-17] * 6 + [-20] + [-17] * 6, []),
        ("level_db", ([-17] * 6 + [-20]) * 2 + [-17] * 6, [6, 13]),
        ("level_db", [-17] * 6 + [-26] + [-20] * 6, []),
        ("floor_db", [-60, -30, -58, -35, -62, -31, -25, -33, -61, -36, -59], []),
    ],
    ids=[
        "one",
        "two together",
        "a change that lasts",
        "a level once",
        "a level twice",
        "a level set twice",
        "a tape that always varies",
    ],
)
def test_only_a_qso_unlike_both_its_sides_is_reported(trait, values, odd):
    qsos = log("0 RL3A 1 1;" * len(values))
    sounds = [
        Sound(tick_s=1, sent=(), received=(), is_clear=True, overs=({trait: Measure(value)},) * 2) for value in values
    ]
    prints = [Fingerprint(qso, "a", 0, n, n + 1, True, sounds[n]) for n, qso in enumerate(qsos)]
    assert [each.start_s for each in insertion_findings(prints)] == odd


@pytest.mark.parametrize(
    ("overs", "is_odd"),
    [
        ([{"hang_db": 0}, {"hang_db": 1}], True),
        ([{"hang_db": 0}, {"hang_db": 20}], False),
        ([{"hang_db": 0, "muting_db": 3}], True),
        ([{"pitch_hz": 604}, {"pitch_hz": 604.2}], True),
        ([{"pitch_hz": 604}, {"pitch_hz": 596}], False),
    ],
    ids=["two overs", "one of two", "a lone one never muted", "another pitch", "pulled both ways"],
)
def test_one_disturbed_over_is_no_finding(overs, is_odd):
    usual = [{"hang_db": 20, "muting_db": 20, "pitch_hz": 600}] * 2
    prints = []
    for n, qso in enumerate(log("0 RL3A 1 1;" * 14)):
        measures = [
            {name: Measure(value) for name, value in each.items()} for each in (overs if n in (4, 9) else usual)
        ]
        sound = Sound(tick_s=1, sent=(), received=(), is_clear=True, overs=tuple(measures))
        prints.append(Fingerprint(qso, "a", 0, n, n + 1, True, sound))
    assert [each.start_s for each in insertion_findings(prints)] == [4, 9] * is_odd


def band(tone_hz, louder_from_s=None):
    """Noise, a steady tone, one station until 41 s and another from 44 s."""
    times_s = np.arange(90 * RATE_HZ) / RATE_HZ
    noise = np.random.default_rng(0).normal(0, 0.01, len(times_s)) * (1 + 2 * (times_s > (louder_from_s or 90)))
    tones = [
        (tone_hz, 0.02),
        (600, 0.1 * ((times_s > 38) & (times_s < 41))),
        (750, 0.1 * (times_s > 44) * (times_s < 47)),
    ]
    return noise + sum(level * np.sin(2 * np.pi * hz * times_s) for hz, level in tones)


@pytest.mark.parametrize("tone_hz", [50, 850])
@pytest.mark.parametrize(
    ("lost_s", "louder_from_s", "breaks", "cuts"),
    [
        ((0, 0), None, 0, 0),
        ((40, 45.01), None, 1, 1),
        ((40, 40.0935), None, 1, 0),
        ((60, 70.01), 65, 1, 1),
        ((0, 0), 65, 0, 0),
    ],
    ids=["whole", "cut", "a dropped buffer", "cut where the noise differs", "another antenna"],
)
def test_a_splice_breaks_a_steady_tone_and_changes_the_sound(tone_hz, lost_s, louder_from_s, breaks, cuts):
    samples = np.delete(band(tone_hz, louder_from_s), slice(*(round(each * RATE_HZ) for each in lost_s)))
    finder = SpliceFinder()
    for start_s in range(0, 90, 7):
        finder.watch(samples[np.newaxis, start_s * RATE_HZ : (start_s + 7) * RATE_HZ].astype("f"), RATE_HZ, start_s)
    assert [each.start_s for each in finder.findings("a")] == pytest.approx([lost_s[0]] * cuts, abs=0.4)
    assert len(finder.breaks) == breaks
