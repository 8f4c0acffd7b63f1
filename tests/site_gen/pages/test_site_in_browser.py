import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.site_gen.reading import is_wider_than_the_screen, pdf_text, serious_axe_findings

PHONE = {"viewport": {"width": 360, "height": 740}}
PAGES = (
    "index.html",
    "standings.html",
    "standings/soab.html",
    "standings/teams.html",
    "awards.html",
    "logs.html",
    "stations/UA3AZZ.html",
    "stations/RK4P.html",
    "verify/most-RK4P.html",
    "pages/checking.html",
)


@pytest.fixture
def sub_path(site):
    """The site's address on a web server whose root is two folders above it."""
    handler = partial(SimpleHTTPRequestHandler, directory=site.parents[1])
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.parent.name}/site/"
        server.shutdown()


def calls(page):
    return page.locator("#standing tbody tr:visible .call")


def test_an_entrant_finds_their_call_switches_language_and_downloads_the_certificate(sub_path, open_page):
    page = open_page(sub_path, locale="ru-RU", **PHONE)
    page.get_by_role("searchbox", name="Найти позывной").press_sequentially("ua3")
    page.locator(".suggestions").get_by_role("link", name="UA3AZZ").click()
    expect(page.get_by_role("heading", name="Где потеряны очки")).to_be_visible()
    page.get_by_role("link", name="English").click()
    expect(page).to_have_title("UA3AZZ · Fictional Cup")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").click()
    assert "fortakingpart" in pdf_text(download.value.path())


def test_from_a_disk_by_keyboard_alone(site, open_page):
    page = open_page(site / "en/index.html")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("r")
    expect(page.locator(".suggestions .call")).to_have_text(["R9XX/3", "RK4P", "RL3A"])
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page).to_have_title("RK4P · Fictional Cup")


def test_the_search_forgives_how_a_call_is_typed(site, open_page):
    page = open_page(site / "ru/standings/soab.html")
    typed = {"гф3фяя": ["UA3AZZ"], "RК4Р": ["RK4P"], "xx/": ["R9XX/3"], "ra4paa": ["RK4P"], "семен": ["RL3A"], "W1": []}
    for query, found in typed.items():
        page.get_by_role("searchbox", name="Найти позывной").fill(query)
        expect(page.locator(".suggestions .call")).to_have_text(found)
    expect(page.locator(".suggestions")).to_have_text("Отчёта с таким позывным или именем нет.")


@pytest.mark.parametrize(("locale", "language"), [("ru-RU", "ru"), ("en-US", "en"), ("ja-JP", "ru")])
def test_the_root_opens_in_a_language_that_the_visitor_reads(site, open_page, locale, language):
    expect(open_page(site / "index.html", locale=locale).locator("html")).to_have_attribute("lang", language)


def test_a_table_sorts_by_number_and_filters(site, open_page):
    page = open_page(site / "ru/standings/soab.html")
    page.get_by_role("button", name="Заявлено очков").click()
    expect(calls(page)).to_have_text(["RL3A", "UA3AZZ", "R9XX/3"])  # 1 200, 720 and 30
    page.get_by_role("button", name="Заявлено очков").click()
    expect(calls(page)).to_have_text(["R9XX/3", "UA3AZZ", "RL3A"])
    page.get_by_role("searchbox", name="Фильтр").fill("иванов")
    expect(calls(page)).to_have_text(["UA3AZZ"])


def test_without_javascript_every_result_can_be_reached(site, open_page):
    page = open_page(site / "en/index.html", java_script_enabled=False)
    page.locator(".search button").click()
    expect(page.get_by_role("searchbox", name="Filter")).to_have_count(0)
    page.get_by_role("link", name="UA3AZZ").click()
    page.get_by_text("The checked log").click()
    expect(page.locator("#qsos tbody tr:visible")).to_have_count(27)


def test_on_paper_the_controls_go_and_the_evidence_stays(site, open_page):
    page = open_page(site / "en/stations/UA3AZZ.html")
    page.get_by_text("Busted call", exact=True).first.click()
    expect(page.get_by_text("Most likely it was RL3A.")).to_be_hidden()
    page.emulate_media(media="print")
    expect(page.get_by_text("Most likely it was RL3A.")).to_be_visible()
    expect(page.get_by_role("navigation")).to_have_count(0)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_a_phone_and_is_accessible(site, open_page, name):
    page = open_page(site / "ru" / name, **PHONE)
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert not is_wider_than_the_screen(page)
    assert serious_axe_findings(page) == []


@pytest.mark.parametrize("name", ["index.html", "stations/UA3AZZ.html"])
def test_the_dark_theme_is_accessible(site, open_page, name):
    page = open_page(site / "en" / name, color_scheme="dark")
    page.get_by_role("searchbox", name="Find a call").fill("r")
    expect(page.locator(".suggestions")).to_be_visible()
    assert serious_axe_findings(page) == []
