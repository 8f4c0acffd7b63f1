"""A judging that builds on an earlier one must give what a first one gives, whatever has changed."""

import random
from datetime import timedelta
from itertools import combinations

import pytest

from log_check.decisions import parse_decisions
from log_check.entrants import Entrant, Entrants
from log_check.judgement import Judgement
from log_check.judging import CheckedContest
from log_check.problems import JudgingError
from log_check.reader import parse_log
from log_check.records import format_minute
from tests.log_check.contests import Contest, preset, ruling

CALLS = ["UA3AAA", "UA3AAB", "RK9CC", "RA0CDD", "UA6AEE", "DL1ZZF", "CT3/DL1ZZG", "K1ZZH", "UA1AII", "JA1ZZJ"]
ABSENT, LISTENER = CALLS[-2:], "UA3A-12"
EXCHANGES = {
    "cup-cw-2017": ["{n:03} KO85", "{n:03} MO06", "{n:03} KP68"],
    "cq-ww-cw": ["599 16", "599 17", "599 14"],
    "druzhba-2012": ["12 {n:03}", "15 {n:03}"],
    "rrtc-2008-open": ["599 29", "599 30", "599 XYZ"],
    "wae-cw": ["599 {n}"],
}


def faulty_logs(name, chance):
    """Everybody works nearly everybody twice, with slips in single lines and faults of whole logs."""
    rules = preset(name)
    contest, start = Contest(rules, khz=7020, mode=rules.modes[0]), rules.tours[0].start
    for call in CALLS:
        contest.station(call, chance.choice(EXCHANGES[name]), sends_log=call not in ABSENT)
    contest.station(LISTENER, None, "CATEGORY-OPERATOR: SWL")
    ahead_min = {call: chance.choice([0] * 6 + [1, 60]) for call in CALLS}
    pairs = [(pair, khz) for pair in combinations(CALLS, 2) for khz in (7020, 14020)]
    for at, (pair, khz) in enumerate(chance.sample(pairs, 70)):
        sent = {call: contest.next_exchange(call) for call in pair}
        for call, other in (pair, pair[::-1]):
            slip, when = chance.randrange(25), start + timedelta(minutes=at + ahead_min[call])
            logged = {0: other[:-1] + "X", 1: chance.choice(CALLS)}.get(slip, other)
            copied = chance.choice(EXCHANGES[name]).format(n=7) if slip == 2 else sent[other]
            for _ in range({3: 0, 4: 2}.get(slip, 1)):
                contest.log(call, f"{when:%H%M}", logged, copied, sent=sent[call], khz=21020 if slip == 5 else khz)
            if rules.qtcs and slip > 18:
                contest.headers[call].append(
                    f"QTC: {khz} CW {when:%F %H%M} {other} 1/1 {call} 0001 {CALLS[0]} {slip % 2}"
                )
        if at % 9 == 0:
            contest.lines[LISTENER].append(contest.lines[pair[0]][-1] if contest.lines[pair[0]] else "")
    texts = contest.texts()
    texts["UA3AAB-2.log"] = "\n".join(texts["UA3AAB.log"].split("\n")[:-6])
    texts["UA6AEE.log"] = texts["UA6AEE.log"].replace("UA6AEE", chance.choice(["UA6AEE", "UA6AZZ"]))
    return [parse_log(text, file, rules) for file, text in texts.items()]


def any_ruling(logs, rules, chance):
    log = chance.choice([log for log in logs if log.qsos])
    qso = chance.choice(log.qsos)
    named = f'qso = {{ call = "{qso.call}", time = "{format_minute(qso.minute)}", nth = 1 }}'
    some_lines = f'log = "{log.file}"\nlines = [{qso.line}, {qso.line + chance.randrange(6)}]'
    action, more = chance.choice(
        [
            ("strike", named),
            ("restore", named),
            ("audio", f'{named}\nverdict = "missing"'),
            ("penalty", "percent = 10"),
            ("category", f'category = "{chance.choice(rules.categories).code}"'),
            (chance.choice(["checklog", "disqualify", "classify"]), ""),
            ("shift-clock", f"minutes = {chance.choice([-60, 60, 3])}"),
            ("shift-clock", f"minutes = -60\n{some_lines}"),
            ("swap-exchanges", chance.choice(["", some_lines])),
            ("use-log", f'log = "{log.file}"'),
            ("correct", f'field = "call"\nvalue = "{chance.choice([*ABSENT, "UA6AEE"])}"'),
            ("correct", f'field = "band"\nvalue = "20"\n{some_lines}'),
        ]
    )
    return ruling(action, log.call, more)


def everything(checked):
    judgement = Judgement(checked, {})
    return judgement.results, [judgement.kept_report(entry) for entry in judgement.competitors], checked.stations


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", EXCHANGES)
def test_judging_again_equals_a_first_judging(name, seed):
    chance, rules = random.Random(f"{name} {seed}"), preset(name)
    logs, rulings, earlier, outcomes = faulty_logs(name, chance), [], None, []
    for _ in range(25):
        tried = [each for each in rulings if chance.random() > 0.15] + [any_ruling(logs, rules, chance)]
        present = [log for log in logs if chance.random() > 0.03]
        rows = (Entrant(call=chance.choice(CALLS), subject="SV", line=2),) if chance.random() < 0.15 else ()
        given = rules, present, Entrants(rows=rows), parse_decisions("".join(tried), "decisions.toml"), None
        try:
            earlier = CheckedContest(*given, earlier=earlier)
        except JudgingError:
            continue
        rulings = tried
        outcomes.append(everything(earlier))
        assert outcomes[-1] == everything(CheckedContest(*given))
    assert len({tuple(entry.score for entry in results.entries) for results, *_ in outcomes}) > 8


def test_a_ruling_on_one_entry_leaves_the_other_reports_as_they_are():
    rules, logs = preset("cup-cw-2017"), faulty_logs("cup-cw-2017", random.Random(1))
    before = CheckedContest(rules, logs, Entrants(), (), None)
    old = everything(before)[1]
    penalty = parse_decisions(ruling("penalty", "RK9CC", "percent = 10"), "decisions.toml")
    new = everything(CheckedContest(rules, logs, Entrants(), penalty, None, earlier=before))[1]
    assert [now.id for now, then in zip(new, old, strict=True) if now is not then] == ["RK9CC"]
