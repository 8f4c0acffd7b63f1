import subprocess
import sys
from datetime import UTC, datetime

import openpyxl
import pytest
from msgspec.structs import replace
from pypdf import PdfReader

from log_check.problems import JudgingError
from site_gen import build
from site_gen.settings import SiteSettings
from tests.site_gen.contest import fictional_contest, publish
from tests.site_gen.reading import all_bytes, csv_rows, page_text, xlsx_cells


def test_both_languages_have_the_same_files(site):
    assert all_bytes(site / "ru").keys() == all_bytes(site / "en").keys()


def test_the_root_is_the_front_page_in_the_first_language(site):
    assert page_text(site / "index.html") == page_text(site / "ru/index.html")


def test_the_front_page_has_the_winners_the_figures_and_the_status(site):
    text = page_text(site / "en/index.html")
    for phrase in ("14 – 15 January 2017", "Provisional results", "5 logs", "90 QSOs claimed", "1 recording checked"):
        assert phrase in text
    assert "74.2% of QSOs counted" in text  # 66 of the 89 that classified stations claimed
    assert "1 RL3A Smirnov Semyon Semyonovich (Смирнов Семён Семёнович) 1,200" in text
    assert "1 Moscow 1,200" in text


def test_teams_show_their_members_scores(site):
    text = page_text(site / "en/standings/teams.html")
    assert "Moscow Diploma, PDF RL3A SOAB · 1,200 no entrant MOST · 0 1,200" in text


def test_check_logs_are_listed_apart(site):
    classified, check_logs = page_text(site / "en/logs.html").split("Check logs")
    assert "UA1CHK" in check_logs
    assert "UA1CHK" not in classified


def test_a_table_comes_as_csv_that_excel_opens_in_its_language(site):
    english, russian = csv_rows(site / "en/standings/soab.csv"), csv_rows(site / "ru/standings/soab.csv", ";")
    winner = dict(zip(*english[:2], strict=True))
    assert (winner["Call"], winner["Score"], winner["Rank achieved"]) == ("RL3A", "1200", "Master of Sport")
    assert russian[1][:5] == ["1", "RL3A", "Смирнов Семён Семёнович", "МС", "Москва"]


def test_the_workbook_has_every_table_with_numbers_as_numbers(site):
    tabs = openpyxl.load_workbook(site / "en/standings.xlsx").sheetnames
    assert tabs == ["1 Single operator", "2 Multi-operator", "3 Subjects", "4 Logs received"]
    assert 1200 in [cell.value for cell in xlsx_cells(site / "en/standings/soab.xlsx")]


def test_the_same_input_gives_the_same_bytes_in_other_processes(site, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_LEAST_ENTRIES_PER_PROCESS", 1)
    monkeypatch.setattr(build, "_BATCH_ENTRIES", 2)
    assert all_bytes(publish(tmp_path, jobs=2, base_url="https://example.org/cup")) == all_bytes(site)


def test_source_date_epoch_dates_the_documents(tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1600000000")
    site = publish(tmp_path, languages=["en"])
    moment = datetime.fromtimestamp(1600000000, UTC)
    assert PdfReader(site / "en/certificates/soab-RL3A.pdf").metadata.creation_date == moment
    assert openpyxl.load_workbook(site / "en/standings.xlsx").properties.created == moment.replace(tzinfo=None)


def test_a_contest_with_no_entries_still_has_a_site_and_a_protocol(tmp_path):
    results = replace(fictional_contest()[0], entries=(), tables=(), team_tables=(), awards=(), changes=(), problems=())
    assert "No entry is classified yet" in page_text(publish(tmp_path, (results, [])) / "en/index.html")
    assert "Nothing waits" in page_text(publish(tmp_path, (results, []), for_judges=True) / "en/index.html")


def test_progress_rises_to_one(site, tmp_path):
    shares = []
    settings = SiteSettings(languages=["en"])
    build.build_site(
        fictional_contest()[0], site.parent / "reports", settings, tmp_path, tmp_path, progress=shares.append
    )
    assert len(shares) > 1
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_a_lost_report_is_named(tmp_path):
    results, reports = fictional_contest()
    with pytest.raises(JudgingError, match=r"UA1CHK\.json: the report cannot be read"):
        publish(tmp_path, (results, reports[:-1]), languages=["en"])


def test_the_settings_load_nothing_heavy():
    code = "import sys, site_gen.settings; print(*{'babel', 'jinja2', 'typst', 'markdown'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
