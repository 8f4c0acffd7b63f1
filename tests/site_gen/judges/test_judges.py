import pytest

from site_gen.judges import desk
from site_gen.judges.build import build_judges
from site_gen.settings import SiteSettings
from tests.site_gen.contest import CONTEST, fictional_contest, publish
from tests.site_gen.reading import all_bytes, page_text, pdf_text, squeezed, xlsx_cells


@pytest.mark.parametrize(
    "phrase",
    [
        "Left to decide UA3AZZ More QSOs are missing than the rules allow",
        "UA3AZZ SOAB 8% 5% 22 2 1 1 Over the limit",
        "Recordings owed 1 R9XX-3 SOAB · Third place",
        "RL3A 900 → 1,200 Single operator: 2 → 1",
        "Awards held 2 R9XX-3 Diploma MA Diploma",
        "SECRET.log:3 SECRET address",
    ],
)
def test_the_overview(judges, phrase):
    assert phrase in page_text(judges / "en/index.html")


def test_the_queue_has_the_doubtful_qsos_the_findings_and_the_sample():
    cases = desk.cases(fictional_contest()[1][1])
    assert [(case.queue, case.row and case.row.line) for case in cases] == [
        ("missing", 10),
        ("missing", 11),
        ("unclear", 12),
        ("finding", None),
        ("sample", 13),
    ]


def test_the_timeline_shows_what_the_recording_covers():
    report = fictional_contest()[1][1]
    night, day = desk.timeline(CONTEST, report, desk.cases(report))
    assert (night.covered, day.covered) == ([(0, 50)], [])
    assert [round(position) for position, case in night.cases if case.finding] == [4]  # 10 minutes of 240


def test_a_lost_clip_leaves_the_place_to_listen_at(judges, tmp_path):
    reports, settings = judges.parent / "reports", SiteSettings(languages=["en"])
    build_judges(fictional_contest()[0], reports, settings, tmp_path, tmp_path, clips={"UA3AZZ": tmp_path / "gone"})
    assert "There is no clip. Listen to SECRET.mp3 from 0:01:41." in page_text(tmp_path / "en/desk/UA3AZZ.html")


def test_the_protocol_has_the_official_tables_the_rulings_and_lines_to_sign(judges):
    text = pdf_text(judges / "ru/protocol.pdf")
    for phrase in ("Один оператор", "Смирнов Семён", "Субъекты", "UA1CHK", "Heard by the panel", "Главный судья"):
        assert squeezed(phrase) in text
    assert squeezed("Коллективные") not in text  # unofficial
    assert {"RL3A", 1200, "Heard by the panel"} <= {cell.value for cell in xlsx_cells(judges / "ru/protocol.xlsx")}


def test_the_same_input_gives_the_same_bytes(judges, tmp_path):
    assert all_bytes(publish(tmp_path, for_judges=True)) == all_bytes(judges)
