from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.log_check.contests import Contest, cup, judge_texts, preset

CALLS = ["UA3AAA", "UA3AAB", "RK9CC", "EW1AA"]
EXCHANGES = {
    "cfo-2019": ["1 KO85", "2 KO85", "2 LO06"],
    "druzhba-2012": ["12 1", "12 2", "13 2"],
    "rrtc-2016-open": ["599 29", "599 30", "599 XYZ"],
    "nrau-baltic-2022-cw": ["599 1 TL", "599 2 TL", "579 2 UU"],
}


@st.composite
def crowded_contests(draw):
    """Few calls, minutes and exchanges, so that many lines could confirm each other."""
    name = draw(st.sampled_from(sorted(EXCHANGES)))
    contest = Contest(name, khz=7020)
    hour, exchanges = contest.rules.tours[0].end.hour, st.sampled_from(EXCHANGES[name])
    times = st.sampled_from([f"{hour:02}56", f"{hour:02}58", f"{hour:02}59", f"{hour + 1:02}00"])
    for _ in range(draw(st.integers(5, 20))):
        one, other = draw(st.permutations(CALLS))[:2]
        where = {"khz": draw(st.sampled_from([7020, 7020, 3520])), "mode": draw(st.sampled_from(contest.rules.modes))}
        sent, received = draw(exchanges), draw(exchanges)
        contest.log(one, draw(times), other, received, sent=sent, **where)
        contest.log(
            other,
            draw(times),
            draw(st.sampled_from([one, one, *CALLS])),
            draw(st.just(sent) | exchanges),
            sent=received,
            **where,
        )
    return contest


@settings(max_examples=60)
@given(crowded_contests(), st.randoms())
def test_the_order_of_files_and_lines_changes_no_score(contest, random):
    before = contest.judge()
    for lines in contest.lines.values():
        random.shuffle(lines)
    texts = list(contest.texts().values())
    random.shuffle(texts)
    after = judge_texts(contest.rules, {f"{at}.log": text for at, text in enumerate(texts)})
    assert [(e.id, e.checked, e.status) for e in after.results.entries] == [
        (e.id, e.checked, e.status) for e in before.results.entries
    ]


@settings(max_examples=60)
@given(crowded_contests())
def test_no_qso_confirms_two(contest):
    reports = contest.judge().reports
    links = {
        (name, row.line): (row.partner.entry, row.partner.line)
        for name in reports
        for row in reports[name].qsos
        if row.partner
    }
    assert max(Counter(links.values()).values(), default=1) == 1
    assert all(links[partner] == line for line, partner in links.items())


PIECES = [
    b" ",
    b"\n",
    b":",
    b"QSO: ",
    b"CALLSIGN: ",
    b"OPERATORS: ",
    b"CATEGORY: ",
    b"SWL",
    b"/",
    b"-",
    b"0",
    b"599",
    b"\xff",
    "²٣".encode(),
    b"START-OF-LOG:",
]


@st.composite
def damaged_logs(draw):
    data = (
        cup()
        .station("UA3AAA", None, "OPERATORS: Ли, Ян, 1999, 1, R3A, 3")
        .work("UA3AAA", "1500", "RK3BB", "R9CC")
        .texts()["UA3AAA.log"]
        .encode()
    )
    for _ in range(draw(st.integers(1, 5))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(st.sampled_from(PIECES) | st.binary(max_size=4)) + data[at + draw(st.integers(0, 12)) :]
    return data


@pytest.mark.parametrize("rules", ["cup-cw-2017", "druzhba-2012", "rrtc-2008-open"])
@settings(max_examples=150)
@given(data=st.binary(max_size=200) | damaged_logs())
def test_any_bytes_give_an_entry_or_a_diagnosis(rules, data):
    results = judge_texts(preset(rules), {"a.log": data}).results
    assert results.entries or results.problems
