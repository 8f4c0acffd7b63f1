"""What a phone operator says in place of each word that a telegraphist would send."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

from audio_check.simulation.voices.synthesis import Voice
from audio_check.speech.words.spelling import number_ways, pieces_of
from audio_check.speech.words.vocabulary import load_vocabulary

FIELD = "#"  # marks a value of the exchange, so that a serial 73 is not taken for a greeting
QUOTED = "~"  # marks a word that is said as it stands

# The abbreviations, the word that a recorded speaker may have for them, and their wordings in English and Russian.
# Some of those are on purpose unknown to the listener's vocabulary.
_TALK = (
    ("CQ WSEM", "cq", "CQ|CQ CQ|CQ contest", "всем|всем всем|общий вызов"),
    ("TEST", "contest", "contest", "контест|тест|приём"),
    ("QRZ", "", "Q R Zed", "кто ещё|на приёме"),
    ("DE", "", "this is|from|here is", "здесь|я|это"),
    ("K", "", "over|listening|standing by", "приём|слушаю"),
    ("TU EE", "thanks", "thanks|thank you|thanks good luck|thanks, see you later", "спасибо|спасибо удачи|до встречи"),
    ("73", "73", "seventy three|bye bye", "семьдесят три|до свидания"),
    ("R CFM QSL OK", "roger", "roger|Q S L|okay|got it", "принял|принято|всё понятно|да"),
    ("GM", "", "good morning|hello|good afternoon", "доброе утро|здравствуйте"),
    ("UR", "", "you are|your|please copy", "вам|примите|для вас"),
    ("NR", "number", "number|your number", "номер|ваш номер"),
    ("AGN ?", "again", "again|again please|say again", "повторите|ещё раз|ещё раз пожалуйста"),
    ("QSO DUPE", "", "sorry we", "извините мы"),
    ("B4 NIL", "nil", "worked before|are in the log", "уже работали|уже были"),
    ("QRL QSY", "", "the frequency is in use", "частота занята"),
    ("PSE", "", "please", "пожалуйста"),
)
_WORDINGS = {word: (recorded, *spoken) for words, recorded, *spoken in _TALK for word in words.split()}
_SENSES = {"CQ": "CQ", "WSEM": "CQ", "TEST": "CQ", "QRZ": "CQ", "TU": "TU", "EE": "TU"}
_ODD_WORDS = {
    "en": ("apple", "banana", "Chicago", "doctor", "Monday", "orange", "pepper", "river", "tiger", "window"),
    "ru": ("арбуз", "берёза", "дорога", "корова", "молоко", "облако", "погода", "ракета", "собака", "улица"),
}
_USUAL_SHARE, _USUAL_NUMBER_SHARE = 0.5, 0.7  # of the first word in a list; numbers have fewer other names
_WHIM_SHARE = 0.12  # of the letters, for which an operator leaves the word that he is used to
_ODD_SHARE = 0.008  # of the letters, for which an operator says a word that is in no alphabet
_NAMING_SHARE = 0.06  # of the operators, who give letters their plain names

_Choice = TypeVar("_Choice")


def words_for(text: str, voice: Voice, habit: int, chance: Random) -> list[tuple[str, str]]:
    """Each with its meaning, which is "" for other talk. `habit` sets the words that this operator is used to."""
    words = []
    for token in text.replace("?", " ?").split():
        if token.startswith(QUOTED):
            words.append((token.removeprefix(QUOTED), ""))
        elif token in _WORDINGS:
            recorded, english, russian = _WORDINGS[token]
            wordings = (russian if voice.language == "ru" else english).split("|")
            said = recorded if voice.engine == "recorded" else _pick(wordings, _USUAL_SHARE, chance)
            words.append((said, _SENSES.get(token, "")))
        else:
            words += [_word(meaning, voice, habit, chance) for meaning in _meanings(token, voice, habit, chance)]
    if voice.engine == "recorded":
        at_a_loss = [("thanks", "TU")] if voice.has("thanks") else [("7", "7"), ("3", "3")]
        return [word for word in words if voice.has(word[0])] or at_a_loss
    return words or words_for("TU", voice, habit, chance)


def _meanings(token: str, voice: Voice, habit: int, chance: Random) -> list[str]:
    def can_say(meaning: str) -> bool:
        is_word = bool(load_vocabulary(voice.language).words_for(meaning))
        return is_word and (voice.engine != "recorded" or voice.has(meaning))

    meanings: list[str] = []
    for piece in pieces_of(token):
        ways = [way for way in number_ways(piece) if all(map(can_say, way))] if piece.isdigit() else [(piece,)]
        style = chance if chance.random() < _WHIM_SHARE else Random(f"{habit} {len(piece)} {piece == '59'}")
        meanings += _pick(ways or [tuple(piece)], _USUAL_SHARE, style)
    return meanings


def _word(meaning: str, voice: Voice, habit: int, chance: Random) -> tuple[str, str]:
    if voice.engine == "recorded":
        return meaning, meaning
    if meaning.isalpha() and chance.random() < _ODD_SHARE:
        return chance.choice(_ODD_WORDS[voice.language]), ""
    known, by_name = load_vocabulary(voice.language).words_for(meaning), Random(habit).random() < _NAMING_SHARE
    words = [word.text for word in known if (word.kind == "name") == by_name] or [word.text for word in known]
    style = chance if chance.random() < _WHIM_SHARE else Random(f"{habit} {meaning}")
    return _pick(words, _USUAL_NUMBER_SHARE if meaning.isdigit() else _USUAL_SHARE, style), meaning


def _pick(choices: Sequence[_Choice], usual_share: float, chance: Random) -> _Choice:
    """The first is the usual one, and the second the usual alternative."""
    if len(choices) == 1 or chance.random() < usual_share:
        return choices[0]
    return choices[1] if chance.random() < _USUAL_SHARE else chance.choice(choices[1:])
