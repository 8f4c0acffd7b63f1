import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audio_check.speech.spelling import any_call_grammar, call_phrase, exchange_phrase, grammar_of
from audio_check.speech.vocabulary import LANGUAGES, load_vocabulary


def accepts(grammar, language, speech):
    """Whether these words, from first to last, are something that the grammar allows."""
    if not speech:
        return grammar.complete
    return any(
        accepts(grammar.following[word.meaning], language, speech[len(word.text) + 1 :])
        for word in load_vocabulary(language).words
        if f"{speech} ".startswith(f"{word.text} ") and word.meaning in grammar.following
    )


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_letter_and_digit_has_a_word(language):
    assert {word.meaning for word in load_vocabulary(language).words} >= {*string.ascii_uppercase, *string.digits, "/"}


@pytest.mark.parametrize(
    ("call", "language", "speech"),
    [
        ("RA3GZ", "en", "Romeo Alpha three Golf Zulu"),
        ("RA3GZ", "en", "Radio America three Germany Zanzibar"),
        ("RA3GZ", "en", "R A three G Zed"),
        ("DL/RA3GZ/P", "en", "Romeo Alpha three Golf Zulu"),
        ("RV1QXY", "ru", "Роман Жук один Щука Знак Игрек"),
        ("RV1QXY", "ru", "Радио Женя единица Щука мягкий знак Игрек"),
        ("UA9J", "ru", "Ульяна Антон девятка Иван краткий"),
        ("UA9J", "ru", "у а девять жи"),
    ],
)
def test_ways_to_say_a_call(call, language, speech):
    grammar = grammar_of([(call, call_phrase(call))])
    assert accepts(grammar, language, speech)
    assert not accepts(grammar, language, speech.rpartition(" ")[0])


@pytest.mark.parametrize(
    ("exchange", "language", "speech"),
    [
        ("59 007", "en", "five nine zero zero seven"),
        ("59 007", "en", "fifty nine double oh seven"),
        ("59 007", "en", "five nine seven"),
        ("59 214", "en", "five niner two hundred fourteen"),
        ("59 29", "ru", "полста девять двадцать девять"),
        ("12001", "ru", "двенадцать ноль ноль единица"),
        ("001 KO73", "ru", "ноль один Киловатт Ольга семьдесят три"),
    ],
)
def test_ways_to_say_an_exchange(exchange, language, speech):
    assert accepts(grammar_of([(exchange, exchange_phrase(exchange.split()))]), language, speech)


def test_another_number_is_not_accepted():
    assert not accepts(grammar_of([("", exchange_phrase(["59", "017"]))]), "en", "five nine zero seventy")


@pytest.mark.parametrize(
    ("text", "is_call"),
    [("R3A", True), ("UA3AZZ", True), ("9A1A", True), ("S51A", True), ("UA3", False), ("599", False)],
)
def test_the_shape_of_any_call(text, is_call):
    speech = " ".join(load_vocabulary("en").words_for(character)[0].text for character in text)
    assert accepts(any_call_grammar(), "en", speech) is is_call


@given(st.text(string.printable + "Жё²", max_size=60))
def test_any_text_from_a_log_gives_a_grammar_that_needs_some_word(text):
    assert not grammar_of([(text, call_phrase(text)), (text, exchange_phrase(text.split()))]).complete
