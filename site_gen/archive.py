"""The index over several contests and years."""

import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from msgspec import Struct

from log_check import disk
from log_check.problems import JudgingError, raise_if_any, tr
from site_gen.contest_json import FILE_NAME, Summary, read_summary
from site_gen.pages.links import Links, broken_links
from site_gen.pages.rendering import Pages, copy_assets
from site_gen.pages.search_index import SearchRow, search_index
from site_gen.settings import SiteSettings
from site_gen.text.language import Language, is_translated
from site_gen.theme import Theme

_MARK = ".qsojudge-archive"  # says that the index in this folder is ours to replace
_MOST_TITLE_WORDS = 6  # in a folder's name


class _Archived(Struct, frozen=True):
    folder: str
    summary: Summary

    @property
    def year(self) -> str:
        return self.summary.start[:4]

    def address(self, language: str) -> str:
        """From the archive's root to the contest's pages in this language, or in its own first one."""
        languages = self.summary.languages
        return f"{quote(self.folder)}/{language if language in languages else languages[0]}/"


def build_archive(sites: Sequence[Path], dest: Path) -> None:
    """Copy built sites into `dest`, and index them together with those that are there already.

    A site that lies directly in `dest` stays where it is, under the name that its owner gave it.
    The index takes its languages and colours from the latest contest.
    """
    if (dest / FILE_NAME).exists() or any(dest.resolve().is_relative_to(site.resolve()) for site in sites):
        raise JudgingError.at(dest, tr("the index cannot lie inside a contest's site"))
    if not (dest / _MARK).exists() and any((dest / name).exists() for name in ("index.html", "assets")):
        raise JudgingError.at(dest, tr("this folder holds another site; name a new one"))
    for name, site in _folder_names(sites, dest).items():
        _replace_site(site, dest / name)
    archived = [_Archived(path.parent.name, read_summary(path.parent)) for path in sorted(dest.glob(f"*/{FILE_NAME}"))]
    if not archived:
        raise JudgingError.at(dest, tr("there is no site to index"))
    _write_index(sorted(archived, key=lambda each: each.summary.start, reverse=True), dest)


def _folder_names(sites: Sequence[Path], dest: Path) -> dict[str, Path]:
    names: dict[str, Path] = {}
    for site in dict.fromkeys(site.resolve() for site in sites):
        summary = read_summary(site)
        if site.parent == dest.resolve():
            continue
        words = re.findall(r"\w+", summary.title["en"].lower())[:_MOST_TITLE_WORDS]
        name = "-".join([summary.start[:10], *words])
        if name in names:
            raise JudgingError.at(site, tr("this has the date and title of %(names)s", names=names[name]))
        names[name] = site
    return names


def _replace_site(site: Path, copy: Path) -> None:
    """An earlier copy goes whole, or a withdrawn certificate would stay published."""
    if copy.exists():
        read_summary(copy)  # refuses a folder that is not one of our sites
    fresh = copy.with_name(f".{copy.name}.new") / "site"
    if fresh.parent.exists():
        disk.delete_tree(fresh.parent)
    shutil.copytree(site, fresh)
    if copy.exists():
        disk.rename(copy, fresh.with_name("old"))
    disk.rename(fresh, copy)
    disk.delete_tree(fresh.parent)


def _write_index(archived: Sequence[_Archived], dest: Path) -> None:
    latest = archived[0].summary
    theme = Theme(dest)
    languages = tuple(code for code in latest.languages if is_translated(code, theme)) or ("en",)
    settings = SiteSettings(organiser=latest.organiser, languages=languages, colour=latest.colour, accent=latest.accent)
    for name in (_MARK, ".nojekyll"):
        (dest / name).touch()
    copy_assets(theme, settings, dest)
    links = Links()
    for code in languages:
        pages = Pages(theme, settings, Language(code, theme), dest)
        pages.save("search-index.js", search_index(_search_rows(archived, pages.language)))
        pages.write("index.html", "archive.html", shelf=archived)  # committees' templates use this name
        links.update(pages.links)
    raise_if_any(broken_links(dest, links))


def _search_rows(archived: Sequence[_Archived], language: Language) -> Iterator[SearchRow]:
    for each in archived:
        stations = f"../{each.address(language.code)}stations/"
        title = language.text(each.summary.title)
        for entrant in each.summary.participants:
            place = language.gettext("Place %(place)s", place=entrant.place) if entrant.place else ""
            detail = " · ".join(filter(None, (each.year, entrant.category, place)))
            yield SearchRow(f"{stations}{quote(entrant.id)}.html", (entrant.call,), title, detail)
