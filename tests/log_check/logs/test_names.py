"""Everybody here is fictional."""

import pytest

from log_check.names import split_name
from tests.log_check.contests import cup


@pytest.mark.parametrize(
    "name",
    [
        "Иванов Иван Иванович",
        "ИВАНОВ ИВАН",
        "иван иванов",
        "Мкртчян А. Г.",
        "А.С. Вымышленный",
        "Иванов, Иван, Иванович",
        "Римский-Вымышленный Пётр",
        "Мамедов Али Гасан оглы",
        "Ким Ян",
        "Ли Мин Хо",
        "Иванов Иван, Петрова Анна Ильинична",
        "Иванов Иван и Петрова Анна",
        "Jan van der Berg",
        "Sean O'Example Jr.",
        "José María Núñez García",
        "Smith, John",
        "John Doe & Mary Roe",
        "Fictional entrant",
        "Радиоклуб «Эфир»",
        "Школа № 5",
        "Коллективная радиостанция RK3AZZ",
        "Example Valley Radio Club",
        "Radio Club of Examplia",
    ],
)
def test_a_name_is_published_whole(name):
    assert split_name(name) == (name, "")


@pytest.mark.parametrize("name", ["Иванов Иван", "Иванова Анна Ильинична", "John Doe"])
@pytest.mark.parametrize(
    "form",
    [
        "{} 12.03.2009г.р.",
        "{}12.03.2009",
        "12.03.2009 {}",
        "{} (2009)",
        "{}, 14 лет, 5 мая 2002 года",
        "{} четырнадцать лет",
        "{} род. 5 мая",
        "{}, born May 5th",
        "{} May 5 2009",
        "{} age 14",
        "{} - 14 y.o.",
        "{}, 000000 Радиоград, ул. Антенная 5 кв. 12",
        "{} г.Радиоград",
        "{}, Нижний Радиоград",
        "{} Радиоград Антенная 5-12",
        "{} Антенная улица 5",
        "{}, Карла Маркина 5",
        "{}, Антенная улица",
        "{}, 12 Aerial Street",
        "{} Aerial Street 12",
        "{} ученик 7 класса",
        "{}, школа №5, 7Б",
        "{} ivan@example.org",
        "{} <ivan@example.org>",
        "{} @ivan2009",
        "{} vk.com/ivan",
        "{} www.example.org",
        "{} тел.+7(900)000-00-00",
        "{} / Радиоград",
    ],
)
def test_all_else_is_left_out(name, form):
    split = split_name(form.format(name))
    assert split.name == name
    assert split.left_out


@pytest.mark.parametrize(
    "text", ["ул. Антенная 5", "Антенная улица 5", "г. Радиоград, Антенная 5", "ivan@example.org", "14 лет"]
)
def test_a_text_with_no_name_gives_none(text):
    assert split_name(text).name == ""


def test_each_of_several_people_loses_their_year():
    assert split_name("Иванов Иван 2009, Петрова Анна (2010)").name == "Иванов Иван, Петрова Анна"


def test_the_panel_is_told_what_was_left_out_and_can_overrule_it():
    contest = cup().station("UA3AAA", None, "NAME: Иванов Иван, 14 лет").work("UA3AAA", "1500", "RK3BB")
    [note] = contest.judge().entry("UA3AAA").notes
    assert ("without “14 лет”" in note.message["en"], note.public) == (True, False)
    entry = contest.judge(entrants="call,public_name\nUA3AAA,Иван из 7Б").entry("UA3AAA")
    assert (entry.public_name, entry.notes) == ("Иван из 7Б", ())
