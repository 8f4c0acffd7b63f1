"""A line with one sensible reading is read that way, and one with none still confirms its partner."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from log_check.reader import parse_log
from log_check.records import format_minute
from tests.log_check.contests import cup, preset, round_robin

HEAD, TAIL = "QSO: 3520 CW 2017-01-14 1505", "UF3AAA 001 KO85 UF0DDD 002 NO66"
MEANT = (80, "CW", "2017-01-14 15:05", "UF3AAA", (1, "KO85"), "UF0DDD", (2, "NO66"))


def read(*lines, rules="cup-cw-2017", headers="CALLSIGN: UF3AAA"):
    return parse_log("\n".join(["START-OF-LOG: 3.0", headers, *lines, "END-OF-LOG:"]), "a.log", preset(rules))


def substance(qso):
    sent, received = ((int(serial), square) for serial, square in (qso.sent, qso.received))
    return qso.band, qso.mode, format_minute(qso.minute), qso.own_call, sent, qso.call, received


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{HEAD} UF3AAA KO85 001 UF0DDD NO66 002", "out of order"),
        (f"{HEAD} UF3AAA UF0DDD 001 KO85 002 NO66", "out of order"),
        (f"{HEAD} UF3AAA 001 KO85 002 NO66 UF0DDD", "out of order"),
        (f"QSO: CW 3520 1505 2017-01-14 {TAIL}", "out of order"),
        (f"{HEAD} UF0DDD 002 NO66 UF3AAA 001 KO85", "received stands before"),
        (f"{HEAD} UF3AAA001KO85 UF0DDD002NO66", "run together"),
        (f"{HEAD} UF3AAA 001 KO85UF0DDD 002 NO66", "run together"),
        (f"{HEAD} UF3AAA 001 KO85 UF0 DDD 002 NO66", "fall apart"),
        (f"QSO:3520CW2017-01-141505{TAIL}", "run together"),
        (f"QSO: 3 520 CW 14 Jan 2017 15 05 {TAIL}", "fall apart"),
        (f"{HEAD} UF3AAA 001 KO85 UF0DDD\n002 NO66", "runs over"),
        (f"{HEAD} UF3AAA 001 KO85 UF0DDD 002 NO\n66", "runs over"),
        (f"{HEAD}\n{TAIL}", "runs over"),
        (f"{HEAD} UF3AAA - 001 KO85 UF0DDD - 002 NO66", "column"),
        (f"QSO: 15 3520 CW 2017-01-14 1505 {TAIL} TNX", "column"),
        (f"{HEAD} UF3AAA 001 KO85\\Ѓ UF0DDD 002 NO66", "stray"),
        (f"{HEAD} UF3AAA\x01001 KO85 UF0DDD 002§NO66", "stray"),
        (f"{HEAD} UF3AAA OO1 K085 UFODDD TT2 N066", "O for 0"),
        (f"QSO: 352O CW 2O17-O1-14 15O5 {TAIL}", "O for 0"),
        (f"QSO: 3520 CW-U 2017-01-14 1505 {TAIL}", "rig's name"),
        (f"QSO: 3520 ТЛГ 2017-01-14 1505 {TAIL}", "rig's name"),
        (f"QSO: 3520 2017-01-14 1505 {TAIL}", "contest's only one"),
        *((f"QSO: 3520 CW {date} 1505 {TAIL}", "order that gives") for date in ("2017-14-01", "17.01.14", "140117")),
        (f"QSO: 3520 CW ######## 1505 {TAIL}", "only day"),
        *((f"{tag} 3520 CW 2017-01-14 1505 {TAIL}", "tag") for tag in ("QS:", "Q5O:", "OSO;", "12 QSO:", "")),
        (f"{HEAD} UF3AAA/QRP 001 KO85 UF0DDD/QRP 002 NO66", "/QRP"),
        (f"{HEAD} 001 KO85 UF0DDD 002 NO66", "own call"),
    ],
)
def test_one_sensible_reading_is_taken_with_a_warning(line, cause):
    log = read(line)
    assert [substance(qso) for qso in log.qsos] == [MEANT]
    assert {(problem.line, problem.severity) for problem in log.problems} == {(3, "warning")}
    assert cause in " ".join(problem.describe() for problem in log.problems)


@pytest.mark.parametrize(
    "line",
    [
        f"{HEAD} UF3AAA 339 001 KO85 UF0DDD 449 002 NO66",
        f"{HEAD} {TAIL}".replace(" ", ";"),
        f"{HEAD} {TAIL}".replace(" ", ","),
        f"QSO: 3520 CW 1/14/2017 3:05 PM {TAIL}",
    ],
)
def test_habits_of_loggers_and_spreadsheets_need_no_warning(line):
    log = read(line)
    assert ([substance(qso) for qso in log.qsos], log.problems) == ([MEANT], ())


def test_2400_is_the_next_days_first_minute():
    assert format_minute(read(f"QSO: 3520 CW 2017-01-14 2400 {TAIL}").qsos[0].minute) == "2017-01-15 00:00"


@pytest.mark.parametrize(
    ("rules", "written", "values"),
    [
        ("rrtc-2016-open", "599 000 29", ("599", "29")),
        ("rrtc-2016-open", "599 017 29", ("599", "29")),
        ("nrau-baltic-2022-cw", "99 026 PS", ("99", "026", "PS")),
        ("rrtc-2016-open", "29 599", ("599", "29")),
        ("rrtc-2016-open", "599 X0Z", ("599", "XOZ")),
        ("rrtc-2016-open", "599", ("599", "")),
        ("nrau-baltic-2022-cw", "123 599 TL", ("599", "123", "TL")),
        ("nrau-baltic-2022-cw", "599 TL", ("599", "", "TL")),
        ("cup-cw-2017", "599", ("", "")),
        ("cup-cw-2017", "001 K", ("001", "K")),
    ],
)
def test_a_word_goes_to_the_field_whose_form_it_has(rules, written, values):
    [qso] = read(f"{HEAD} UF3AAA {written} UF0DDD {written}", rules=rules).qsos
    assert qso.sent == qso.received == values


def test_one_warning_names_all_the_lines_with_a_slip():
    lines = [f"QSO: 3520 {'CW' if n == 3 else 'CWR'} 2017-01-14 1505 UF3AAA {n} KO85 R{n}A 2 NO66" for n in range(1, 6)]
    [problem] = read(*lines).problems
    assert problem.describe().endswith("(4 lines: 3–4, 6–7)")


def test_lines_that_have_run_together_are_counted_apart():
    text = cup().work("UF3AAA", "1505", "UF0DDD", "UF9CCC").texts()["UF3AAA.log"]
    whole, joined = (parse_log(each, "a.log", preset("cup-cw-2017")) for each in (text, text.replace("\n", " ")))
    assert (joined.call, joined.qsos) == (whole.call, whole.qsos)
    assert ["stands on one line" in problem.describe() for problem in joined.problems] == [True]


def test_a_misspelt_header_is_read_and_named():
    log = read(f"{HEAD} {TAIL}", headers="CALSIGN: UF3AAA\nCATEGORY-POWR: LOW\nCATEGORY-COLOUR: RED\nDATE: today")
    assert (log.header("CALLSIGN"), log.header("CATEGORY-POWER")) == ("UF3AAA", "LOW")
    assert [problem.line for problem in log.problems] == [2, 3, 4]


@pytest.mark.parametrize(
    "line",
    [
        "QSO: 0 CW 2017-01-14 1500 RK3BB 001 KO85 UA3AAA 001 KO85",
        "QSO: 3520 CW 2017-01-14 15#0 RK3BB 001 KO85 UA3AAA 001 KO85",
        "QSO: 3520 CW 2017-01-14 1500 RK3BB 001 KO85 001 KO85",
    ],
)
def test_an_unreadable_line_scores_nothing_and_confirms_its_partner(line):
    contest = cup().work("UA3AAA", "1500", "RK3BB")
    contest.lines["RK3BB"] = [line]
    judged = contest.judge()
    assert (judged.verdicts("UA3AAA"), judged.verdicts("RK3BB")) == (["ok"], ["unreadable"])


@pytest.mark.parametrize(
    ("sent", "copied", "verdict"),
    [
        ("001 K", "001 KO85", "ok"),
        ("001 K", "002 KO85", "wrong-exchange"),
        ("000 KO85", "001 KO85", "ok"),
        ("001 AA00", "001 KO85", "ok"),
        ("599", "001 KO85", "ok"),
        ("0\x012 KO85", "012 KO85", "ok"),
        ("001 KO85\x01", "001 KO86", "wrong-exchange"),
    ],
)
def test_only_a_sound_sent_field_proves_a_copy_wrong(sent, copied, verdict):
    contest = cup().log("UA3AAA", "1500", "RK3BB", copied).log("RK3BB", "1500", "UA3AAA", "001 KO85", sent=sent)
    assert contest.judge().verdicts("UA3AAA") == [verdict]


EXCHANGES = {
    "cup-cw-2017": ["{n:03} KO85", "{n:03} MO06", "{n:03} NO66", "{n:03} KP50"],
    "cfo-2019": ["{n:03} KO85", "{n:03} MO06", "{n:03} NO66", "{n:03} KP50"],
    "druzhba-2012": ["12 {n:03}", "15 {n:03}", "10 {n:03}", "18 {n:03}"],
    "rrtc-2016-open": ["599 29", "599 30", "599 32", "599 19"],
    "nrau-baltic-2022-cw": ["599 {n:03} TL", "599 {n:03} UU", "599 {n:03} OS", "599 {n:03} VU"],
}
CALLS = ["UF3AAA", "UF9CCC", "UF0DDD", "OH1OZ"]
JUNK = st.sampled_from(["\x01", "\x7f", "§", "Ѓ", "#", "\ufffd", "?"])


@st.composite
def damaged(draw, line):
    """The line with one slip that shows. A slip that leaves another possible value cannot be told from a miscopy."""
    words = line.split()
    at = draw(st.integers(1, len(words) - 1))
    before, word, after = words[:at], words[at], words[at + 1 :]
    cut, junk = draw(st.integers(0, len(word) - 1)), draw(JUNK)
    partner_at = max(words.index(call) for call in CALLS if call in words)
    slips = [
        [*before, *after],
        [*before, junk * len(word), *after],
        [*before, "--", *after],
        [*before, word[:cut] + junk + word[cut:], *after],
        [*before, word[:cut] + junk + word[cut + 1 :], *after],
        [*before, word.replace("0", "O") if "0" in word else word.replace("O", "0"), *after],
        [*before, "\n" + word, *after],
        [*before, "-", word, *after],
        [*before[:-1], before[-1] + junk + word, *after],
        [draw(st.sampled_from(["QS0:", "SO:", "QSO", "QSO;", ""])), *words[1:]],
        words[: max(at, partner_at + 1)],
    ]
    if at > 1 and not (before[-1] + word).isdigit():
        slips += [[*before[:-1], word, before[-1], *after], [*before[:-1], before[-1] + word, *after]]
    return " ".join(draw(st.sampled_from(slips)))


@pytest.mark.parametrize("rules", EXCHANGES)
@settings(max_examples=150)
@given(data=st.data())
def test_damage_to_one_line_costs_no_partner_anything(rules, data):
    bands, mode = ((7080, 14200), "PH") if "druzhba" in rules else ((3520, 7020), "CW")
    contest = round_robin(
        rules,
        dict(zip(CALLS, EXCHANGES[rules], strict=True)),
        bands=(7020, 14020) if "rrtc" in rules else bands,
        mode=mode,
    )
    clean = contest.judge().scores()
    call = data.draw(st.sampled_from(CALLS))
    at = data.draw(st.integers(0, len(contest.lines[call]) - 1))
    contest.lines[call][at] = data.draw(damaged(contest.lines[call][at]))
    assert all(clean.values())
    assert contest.judge().scores() | {call: clean[call]} == clean
