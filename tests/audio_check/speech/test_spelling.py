import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audio_check.speech.words.calls import call_phrase, calls_in
from audio_check.speech.words.phrases import WORD, Phrases, is_heard
from audio_check.speech.words.spelling import call_ways, exchange_ways, number_ways, written
from audio_check.speech.words.vocabulary import LANGUAGES, MEANINGS, load_vocabulary
from tests.audio_check.speech.scripts import words


def meanings(language, speech):
    known = {word.text: word.meaning for word in load_vocabulary(language).words}
    return tuple(known[word.replace("_", " ")] for word in speech.split())


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_letter_and_digit_has_a_word(language):
    assert {word.meaning for word in load_vocabulary(language).words} >= {*string.ascii_uppercase, *string.digits, "/"}


@pytest.mark.parametrize(
    ("call", "language", "speech"),
    [
        ("RA3GZ", "en", "Radio America three Germany Zanzibar"),
        ("DL/RA3GZ/P", "en", "R A three G Zed"),
        ("RV1QXY", "ru", "Радио Женя единица Щука мягкий_знак Игрек"),
        ("UN0HXJ", "ru", "Униформа Ноябрь нуль Отель Рентген Джульетта"),
        ("R150SP", "ru", "Роман сто пятьдесят Сергей Павел"),
    ],
)
def test_ways_to_say_a_call(call, language, speech):
    assert meanings(language, speech) in call_ways(call)


@pytest.mark.parametrize(
    ("exchange", "language", "speech"),
    [
        ("59 007", "en", "five nine zero zero seven"),
        ("59 007", "en", "fifty nine double_oh seven"),
        ("59 007", "en", "five nine seven"),
        ("59 214", "en", "five niner two_hundred fourteen"),
        ("59 29", "ru", "полста девять двадцать девять"),
        ("12001", "ru", "двенадцать ноль ноль единица"),
        ("001 KO73", "ru", "ноль один Киловатт Ольга семьдесят три"),
    ],
)
def test_ways_to_say_an_exchange(exchange, language, speech):
    assert meanings(language, speech) in exchange_ways(exchange.split())


@given(st.integers(1, 9999))
def test_every_way_of_a_number_is_written_as_that_number(number):
    assert {written(way) for way in number_ways(str(number))[:2]} == {str(number)}


@given(st.text(string.printable + "Жё²", max_size=60))
def test_any_text_from_a_log_can_be_looked_for(text):
    ways = call_ways(text) + exchange_ways(text.split())
    assert all(way and set(way) <= set(MEANINGS) for way in ways)
    assert not is_heard(Phrases([ways]).within(words("_ _ _")))


@pytest.mark.parametrize("said", ["RL~AB", "RL_AB", "RLAB", "RL3A_B", "RL5AB"])
def test_one_odd_word_costs_about_one_letter(said):
    whole, spoiled = (call_phrase("RL3AB").within(words(f"CQ {text} 59")) for text in ("RL3AB", said))
    assert (whole.first, whole.end) == (1, 6) and whole.deficit == pytest.approx(0, abs=0.1)
    assert whole.evidence - 2.2 * WORD < spoiled.evidence < whole.evidence


@pytest.mark.parametrize(
    ("said", "calls"),
    [("UA3A UA3A", ["UA3A", "UA3A"]), ("CQ 9A1A", ["9A1A"]), ("S51A 59001", ["S51A"]), ("59001 KO85", []), ("UA3", [])],
)
def test_calls_are_read_with_no_log(said, calls):
    assert [call.text for call in calls_in(words(said))] == calls
