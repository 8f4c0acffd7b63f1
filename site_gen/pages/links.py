"""Checks that every link of a built folder leads somewhere, and that nothing is loaded from another host."""

import html
import posixpath
import re
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from msgspec import Struct

from log_check.problems import Problem, error, tr

# Text is escaped on every page, so a bare "<" opens a real tag. An HTML parser would take longer than the build.
_ADDRESS = re.compile(r'<(\w+) [^<>]*?(?<![\w-])(?:href|src|action)="([^"]*)"')
_OTHER_HOST = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]*:|//")


class Target(Struct, frozen=True, order=True):
    path: str  # inside the built folder; for a picture or script on another host, its whole address
    fragment: str = ""


class Origin(Struct, frozen=True):
    file: str
    line: int = 0


Links = dict[Target, Origin]
"""The first place that links to each target."""


def is_external(address: str) -> bool:
    return _OTHER_HOST.match(address) is not None


@lru_cache(maxsize=1 << 14)
def resolve(folder: str, address: str) -> Target:
    if is_external(address):
        return Target(address)
    path, _, fragment = address.partition("#")
    return Target(posixpath.normpath(posixpath.join(folder, unquote(path.partition("?")[0]))), unquote(fragment))


def find_links(page: str, markup: str) -> Links:
    folder, name = posixpath.split(page)
    origin = Origin(page)
    links: Links = {}
    for tag, written in set(_ADDRESS.findall(markup)):
        address = html.unescape(written)
        if address.startswith("#"):
            if address != "#" and f'id="{unquote(address[1:])}"' not in markup:
                links[resolve(folder, name + address)] = origin
        elif not address.startswith("data:") and (tag != "a" or not is_external(address)):
            links[resolve(folder, address)] = origin
    return links


def broken_links(dest: Path, links: Links) -> list[Problem]:
    """Names are compared letter for letter: a web server tells Rules.pdf from rules.pdf, though Windows does not."""
    files = {path.relative_to(dest).as_posix() for path in dest.rglob("*") if path.is_file()}
    problems = []
    for target, origin in sorted(links.items(), key=lambda link: link[0]):
        if is_external(target.path):
            message = tr("%(path)s would be loaded from another host; put the file beside this one", path=target.path)
        elif target.path not in files:
            message = tr("the link to %(path)s leads nowhere", path=target.path)
        elif target.fragment and not _has_anchor(dest / target.path, target.fragment):
            message = tr("%(path)s has no heading #%(fragment)s", path=target.path, fragment=target.fragment)
        else:
            continue
        problems.append(error(origin.file, origin.line, message))
    return problems


def _has_anchor(path: Path, fragment: str) -> bool:
    return path.suffix != ".html" or f'id="{fragment}"'.encode() in path.read_bytes()
