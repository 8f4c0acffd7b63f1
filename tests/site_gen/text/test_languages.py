import re
from pathlib import Path

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.frontend import parse_mapping_cfg
from babel.messages.pofile import read_po

from log_check.problems import JudgingError
from site_gen.text.country_names import country_name
from site_gen.text.language import Language
from site_gen.theme import Theme
from tests.site_gen.contest import publish
from tests.site_gen.reading import page_text, pdf_text

ROOT = Path(__file__).parents[3]
TRANSLATIONS = ROOT / "templates/translations"
GERMAN = """
msgid "Provisional results"
msgstr "Vorläufige Ergebnisse"

msgid "Fictional Cup"
msgstr "Erfundener Pokal"

msgid "log"
msgid_plural "logs"
msgstr[0] "Logbuch"
msgstr[1] "Logbücher"
"""


def forms(message):
    return (message,) if isinstance(message, str) else message


def test_the_russian_catalogue_has_every_phrase_and_no_other():
    with (TRANSLATIONS / "babel.cfg").open(encoding="utf-8") as mapping:
        methods, options = parse_mapping_cfg(mapping)
    extracted = extract_from_dir(ROOT, methods, options, keywords={**DEFAULT_KEYWORDS, "mark": None})
    with (TRANSLATIONS / "ru.po").open("rb") as file:
        messages = [message for message in read_po(file) if message.id]
    assert {forms(message.id) for message in messages} == {forms(found[2]) for found in extracted}
    for message in messages:
        assert len(forms(message.string)) == (3 if message.pluralizable else 1)
        for translation in forms(message.string):
            assert re.search("[а-яА-Я№]", translation), message.id
            assert set(re.findall(r"%\(\w+", translation)) == set(re.findall(r"%\(\w+", forms(message.id)[0]))


@pytest.mark.parametrize(
    ("count", "phrase"), [(1, "1 связь"), (3, "3 связи"), (11, "11 связей"), (1021, "1\xa0021 связь")]
)
def test_russian_plurals(count, phrase):
    assert Language("ru", Theme()).ngettext("%(count)s QSO", "%(count)s QSOs", count) == phrase


@pytest.mark.parametrize(
    ("code", "last", "days"),
    [
        ("ru", "2017-01-31", "31 января 2017 г."),
        ("ru", "2017-02-01", "31 января — 1 февраля 2017 г."),
        ("en", "2018-01-01", "31 January 2017 – 1 January 2018"),
    ],
)
def test_dates(code, last, days):
    assert Language(code, Theme()).days("2017-01-31 15:00", f"{last} 09:59").split() == days.split()


def test_percentages_are_rounded():
    assert [Language(code, Theme()).percent(100 * 842 / 986) for code in ("en", "ru")] == ["85.4%", "85,4\xa0%"]


@pytest.mark.parametrize(
    ("english", "russian"),
    [("Estonia", "Эстония"), ("Fed. Rep. of Germany", "Германия"), ("Wales", "Уэльс"), ("Market Reef", "Market Reef")],
)
def test_countries(english, russian):
    assert country_name(english, Language("ru", Theme())) == russian
    assert country_name(english, Language("en", Theme())) == english


def test_another_language_needs_only_a_catalogue_and_a_content_folder(tmp_path):
    files = {"templates/translations/de.po": GERMAN, "content/de/checking.md": "# Auswertung\n\nSo prüfen wir."}
    site = publish(tmp_path, files=files, languages=["de", "en"])
    text = page_text(site / "index.html")
    for phrase in ("Erfundener Pokal", "Vorläufige Ergebnisse", "5 Logbücher", "Januar 2017", "1.200", "Auswertung"):
        assert phrase in text
    assert "All standings" in text  # what is not translated yet stays English
    assert "erfundenerpokal" in pdf_text(site / "de/certificates/soab-RL3A.pdf")


def test_a_committees_catalogue_changes_only_its_own_phrases(tmp_path):
    folder = tmp_path / "templates/translations"
    folder.mkdir(parents=True)
    (folder / "ru.po").write_text('msgid "Dupe"\nmsgstr "Дубль"\n', encoding="utf-16")
    language = Language("ru", Theme(tmp_path))
    assert (language.gettext("Dupe"), language.gettext("Score")) == ("Дубль", "Результат")


@pytest.mark.parametrize(
    ("code", "catalogue", "message"),
    [
        ("de", None, "de needs the catalogue templates/translations/de.po"),
        ("qq", "", "no language has the code qq"),
        ("de", '\nmsgid "Place %(place)s"\nmsgstr "Platz %(platz)s"', r"de\.po:2: the translation has %\(platz\)s"),
        ("de", 'msgid "Dupe"\nmsgstr "Doppelt"\nnonsense\n', r"de\.po:3: this line is not in the PO format"),
    ],
)
def test_a_fault_in_a_language_is_named(tmp_path, code, catalogue, message):
    files = {} if catalogue is None else {f"templates/translations/{code}.po": catalogue}
    with pytest.raises(JudgingError, match=message):
        publish(tmp_path, files=files, languages=[code])
