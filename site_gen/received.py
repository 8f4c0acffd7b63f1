"""The list of logs received, a small site of its own that is published before any results."""

from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from log_check.problems import JudgingError, Text, raise_if_any
from site_gen.pages.links import Links, broken_links
from site_gen.pages.rendering import Pages, copy_assets
from site_gen.settings import SiteSettings
from site_gen.text.country_names import country_name
from site_gen.text.language import Language
from site_gen.theme import Theme, write_file

_TEMPLATE = "received.html"


class ListedLog(Struct, frozen=True, kw_only=True):
    """All that the public sees of a log: no name, address, file name or score."""

    call: str
    subject: Text | None
    country: str
    category: str
    qsos: int
    standing: str  # entered, checklog or refused
    is_late: bool


class LogList(Struct, frozen=True):
    title: Text
    start: str
    end: str
    deadline: str
    logs: Sequence[ListedLog]


def build_list(listing: LogList, settings: SiteSettings, contest_dir: Path, dest: Path) -> None:
    """Its pages have the addresses of the results' front pages, which will replace them."""
    theme = Theme(contest_dir)
    logo = copy_assets(theme, settings, dest)
    write_file(dest, ".nojekyll", b"")
    languages = [Language(code, theme) for code in settings.languages]
    try:
        _write_pages(listing, theme, settings, languages, logo, dest)
    except JudgingError:
        if (contest_dir / "templates" / _TEMPLATE).exists():
            raise
        # The committee's own frame may show results, or link to them, and there are none yet.
        _write_pages(listing, Theme(), settings, languages, logo, dest)


def _write_pages(
    listing: LogList, theme: Theme, settings: SiteSettings, languages: list[Language], logo: str | None, dest: Path
) -> None:
    links = Links()
    for language in languages:
        pages = Pages(theme, settings, language, dest)
        places = [language.text(log.subject) or country_name(log.country, language) for log in listing.logs]
        pages.write("index.html", _TEMPLATE, listing=listing, places=places, logo=logo)
        links.update(pages.links)
    raise_if_any(broken_links(dest, links))
