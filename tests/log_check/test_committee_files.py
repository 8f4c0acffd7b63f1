import re
from datetime import datetime
from pathlib import Path

import pytest

from log_check.entrants import read_entrants
from log_check.places import Places
from log_check.problems import JudgingError
from log_check.ranking.norms import read_norms
from log_check.records import format_minute, to_minute
from log_check.rules import load_rules, preset_names, rules_schema
from tests.log_check.contests import Contest, cup, extended

DOCS = Path(__file__).parents[2] / "docs"


def test_next_year_needs_only_its_date(tmp_path):
    rules = extended(tmp_path, "cup-cw-2017", "first_day = 2018-01-13")
    contest = (
        Contest(rules, khz=3520)
        .station("R3AA", None, "OPERATORS: Ли Ян 1999")
        .station("R3BB", None, "OPERATORS: Ли Ия 2000")
    )
    judged = contest.work("R3AA", "2018-01-14 0959", "R3BB").judge(entrants="call,received\nR3AA,2018-01-17 09:59")
    assert [(entry.categories, entry.status, entry.score) for entry in judged.results.entries] == [
        (("SOAB",), "classified", 131),
        (("SOAB", "Y-SOAB"), "classified", 131),
    ]
    assert (rules.title["en"], rules.files) == ("Cup of Russia 2018, CW", (tmp_path / "own.toml",))


def test_the_companion_event_moves_too(tmp_path):
    rules = extended(tmp_path, "rrtc-2008-open", "first_day = 2009-07-18")
    assert [format_minute(event.period.start) for event in rules.events] == ["2009-07-18 07:00"] * 2


def test_tables_merge_and_false_removes(tmp_path):
    rules = extended(tmp_path, "nrau-baltic-2022-cw", "no_log = false\n[cross_check]\ntolerance_min = 3")
    assert (rules.no_log, rules.cross_check.tolerance_min, rules.cross_check.wrong_exchange_points) == (None, 3, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[cross_check]\ntolerence_min = 3",
            'own.toml:3: cross_check.tolerence_min: unknown key; did you mean "tolerance_min"?',
        ),
        ('modes = ["CW", "SSB"]', 'own.toml:2: modes[2]: "SSB" is not allowed; choose from: CW, PH'),
        ('[[points]]\nkind = "fixd"', 'own.toml:2: points[1]: "fixd" is not allowed; did you mean "fixed"?'),
        (
            '[[points]]\nkind = "fixed"\npoints = 1\n[[points]]\nkind = "fixed"\npoint = 1',
            'own.toml:7: points[2].point: unknown key; did you mean "points"?',
        ),
        ('repeats.gap_min = "three"', "own.toml:2: repeats.gap_min: expected a whole number"),
        ("repeats.gap_min = -1", "the value must be ≥ 0"),
        ('bands = ["80"]', "bands[1]: write the number without quotes"),
        ('deadlines.logs = "3 days"', 'like "3d"'),
        (
            "tours = [{ start = 2018-01-13T15:00:00, end = 2017-01-13T16:00:00 }]",
            "own.toml:2: tours[1]: the tour ends before it starts",
        ),
        ('exchange = ["serial"]', 'needs the field "square"'),
        ('separate_logs = ["SOLBB"]', 'separate_logs: "SOLBB" is not defined; did you mean "SOLB"?'),
        ("title = «Кубок»", "own.toml:2: the quotes must be straight"),
    ],
)
def test_a_mistake_names_the_key_and_the_fix(tmp_path, text, message):
    with pytest.raises(JudgingError, match=re.escape(message)):
        extended(tmp_path, "cup-cw-2017", text)


@pytest.mark.parametrize(
    ("parent", "message"), [("cup-cw-2071", 'did you mean "cup-cw-2017"'), ("own.toml", "extends itself")]
)
def test_a_wrong_parent(tmp_path, parent, message):
    with pytest.raises(JudgingError, match=message):
        extended(tmp_path, parent, "")


def test_the_manual_names_every_key_and_preset():
    schema = rules_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    reference, presets = ((DOCS / page).read_text(encoding="utf-8") for page in ("rules.md", "presets.md"))
    assert [key for key in sorted(keys) if not re.search(rf"`\W*{key}\b", reference)] == []
    assert [name for name in preset_names() if f"`{name}`" not in presets] == []


def test_the_manuals_worked_example(tmp_path):
    example = (
        (DOCS / "rules.md").read_text(encoding="utf-8").split("## A new contest")[1].split("```toml")[1].split("```")[0]
    )
    (tmp_path / "sprint.toml").write_text(example, encoding="utf-8")
    contest = Contest(load_rules("sprint.toml", tmp_path), khz=3520, exchange="599 {n}")
    contest.work("UA3AAA", "1700", "R3DA", "UA9CC").work("UA3AAA", "1705", "R3DA", khz=3650, mode="PH")
    assert contest.judge().entry("UA3AAA").score == (2 + 2 + 1) * 2


def test_the_entrant_list_as_russian_excel_saves_it(tmp_path):
    text = "Список участников;;;\r\n;;;\r\nПозывной;Время получения;Пол;Антенна\r\n"
    text += "uа3аzz ;18.01.2017 9:05;Ж;диполь\r\n;;;\r\nR3A;42753,5;м;\r\n"
    (tmp_path / "entrants.csv").write_bytes(text.encode("cp1251"))
    entrants = read_entrants(tmp_path / "entrants.csv")
    assert [(row.line, row.call, format_minute(row.received), row.sex) for row in entrants.rows] == [
        (4, "UA3AZZ", "2017-01-18 09:05", "female"),
        (6, "R3A", "2017-01-18 12:00", "male"),
    ]
    assert "Антенна" in entrants.problems[0].describe()


@pytest.mark.parametrize(
    "written",
    [
        "2017-01-18T12:05:00+03:00",
        "18.01.2017 12:05 МСК",
        "1/18/2017 9:05 AM",
        "2017-01-18 09:05:59Z",
        "Wed, 18 Jan 2017 12:05:10 +0300",
    ],
)
def test_times_of_arrival(tmp_path, written):
    (tmp_path / "e.csv").write_text(f"call\treceived\nR3A\t{written}", encoding="utf-16")
    assert format_minute(read_entrants(tmp_path / "e.csv").rows[0].received) == "2017-01-18 09:05"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("call,received\nR3AA,01/02/2017", 'entrants.csv:2: received: cannot read "01/02/2017"; write it like 2017'),
        ("call,sex\nR3AA,m\nR3AA,f", "entrants.csv:3: R3AA is already on line 2"),
        ("call,category\nR3AA,SOAP", 'entrants.csv:2: category: "SOAP" is unknown; did you mean "SOAB"'),
        ("call,subject\nR3AA,XX", 'subject: "XX" is unknown'),
        ("who,sex\nR3AA,m", 'no row of headings has the column "call"'),
    ],
)
def test_mistakes_in_the_entrant_list(text, message):
    with pytest.raises(JudgingError, match=message):
        cup().station("R3AA").judge(entrants=text)


@pytest.mark.parametrize("written", ["25000", "25 000", "25.000", "25,000", "25000,00"])
def test_a_norms_score_with_marks_between_thousands(tmp_path, written):
    (tmp_path / "norms.csv").write_text(f"rank;min_score;percent\nМС;{written};56,667%", encoding="utf-8")
    [norm], _ = read_norms(tmp_path / "norms.csv", load_rules("cup-cw-2017"))
    assert (norm.min_score, norm.percent_of_best) == (25000, 56.667)


def places(year=2017, folder=None):
    return Places(to_minute(datetime(year, 6, 1)), folder)


@pytest.mark.parametrize(
    ("call", "country", "continent", "zone", "subject"),
    [
        ("UA3AZZ", "European Russia", "EU", 29, "MA"),
        ("UA3AZZ/P", "European Russia", "EU", 29, "MA"),
        ("UA3AZZ/9", "Asiatic Russia", "AS", 30, ""),
        ("UA9CZZ/3", "European Russia", "EU", 29, ""),
        ("UA9XZZ", "European Russia", "EU", 20, "KO"),
        ("UA2FZZ", "Kaliningrad", "EU", 29, "KA"),
        ("DL/UA3AZZ", "Fed. Rep. of Germany", "EU", 28, ""),
        ("UA3AZZ/OH0", "Aland Islands", "EU", 18, ""),
        ("IT9ZZZ", "Italy", "EU", 28, ""),
        ("IG9ZZZ", "Italy", "AF", 37, ""),
        ("UA3AZZ/MM", "", "", 0, ""),
    ],
)
def test_places(call, country, continent, zone, subject):
    place = places().find(call)
    assert (place.country, place.continent, place.itu_zone, place.subject) == (country, continent, zone, subject)


def test_location_overrules_a_russian_call_only():
    assert [
        places().find(*given).subject for given in [("R3AA", "тв"), ("R3AA", "SV-01"), ("R3AA", "Тула"), ("K1AA", "MA")]
    ] == ["TB", "SV", "MA", ""]


def test_districts_go_by_the_contests_date():
    assert [places(year).find("UA0OZZ").district for year in (2018, 2019)] == ["Siberia", "Far East"]
    assert [places(year).find("UA6WZZ").district for year in (2008, 2012)] == ["South", "North Caucasus"]


def test_a_contest_replaces_each_table(tmp_path):
    record = "{}: 16: 29: EU: 0: 0: 0: R:\n    R;\n"
    (tmp_path / "cty.dat").write_text(record.format("Kaliningrad"), encoding="utf-8")
    (tmp_path / "r150c.dat").write_text(record.format("Somewhere"), encoding="utf-8")
    (tmp_path / "subjects.csv").write_text("code;name;calls;district\nXX;Икс;3A;Own", encoding="utf-8")
    assert places(folder=tmp_path).find("R3AA") == ("Kaliningrad", "EU", 29, "Somewhere", "XX", "Own")
    (tmp_path / "cty.dat").write_text(record.format("One") + "junk;", encoding="utf-8")
    with pytest.raises(JudgingError, match=r"cty\.dat:3"):
        places(folder=tmp_path)
