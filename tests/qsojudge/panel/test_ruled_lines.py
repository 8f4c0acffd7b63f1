"""A ruling on lines stays on its QSOs when the log is sent again."""

import pytest

from tests.log_check.contests import cup, ruling
from tests.qsojudge.contest import edit, entries, qsojudge, read_json

PARTNERS = ("UF9CCC", "UF0DDD", "UF4EEE", "UF6FFF", "UF1GGG", "UF3HHH", "UF8JJJ", "UF7KKK")
ON_LINES = ruling("correct", "UF3AAA", 'lines = [9, 10]\nfield = "serial"\nvalue = "+1"')
TIED = ON_LINES + 'qsos = ["2017-01-14 15:22 80 CW UF8JJJ 6", "2017-01-14 15:24 80 CW UF7KKK 7"]\n'
SOAPBOX = "CALLSIGN: UF3AAA\n", "CALLSIGN: UF3AAA\n" + "SOAPBOX: 73\n" * 4


@pytest.fixture
def folder(tmp_path):
    """The logger lost a number, so the last two lines have a serial one lower than was sent."""
    contest = cup()
    for at, partner in enumerate(PARTNERS):
        contest.work("UF3AAA", f"15{10 + 2 * at}", partner)
    (tmp_path / "cup/logs").mkdir(parents=True)
    for name, text in contest.texts().items():
        slipped = text.replace("UF3AAA 007", "UF3AAA 006").replace("UF3AAA 008", "UF3AAA 007")
        (tmp_path / "cup/logs" / name).write_text(slipped if name == "UF3AAA.log" else text)
    (tmp_path / "cup/contest.toml").write_text('rules = "cup-cw-2017"\n')
    return tmp_path / "cup"


def score(folder, out="out"):
    said = qsojudge("score", folder, "--out", folder.parent / out).output
    return {call: entry["score"] for call, entry in entries(folder.parent / out).items()}, " ".join(said.split())


@pytest.mark.parametrize(
    ("decisions", "second_out", "is_told"), [(TIED, "new", False), (ON_LINES, "out", False), (ON_LINES, "new", True)]
)
def test_lines_that_have_moved_keep_their_ruling(folder, decisions, second_out, is_told):
    (folder / "decisions.toml").write_text(decisions)
    before, _ = score(folder)
    assert all(before.values())
    edit(folder / "logs/UF3AAA.log", *SOAPBOX)
    for _ in range(2):
        after, said = score(folder, second_out)
        assert (after, "decisions.toml:1" in said) == (before, is_told)
    assert ("(QSOs: 2, from 2017-01-14 15:22" if decisions == TIED else "(lines 13–14)") in entries(
        folder.parent / second_out
    )["UF3AAA"]["rulings"][0]["summary"]["en"]


@pytest.mark.parametrize("decisions", [TIED, ON_LINES])
def test_a_slip_that_the_entrant_has_mended_is_not_mended_twice(folder, decisions):
    (folder / "decisions.toml").write_text(decisions)
    before, _ = score(folder)
    edit(folder / "logs/UF3AAA.log", "007 KO85 UF7KKK", "008 KO85 UF7KKK")
    after, said = score(folder)
    assert after == before and "lost or changed 1 of the 2 QSOs" in said
    edit(folder / "logs/UF3AAA.log", "006 KO85 UF8JJJ", "007 KO85 UF8JJJ")
    for _ in range(2):
        after, said = score(folder)
        assert after == before and "the ruling changes nothing" in said
    assert entries(folder.parent / "out")["UF3AAA"]["rulings"] == []


def test_a_ruling_follows_its_qsos_into_a_file_of_another_name_even_a_shorter_one(folder):
    (folder / "decisions.toml").write_text(TIED + 'log = "UF3AAA.log"\n')
    before, _ = score(folder)
    lines = (folder / "logs/UF3AAA.log").read_text().replace(*SOAPBOX).split("\n")
    (folder / "logs/UF3AAA (2).log").write_text("\n".join(line for line in lines if "UF9CCC" not in line))
    after, _ = score(folder)
    assert entries(folder.parent / "out")["UF3AAA"]["files"] == ["UF3AAA (2).log"]
    assert after.pop("UF3AAA") < before.pop("UF3AAA") and after == before
    assert {row["verdict"] for row in read_json(folder.parent / "out/reports/UF3AAA.json")["qsos"]} == {"ok"}


def test_lines_alone_that_contradict_the_partners_are_applied_with_a_warning(folder):
    (folder / "decisions.toml").write_text(
        ruling("correct", "UF3AAA", 'lines = [3, 3]\nfield = "serial"\nvalue = "77"')
    )
    for _ in range(2):
        scores, said = score(folder)
        assert scores["UF9CCC"] == 0 and "contradicts the partners' logs (QSOs: 1)" in said


@pytest.mark.parametrize(
    ("names", "used"),
    [
        (["UF3AAA.log", "UF3AAA (2).log", "UF3AAA (10).log"], "UF3AAA (10).log"),
        (["uf3aaa.cbr", "uf3aaa_v2.cbr"], "uf3aaa_v2.cbr"),
        (["UF3AAA.log", "UF3AAA исправленный.log"], "UF3AAA исправленный.log"),
        (["UF3AAA.log", "UF3AAA-2017.log"], "UF3AAA.log"),
    ],
)
def test_a_log_sent_again_is_used_though_it_is_shorter(names, used):
    contest = cup().work("UF3AAA", "1500", *PARTNERS)
    lines = contest.texts()["UF3AAA.log"].split("\n")
    contest.silent.add("UF3AAA")
    contest.files = {name: "\n".join([*lines[: -1 - at], lines[-1]]) for at, name in enumerate(names)}
    assert contest.judge().entry("UF3AAA").files == (used,)
