"""The workbench's pages in one language: the site's design and wording, with a catalogue of its own on top."""

import gettext
import io
from functools import cache

import jinja2
from babel.messages import mofile, pofile

from log_check.audio_records import format_position
from site_gen.pages.rendering import new_environment
from site_gen.text.language import Language
from site_gen.theme import Theme

LANGUAGES = ("ru", "en")
# A contest's own templates are for its site. Nothing from a contest folder runs in these pages.
[TEMPLATES] = Theme().layers("templates")
CATALOGUES = TEMPLATES / "workbench" / "translations"


@cache
def language_of(code: str) -> Language:
    language = Language(code, Theme())
    if (path := CATALOGUES / f"{code}.po").is_file():
        compiled = io.BytesIO()
        with path.open("rb") as catalogue:
            mofile.write_mo(compiled, pofile.read_po(catalogue))
        own = gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))
        own.add_fallback(language.translations)
        language.translations = own
    return language


@cache
def environment_of(code: str) -> jinja2.Environment:
    language = language_of(code)
    environment = new_environment(jinja2.FileSystemLoader(TEMPLATES), language)
    environment.filters.update(position=format_position)
    environment.globals.update(language=language)
    return environment


def compile_templates(code: str) -> None:
    """Ahead of time, so that a page is as quick the first time as later."""
    for path in CATALOGUES.parent.glob("*.jinja"):
        environment_of(code).get_template(f"workbench/{path.name}")
