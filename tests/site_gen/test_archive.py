import shutil

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from log_check.problems import JudgingError
from log_check.results import Tour
from site_gen.archive import build_archive
from tests.site_gen.contest import CONTEST, fictional_contest, publish
from tests.site_gen.reading import page_text, serious_axe_findings


@pytest.fixture(scope="module")
def earlier_site(tmp_path_factory):
    results, reports = fictional_contest()
    tours = tuple(Tour(start=f"2016{tour.start[4:]}", end=f"2016{tour.end[4:]}") for tour in CONTEST.tours)
    results = replace(results, final=True, contest=replace(CONTEST, tours=tours))
    return publish(tmp_path_factory.mktemp("2016"), (results, reports), title="Old Cup", languages=["ru"])


def test_contests_are_added_year_by_year(site, earlier_site, tmp_path):
    build_archive([earlier_site], tmp_path)
    build_archive([site], tmp_path)
    text = page_text(tmp_path / "en/index.html")
    assert text.index("Fictional Cup 5 logs · Provisional") < text.index("Old Cup 5 logs · Final")
    assert (tmp_path / "2017-01-14-fictional-cup/en/stations/RL3A.html").is_file()


def test_a_call_is_found_across_the_years(site, earlier_site, tmp_path, open_page):
    build_archive([earlier_site, site], tmp_path)
    page = open_page(tmp_path / "en/index.html")
    page.get_by_role("searchbox").fill("ua3azz")
    expect(page.locator(".suggestions a")).to_contain_text(["2017 · SOAB · Place 2", "2016 · SOAB · Place 2"])
    assert serious_axe_findings(page) == []
    page.locator(".suggestions a").last.click()
    expect(page).to_have_title("UA3AZZ · Old Cup")


def test_a_corrected_site_replaces_its_copy_whole(site, tmp_path):
    build_archive([site], tmp_path)
    withdrawn = tmp_path / "2017-01-14-fictional-cup/en/certificates/withdrawn.pdf"
    withdrawn.touch()
    build_archive([site], tmp_path)
    assert not withdrawn.exists()


def test_a_site_that_is_there_already_keeps_its_name(site, tmp_path):
    build_archive([shutil.copytree(site, tmp_path / "cup")], tmp_path)
    assert [path.parent.name for path in tmp_path.glob("*/contest.json")] == ["cup"]


@pytest.mark.parametrize("name", ["index.html", "2017-01-14-fictional-cup/notes.txt"])
def test_somebody_elses_files_are_left_alone(site, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(JudgingError):
        build_archive([site], tmp_path)
    assert (tmp_path / name).read_text() == "mine"


def test_the_judges_folder_is_not_taken_for_a_site(judges, tmp_path):
    with pytest.raises(JudgingError, match="this is not a site"):
        build_archive([judges], tmp_path)
