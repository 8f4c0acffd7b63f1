"""The risk and the length of the listening plan, with a judge who is always right: python -m benchmarks.listening_plan

The baseline is the release's way: the judge hears each QSO that the program did not find, and trusts it for the rest.
"""

from collections import Counter
from random import Random
from statistics import mean

from msgspec.structs import replace

from audio_check.audit.sequential_test import sample_size
from audio_check.outcome import decide_outcome, overrule, settled
from benchmarks.common import print_table
from log_check.audio_records import AudioQso, AudioReport, Sample, SelfTest

TRIALS, LONG_LOG = 2000, 1000
CLIP_MARGINS_S = 10  # of the release's clips
FAILED = SelfTest(planted=16, found=16, passed=False)
# The shares of found, unclear and missing among absent lines and among real ones, and whether the self-test notices.
PROGRAMS = {
    "As measured": ((0.02, 0.13, 0.85), (0.97, 0.029, 0.001), False),
    "Finds half of the absent, unnoticed": ((0.5, 0.5, 0), (0.9, 0.1, 0), False),
    "Finds everything": ((1, 0, 0), (1, 0, 0), True),
    "Guesses": ((0.4, 0.3, 0.3), (0.4, 0.3, 0.3), True),
}


def proposed(lines, absent, program, chance):
    of_absent, of_real, is_noticed = PROGRAMS[program]
    qsos = tuple(
        AudioQso(log="", line=n, call=str(n), verdict=verdict, reason={}, file="a", start_s=0, end_s=1)
        for n in range(lines)
        for verdict in chance.choices(("found", "unclear", "missing"), of_absent if n < absent else of_real)
    )
    sample, test = Sample(seed=str(chance.random())), FAILED if is_noticed else None
    return settled(AudioReport(call="", outcome="review", qsos=qsos, self_test=test, sample=sample))


def follow(report, absent):
    """The outcome, and the QSOs heard. Those planned after the one that settles it are not counted."""
    now, rulings = report, {}
    while now.to_hear:
        rulings |= {(each.log, each.line): "missing" if each.line < absent else "found" for each in now.to_hear}
        now = overrule(report, rulings)
    return now.outcome, len(now.sample.heard)


def as_released(report, absent):
    heard = [qso if qso.verdict == "found" else replace(qso, verdict="found") for qso in report.qsos[absent:]]
    heard += [qso if qso.verdict == "found" else replace(qso, verdict="missing") for qso in report.qsos[:absent]]
    return decide_outcome(heard, report.missing_limit_percent)


def risks():
    chance = Random(0)
    for lines, absent, trials in ((100, 6, TRIALS), (LONG_LOG, 51, TRIALS), (LONG_LOG, 50, TRIALS // 10)):
        for program in PROGRAMS:
            reports = [proposed(lines, absent, program, chance) for _ in range(trials)]
            outcomes = [follow(each, absent)[0] for each in reports if each.outcome == "review"]
            alone = [each.outcome for each in reports if each.outcome != "review"]
            wrong = "accepted" if absent > lines // 20 else "rejected"
            released = [as_released(each, absent) for each in reports]
            shares = (f"{each.count(wrong) / trials:.1%}" for each in (outcomes, alone, released))
            yield f"{absent} of {lines}", program, trials, wrong, *shares


def exact_risk(lines, absent):
    """The chance that a sample from the whole log accepts it, summed over all the ways in which the draw can go."""
    sizes = [sample_size(lines, lines // 20, heard, 0.05) for heard in range(absent)]
    chances, risk = {0: 1.0}, 0.0  # by the absent QSOs heard so far
    for drawn in range(lines):
        before, chances = chances, Counter()
        for heard, chance in before.items():
            share = (absent - heard) / (lines - drawn)
            chances.update({heard: chance * (1 - share), heard + 1: chance * share})
        risk += sum(chances.pop(heard) for heard in list(chances) if heard < absent and sizes[heard] <= drawn + 1)
    return risk


def print_listening(groups):
    """`groups` holds reports on honest logs. Their lines are drawn into long logs, whose self-test is taken to fail."""
    rows, chance = [], Random(0)
    for name, reports in groups.items():
        pool, plans, doubts_s = [qso for each in reports for qso in each.qsos if qso.start_s is not None], [], []
        for seed in range(100):
            qsos = tuple(replace(qso, line=n, call=str(n)) for n, qso in enumerate(chance.choices(pool, k=LONG_LOG)))
            report = AudioReport(call="", outcome="review", qsos=qsos, self_test=FAILED, sample=Sample(seed=str(seed)))
            plans.append(settled(report).to_hear)
            doubts_s.append(sum(q.end_s - q.start_s + CLIP_MARGINS_S for q in qsos if q.verdict != "found"))
        minutes = sorted(sum(each.length_s for each in plan) / 60 for plan in plans)
        rows.append(
            (name, len(plans[0]), *(f"{each:.1f}" for each in (mean(minutes), minutes[94], mean(doubts_s) / 60)))
        )
    print_table(("1,000 QSOs", "To hear", "Minutes", "19 in 20 within", "Minutes for every doubt"), rows)


if __name__ == "__main__":
    header = ("Absent", "The program", "Logs", "Wrongly", "By the sample", "By the program alone", "In the release")
    print_table(header, risks())
    print_table(
        ("Absent", "Exact risk"), [(f"{k} of {n}", f"{exact_risk(n, k):.2%}") for n, k in ((100, 6), (LONG_LOG, 51))]
    )
