"""The committee's settings, pages and templates."""

import pytest
from pydantic import ValidationError

from log_check.problems import JudgingError
from site_gen.pages.ornament import readable
from site_gen.settings import SiteSettings
from tests.site_gen.contest import publish
from tests.site_gen.reading import page_text

FILES = {
    "content/en/index.md": "# Welcome\n\nRead [the rules](rules.md#tours), or write to <panel@example.org>.",
    "content/en/rules.md": '# Rules\n\n## Tours\n\n[In full](<full text.pdf>), [home](index.md) <img src="x">',
    "content/en/full text.pdf": b"%PDF",
    "content/en/.rules.md.swp": "an editor's leftovers",
    "content/ru/news.md": "# Новости\n\n[Итоги](../standings/soab.html)".encode("utf-16"),
    "content/ru/checking.md": "",
    "templates/assets/custom.css": "h1 { color: teal; }",
    "templates/logs.html": '{% extends "default/logs.html" %}{% block footer %}Our own footer{% endblock %}',
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    title = {"en": "Our Cup", "ru": "Наш кубок"}
    return publish(tmp_path_factory.mktemp("committee"), files=FILES, title=title, colour="#400000")


def markup(path):
    return path.read_text(encoding="utf-8")


def test_the_introduction_stands_on_the_front_page_with_working_links(site):
    assert "Welcome Read the rules" in page_text(site / "en/index.html")
    assert 'href="../en/pages/rules.html#tours"' in markup(site / "en/index.html")
    assert 'href="ru/pages/rules.html#tours"' in markup(site / "index.html")


def test_every_language_has_every_page_and_its_files(site):
    for language in ("ru", "en"):
        assert {path.name for path in (site / language / "pages").iterdir()} == {
            "rules.html",
            "news.html",
            "full text.pdf",
        }
    assert "This page has not been translated. Новости" in page_text(site / "en/pages/news.html")


def test_html_in_a_page_is_shown_as_text(site):
    assert '&lt;img src="x"&gt;' in markup(site / "en/pages/rules.html")


def test_the_title_the_colour_and_the_overrides_are_used(site):
    assert "Наш кубок" in page_text(site / "ru/stations/RL3A.html")
    assert "--brand: #400000" in markup(site / "index.html")
    assert markup(site / "assets/custom.css") == FILES["templates/assets/custom.css"]
    assert page_text(site / "en/logs.html").endswith("Our own footer")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("content/en/a.md", "# A\n\n[b](b.md)", r"a\.md:3: the link to en/pages/b\.html leads nowhere"),
        ("content/en/a.md", "[b](Checking.md)", r"a\.md:1: the link to en/pages/Checking\.html leads nowhere"),
        ("content/en/a.md", "[b](checking.md#no)", r"a\.md:1: en/pages/checking\.html has no heading #no"),
        ("content/en/a.md", "![b](https://example.org/b.png)", r"a\.md:1: .* would be loaded from another host"),
        ("content/en/a.md", "\nПривет".encode("cp1251"), r"a\.md:2: save this file in the UTF-8 encoding"),
        ("templates/logs.html", '<a href="gone.html">', r"en/logs\.html: the link to en/gone\.html leads nowhere"),
        ("templates/logs.html", "\n{{ nothing }}", r"logs\.html:2: a mistake in the template: 'nothing' is undefined"),
        ("templates/logs.html", "\n\n{% if %}", r"logs\.html:3: a mistake in the template"),
    ],
)
def test_a_mistake_names_its_file_and_line(tmp_path, name, text, message):
    with pytest.raises(JudgingError, match=message):
        publish(tmp_path, files={name: text}, languages=["en"])


def test_settings_take_the_short_and_the_long_form():
    settings = SiteSettings(
        title="Cup", organiser={"ru": "Клуб"}, judges=["A. Fictional"], base_url="https://example.org/cup/index.html"
    )
    assert (settings.title, settings.organiser) == ({"en": "Cup"}, {"en": "Клуб", "ru": "Клуб"})
    assert settings.judges[0].name == {"en": "A. Fictional"}
    assert settings.base_url == "https://example.org/cup/"
    assert SiteSettings(base_url="https://пример.example/я").base_url == "https://xn--e1afmkfd.example/%D1%8F/"


@pytest.mark.parametrize(
    "setting",
    [{"colour": "red; }"}, {"base_url": "example.org"}, {"languages": []}, {"languages": ["../x"]}, {"logo": "a.doc"}],
)
def test_a_wrong_setting_is_refused(setting):
    with pytest.raises(ValidationError, match=next(iter(setting))):
        SiteSettings(**setting)


def test_a_pale_colour_is_darkened_and_a_dark_one_is_kept():
    assert readable("#14304f") == "#14304f"
    red, green, blue = bytes.fromhex(readable("#ffff00")[1:])
    assert 60 < red == green < 80
    assert blue == 0
