"""One language of the site: its catalogue, numbers and dates."""

import gettext
import io
import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from babel import Locale, UnknownLocaleError, dates, numbers
from babel.messages import Catalog, mofile, pofile

from log_check.problems import JudgingError, Text, error, raise_if_any, tr
from log_check.standard_reasons import in_each_language
from site_gen.theme import Theme, read_text

# The English texts are British, so their dates are too.
_LOCALES = {"en": "en-GB"}
_CATALOGUE = "templates/translations/{}.po"
_PLACEHOLDER = re.compile(r"%%|%\(\w+\)s|%")


class Language:
    def __init__(self, code: str, theme: Theme, *catalogues: Path) -> None:
        """`catalogues` go before the theme's."""
        self.code = code
        self.locale = _locale(code)
        self.name = language_name(code)
        self.translations = _translations(code, theme, catalogues)
        self.decimal_symbol = numbers.get_decimal_symbol(self.locale)
        self._group_symbol = numbers.get_group_symbol(self.locale)

    def gettext(self, message: str, **values: object) -> str:
        return self.translations.gettext(message) % values

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        return self.translations.ngettext(singular, plural, count) % {"count": self.number(count)}

    def text(self, text: Text | None) -> str:
        """A phrase from the rules or the settings. One that lacks this language is looked up by its English."""
        if not text or not (text.get(self.code) or text["en"]):
            return ""
        return text.get(self.code) or self.translations.gettext(text["en"])

    def reason(self, written: str) -> str:
        """A ruling's reason: in this language if it is a standard one, and else in the judge's own words."""
        known = in_each_language(written)
        return self.text(known) if len(known) > 1 else written

    def number(self, value: int) -> str:
        return f"{value:,}".replace(",", self._group_symbol).replace("-", "−")

    def signed(self, value: int) -> str:
        return ("+" if value > 0 else "") + self.number(value)

    def percent(self, value: float, decimals: int = 1) -> str:
        share = round(Decimal(value), decimals) / 100
        return numbers.format_percent(share, locale=self.locale, decimal_quantization=False)

    def days(self, first_time: str, last_time: str) -> str:
        """`14–15 January 2017`, from two times as the results write them."""
        first, last = date.fromisoformat(first_time[:10]), date.fromisoformat(last_time[:10])
        if first == last:
            return dates.format_date(first, "long", locale=self.locale)
        # Locales give their patterns for a span of days with the month's short name only.
        differing = "y" if first.year != last.year else "M" if first.month != last.month else "d"
        patterns = self.locale.interval_formats["yMMMd"][differing]
        return "".join(
            dates.format_date(day, re.sub("M{3,}", "MMMM", pattern), locale=self.locale)
            for day, pattern in zip((first, last), patterns, strict=True)
        )

    def moment(self, time: str) -> str:
        return f"{self.days(time, time)}, {time[11:]}"


def language_name(code: str) -> str:
    """What a language calls itself."""
    name = _locale(code).get_language_name() or code
    return name[0].upper() + name[1:]


def is_translated(code: str, theme: Theme) -> bool:
    return code == "en" or bool(theme.layers(_CATALOGUE.format(code)))


def _locale(code: str) -> Locale:
    try:
        return Locale.parse(_LOCALES.get(code, code), sep="-")
    except (UnknownLocaleError, ValueError):
        raise JudgingError.at("contest.toml", tr("languages: no language has the code %(code)s", code=code)) from None


def _translations(code: str, theme: Theme, first: Sequence[Path]) -> gettext.NullTranslations:
    """The committee's catalogue lies over ours phrase by phrase, so it may hold just the phrases that it changes."""
    name = _CATALOGUE.format(code)
    if not is_translated(code, theme):
        raise JudgingError.at(
            "contest.toml",
            tr("languages: %(code)s needs the catalogue %(name)s in the contest folder", code=code, name=name),
        )
    translations = gettext.NullTranslations()
    for path in (*first, *theme.layers(name)):
        compiled = io.BytesIO()
        mofile.write_mo(compiled, _read_catalogue(path, code))
        compiled.seek(0)
        translations.add_fallback(gettext.GNUTranslations(compiled))
    return translations


def _read_catalogue(path: Path, code: str) -> Catalog:
    try:
        catalogue = pofile.read_po(io.StringIO(read_text(path)), locale=_locale(code), abort_invalid=True)
    except pofile.PoFileError as fault:
        raise JudgingError.at(path, tr("this line is not in the PO format"), fault.lineno + 1) from None
    catalogue.charset = "utf-8"
    raise_if_any(
        error(
            str(path),
            message.lineno or 0,
            tr("the translation has %(stray)s, which its English text does not", stray=stray),
        )
        for message in catalogue
        if message.id
        for stray in sorted(_placeholders(message.string) - _placeholders(message.id) - {"%%"})
    )
    return catalogue


def _placeholders(forms: object) -> set[str]:
    return set(_PLACEHOLDER.findall(str(forms)))
