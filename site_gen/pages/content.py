"""The committee's Markdown pages, and the files that lie beside them."""

import html
import posixpath
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from markdown import Markdown
from markdown.extensions.toc import TocExtension, slugify_unicode
from markdown.treeprocessors import Treeprocessor
from markupsafe import Markup
from msgspec import Struct

from site_gen.pages.links import Links, Origin, is_external, resolve
from site_gen.theme import Theme, read_text

_INTRODUCTION = "index.md"  # has no page of its own: it stands on the front page
_FOLDER_MARK = "\0folder\0"
_HEADING = re.compile(r"<h1[^>]*>(.*?)</h1>\s*", re.DOTALL)


class Article(Struct, frozen=True, kw_only=True):
    page: str  # inside the language's folder
    language: str  # of the text, which is another's when nobody has translated it
    title: str
    markup: str
    links: Links

    def body(self, home: str) -> Markup:
        """The text, for a page from which `home` leads to the language's folder."""
        return Markup(self.markup.replace(_FOLDER_MARK, html.escape(f"{home}{posixpath.dirname(self.page)}/")))


class Content(Struct, frozen=True):
    articles: tuple[Article, ...]
    introduction: Article | None
    attachments: dict[str, Path]  # by path inside the language's folder

    def links(self) -> Links:
        """With the lines of the Markdown files that they stand on."""
        articles = filter(None, (*self.articles, self.introduction))
        return {target: origin for article in articles for target, origin in article.links.items()}


class _Relinker(Treeprocessor):
    """Makes links that work between the Markdown files work between the pages, wherever the text is shown."""

    def __init__(self) -> None:
        super().__init__()
        self.addresses: dict[str, str] = {}  # the address on the site, by the one that was written

    def run(self, root: Element) -> None:
        for element in root.iter():
            attribute = {"a": "href", "img": "src"}.get(element.tag, "")
            written = element.get(attribute, "")
            if not written or written.startswith("#") or (attribute == "href" and _leaves_site(written)):
                continue
            address = re.sub(r"\.md(?=$|#)", ".html", re.sub(r"^index\.md", "../index.md", written))
            if not address.startswith("data:"):
                self.addresses[written] = address
            element.set(attribute, address if is_external(address) else _FOLDER_MARK + address)


def _leaves_site(address: str) -> bool:
    # Markdown hides the letters of a mail address behind a control character.
    return is_external(address) or address.startswith("\x02")


def read_content(theme: Theme, language: str, languages: Sequence[str]) -> Content:
    """Every language has the same pages, so that the language switch always has somewhere to go.

    A page that one language lacks is borrowed from another, and an empty file removes its page from them all.
    """
    sources: dict[str, tuple[str, Path]] = {}
    removed = set()
    for code in (language, *languages, "en"):
        for name, path in theme.files(f"content/{code}").items():
            sources.setdefault(name, (code, path))
            if name.endswith(".md") and not read_text(path).strip():
                removed.add(name)
    articles = {
        name: _read_article(name, path, code, language)
        for name, (code, path) in sorted(sources.items())
        if name.endswith(".md") and name not in removed
    }
    attachments = {f"pages/{name}": path for name, (_, path) in sources.items() if not name.endswith(".md")}
    introduction = articles.pop(_INTRODUCTION, None)
    return Content(tuple(articles.values()), introduction, attachments)


def _read_article(name: str, path: Path, written_in: str, language: str) -> Article:
    source = read_text(path)
    relinker = _Relinker()
    markup = _markdown(relinker).convert(source)
    heading = _HEADING.search(markup)
    page = f"pages/{name.removesuffix('.md')}.html"
    folder = posixpath.dirname(f"{language}/{page}")
    return Article(
        page=page,
        language=written_in,
        title=Markup(heading[1]).striptags() if heading else path.stem,
        markup=_HEADING.sub("", markup, count=1),
        links={
            resolve(folder, address): Origin(str(path), _line_of(written, source))
            for written, address in relinker.addresses.items()
        },
    )


def _markdown(relinker: _Relinker) -> Markdown:
    converter = Markdown(extensions=["tables", "sane_lists", "fenced_code", TocExtension(slugify=slugify_unicode)])
    # Protests and answers quote what entrants wrote, so HTML in a page is shown and never obeyed.
    converter.preprocessors.deregister("html_block")
    converter.inlinePatterns.deregister("html")
    converter.treeprocessors.register(relinker, "relink", priority=-1)
    return converter


def _line_of(address: str, source: str) -> int:
    lines = enumerate(source.splitlines(), 1)
    return next((number for number, line in lines if unquote(address) in unquote(line)), 0)
