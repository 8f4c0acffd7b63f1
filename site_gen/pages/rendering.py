"""Renders Jinja templates into a folder, in one language, and remembers where the pages link."""

import traceback
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket
from markupsafe import Markup

from log_check.problems import JudgingError, tr
from site_gen.lookup import Lookup
from site_gen.pages.comparison import compare
from site_gen.pages.links import Links, find_links
from site_gen.pages.ornament import morse, readable
from site_gen.settings import SiteSettings
from site_gen.text.language import Language, language_name
from site_gen.text.wording import Wording
from site_gen.theme import Theme, read_text, write_file


class _Loader(jinja2.BaseLoader):
    """`default/NAME` is always the program's own template, so that an override can extend what it replaces."""

    def __init__(self, theme: Theme) -> None:
        self._theme = theme

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, Callable[[], bool]]:
        theme = Theme() if template.startswith("default/") else self._theme
        paths = theme.layers(f"templates/{template.removeprefix('default/')}")
        if not paths:
            raise jinja2.TemplateNotFound(template, f"there is no template {template}")
        return read_text(paths[0]), str(paths[0]), lambda: True


class _CompiledTemplates(jinja2.BytecodeCache):
    """Shared by the languages, since compiling the templates takes longer than rendering a small contest."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._code.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _CompiledTemplates()


class Pages:
    def __init__(self, theme: Theme, settings: SiteSettings, language: Language, dest: Path) -> None:
        self.language = language
        self.links: Links = {}
        self._dest = dest
        self._is_first_language = language.code == settings.languages[0]
        self._environment = _environment(theme, language)
        self.share(
            settings=settings,
            language=language,
            languages={code: language_name(code) for code in settings.languages},
            colour=readable(settings.colour),
            logo=None,
        )

    def share(self, **values: object) -> None:
        """Give every template these values."""
        self._environment.globals.update(values)

    def share_contest(self, lookup: Lookup, logo: str | None) -> None:
        self.share(
            lookup=lookup,
            results=lookup.results,
            contest=lookup.contest,
            wording=Wording(self.language, lookup),
            logo=logo,
            compare=compare,
        )

    def write(self, page: str, template: str, **values: object) -> None:
        """`page` is a path inside the language's folder. The first language's front page is the root's too."""
        self._render(f"{self.language.code}/{page}", page, template, values)
        if page == "index.html" and self._is_first_language:
            self._render(page, page, template, values)

    def save(self, name: str, data: bytes) -> None:
        write_file(self._dest, f"{self.language.code}/{name}", data)

    def _render(self, path: str, page: str, template: str, values: dict[str, object]) -> None:
        root = "../" * path.count("/")
        home = f"{root}{self.language.code}/"
        try:
            markup = self._environment.get_template(template).render(values, page=page, root=root, home=home)
        except (jinja2.TemplateError, TypeError, ValueError, LookupError, ArithmeticError) as fault:
            raise _template_error(template, fault) from fault
        self.links.update(find_links(path, markup))
        write_file(self._dest, path, markup.encode())


def copy_assets(theme: Theme, settings: SiteSettings, dest: Path, folders: Sequence[str] = ()) -> str | None:
    """Returns the logo's name among the assets."""
    for folder in ("templates/assets", *folders):
        theme.copy(folder, dest / "assets")
    return theme.copy_picture(settings.logo, dest / "assets", "logo") if settings.logo else None


def new_environment(loader: jinja2.BaseLoader, language: Language) -> jinja2.Environment:
    """What every page needs, on the site or in the workbench: escaping, translations and the language's filters."""
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        extensions=["jinja2.ext.i18n"],
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.install_gettext_translations(language.translations, newstyle=True)  # type: ignore[attr-defined]
    environment.filters.update(
        text=language.text,
        reason=language.reason,
        number=language.number,
        signed=language.signed,
        percent=language.percent,
        morse=morse,
    )
    return environment


def _environment(theme: Theme, language: Language) -> jinja2.Environment:
    environment = new_environment(_Loader(theme), language)
    environment.bytecode_cache = _COMPILED
    environment.policies["ext.i18n.trimmed"] = True
    # The same as the extension's own `_`, but with a memory, which counts in a report of a thousand QSOs.
    phrase = cache(lambda message: Markup(language.translations.gettext(message)))
    plain = cache(lambda message: phrase(message) % {})
    environment.globals["_"] = lambda message, **values: phrase(message) % values if values else plain(message)
    return environment


def _template_error(template: str, fault: Exception) -> JudgingError:
    """Jinja rewrites the traceback so that its frames are the templates' own lines."""
    frames = [frame for frame in traceback.extract_tb(fault.__traceback__) if frame.filename.endswith(".html")]
    file, line = (frames[-1].filename, frames[-1].lineno or 0) if frames else (template, 0)
    return JudgingError.at(file, tr("a mistake in the template: %(fault)s", fault=fault), line)
