import pytest

from site_gen.text.transliteration import in_latin
from tests.site_gen.contest import publish
from tests.site_gen.reading import csv_rows, files_that_say, page_text, pdf_text, squeezed


@pytest.mark.parametrize(
    ("name", "latin"),
    [
        ("Елена Васильева", "Yelena Vasilyeva"),
        ("Ильин Дмитрий Юрьевич", "Ilyin Dmitry Yuryevich"),
        ("Горбачёв Пётр, Белый Сергей", "Gorbachev Pyotr, Bely Sergey"),
        ("ЩУКИН А.Я.", "SHCHUKIN A.Ya."),
        ("Римский-Корсаков", "Rimsky-Korsakov"),
        ("Їжак Євген, Ђорђевић, Қасым", "Yizhak Yevgen, Djordjevic, Qasym"),
        ("Kärt Õunapuu и Ян", "Kärt Õunapuu i Yan"),
    ],
)
def test_spelling(name, latin):
    assert in_latin(name) == latin


@pytest.mark.parametrize("page", ["stations/UA3AZZ.html", "standings/soab.html", "logs.html"])
def test_english_pages_give_both_forms(site, page):
    assert "Ivanov Ivan Ivanovich (Иванов Иван Иванович)" in page_text(site / "en" / page)


@pytest.mark.parametrize(
    ("award", "names"),
    [
        ("soab-RL3A", ["Smirnov Semyon Semyonovich", "Смирнов Семён Семёнович"]),
        ("most-RK4P", ["Petrov Pyotr Petrovich (Петров Пётр Петрович), RA4PAA"]),
        ("most-RK4P-1", ["Sidorova Anna Ilyinichna", "Сидорова Анна Ильинична"]),
    ],
)
def test_english_certificates_give_both_forms(site, award, names):
    text = pdf_text(site / f"en/certificates/{award}.pdf")
    assert [name for name in names if squeezed(name) not in text] == []


def test_downloads_gain_a_last_column_and_the_search_finds_either_form(site):
    headings, first, _, foreign = csv_rows(site / "en/standings/soab.csv")
    assert (headings[-1], first[-1], foreign[-1]) == ("Name in Latin letters", "Smirnov Semyon Semyonovich", "")
    assert "en/search-index.js" in files_that_say(site, "Smirnov")


def test_russian_pages_have_no_latin_form(site):
    assert files_that_say(site / "ru", "Smirnov") == []


def test_hidden_names_are_hidden_in_latin_too(tmp_path):
    assert files_that_say(publish(tmp_path, hide_names=True, languages=["en"]), "Smirnov") == []
