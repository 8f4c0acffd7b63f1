from random import Random
from types import SimpleNamespace

import pytest

from audio_check.clock import Clock, step_of
from audio_check.segments import Sighting
from tests.audio_check.tapes import START, log


def clock_of(places, duration_s=30_000, damage=(), weight=1.0):
    """`places` pairs a QSO's time by the log's clock, in seconds from START, with its time in the file."""
    qsos = log(";".join(f"{int(log_s // 60)} RL3A 1 1" for log_s, _ in places))
    sightings = [Sighting(qso, "a", file_s, weight) for qso, (_, file_s) in zip(qsos, places, strict=True)]
    return Clock([SimpleNamespace(name="a", duration_s=duration_s, damage=damage)], sightings, step_of(qsos))


def times_s(count, span_s):
    chance = Random(1)
    return sorted(chance.uniform(0, span_s) for _ in range(count))


def holds(clock, log_s, file_s):
    return any(window.start_s <= file_s <= window.end_s for window in clock.windows(START + int(log_s // 60)))


@pytest.mark.parametrize("drift", [0, 0.0005, -0.0068])
def test_offset_and_drift_are_found_over_eight_hours(drift):
    places = [(500 + time_s * (1 + drift), time_s) for time_s in times_s(800, 28_800)]
    clock = clock_of(places)
    (segment,) = clock.segments["a"]
    assert segment.offset_s == pytest.approx(START * 60 + 500, abs=4)
    assert segment.drift == pytest.approx(drift, abs=0.0002)
    assert all(holds(clock, *place) for place in places)


def test_stray_sightings_do_not_move_the_clock():
    places = [(time_s, time_s) for time_s in times_s(30, 1800)] + [(9000, 100), (20, 1500), (5000, 1790)]
    (segment,) = clock_of(places).segments["a"]
    assert segment.offset_s == pytest.approx(START * 60, abs=8)


@pytest.mark.parametrize("cut_s", [90, 600, -300])
def test_a_cut_is_a_jump_and_both_sides_keep_their_time(cut_s):
    places = [(time_s + cut_s * (time_s > 1800), time_s) for time_s in times_s(120, 3600)]
    clock = clock_of(places)
    ((before, after),) = clock.jumps()
    assert (before.last_s, after.first_s) == pytest.approx((1800, 1800), abs=150)
    assert all(holds(clock, *place) for place in places)


def test_times_from_a_paper_log_widen_the_windows_and_make_no_jump():
    chance = Random(2)
    places = [(time_s + chance.uniform(-80, 80), time_s) for time_s in times_s(300, 9000)]
    clock = clock_of(places)
    assert sum(holds(clock, *place) for place in places) >= 297
    assert not clock.jumps()


def test_one_sure_sighting_times_a_file_and_a_doubtful_one_does_not():
    assert clock_of([(100, 50)]).is_timed("a")
    assert not clock_of([(100, 50)], weight=0.4).is_timed("a")


def test_windows_say_whether_absence_proves_anything():
    clock = clock_of([(time_s, time_s) for time_s in times_s(40, 1200)], duration_s=1200, damage=[(610, 620)])
    states = {minute: [(w.whole, w.intact) for w in clock.windows(START + minute)] for minute in (0, 5, 10, 30)}
    assert states == {0: [(False, True)], 5: [(True, True)], 10: [(False, False)], 30: []}


@pytest.mark.parametrize("speed", [48_000 / 44_100, 44_100 / 48_000, 48_000 / 38_000, 2])
def test_a_wrong_sample_rate_is_a_speed_and_no_jump(speed):
    places = [(time_s, time_s / speed) for time_s in times_s(70, 1800)]
    clock = clock_of(places)
    (segment,) = clock.segments["a"]
    assert 1 + segment.drift == pytest.approx(speed, rel=0.015)
    assert all(holds(clock, *place) for place in places) and not clock.keeps_skipping("a")


def test_a_cut_in_a_short_file_is_not_taken_for_a_wrong_sample_rate():
    ((before, after),) = clock_of([(s + 120 * (s > 600), s) for s in times_s(50, 1200)]).jumps()
    assert before.speed == after.speed == 1


@pytest.mark.parametrize(("step_min", "rounding_s"), [(5, 0), (5, 150), (10, 0)])
def test_times_rounded_on_paper_make_no_jump(step_min, rounding_s):
    places = [((s + rounding_s) // (60 * step_min) * 60 * step_min, s) for s in times_s(150, 3600)]
    clock = clock_of(places)
    assert not clock.jumps() and all(holds(clock, *place) for place in places)
    assert clock.windows(START + 30)[0].end_s - clock.windows(START + 30)[0].start_s < 60 * step_min + 120
