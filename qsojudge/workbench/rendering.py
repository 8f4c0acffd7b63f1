"""The workbench's pages in one language: the site's design and wording, with the program's catalogue on top."""

from functools import cache

import jinja2

from log_check.audio_records import format_position
from log_check.records import format_minute
from log_check.translations import catalogues_of
from site_gen.pages.rendering import new_environment
from site_gen.text.language import Language
from site_gen.theme import Theme

LANGUAGES = ("ru", "en")
# A contest's own templates are for its site. Nothing from a contest folder runs in these pages.
[TEMPLATES] = Theme().layers("templates")


@cache
def language_of(code: str) -> Language:
    return Language(code, Theme(), *catalogues_of(code))


@cache
def environment_of(code: str) -> jinja2.Environment:
    language = language_of(code)
    environment = new_environment(jinja2.FileSystemLoader(TEMPLATES), language)
    environment.filters.update(position=format_position, minute=format_minute)
    environment.globals.update(language=language)
    return environment


def compile_templates(code: str) -> None:
    """Ahead of time, so that a page is as quick the first time as later."""
    for path in TEMPLATES.glob("workbench/*.jinja"):
        environment_of(code).get_template(f"workbench/{path.name}")
