"""A judgement as the judges get it: its reason in words, which say only what was plainly heard, and its place."""

from collections.abc import Sequence

from msgspec.structs import replace

from audio_check.decision.observations import Facts, Observations, Pairing
from audio_check.decision.reasons import Judgement, Reason
from audio_check.outcome import unplaced
from log_check.audio_records import AudioQso, HeardTurn
from log_check.problems import Text, both
from log_check.records import Qso

_MAX_HEARD = 400  # letters: a few lines of the listening desk
_SUREST = 0.999  # the calibration can be measured no further

NOTHING_RECEIVED = both(
    "The recording holds the station's own signal and hardly any correspondent. It must hold all that was received.",
    "На записи есть сигнал самой станции, но почти нет корреспондентов. Записано должно быть всё принятое.",
)
_SENTENCES = {
    Reason.ELSEWHERE: both(
        "The QSO is on the recording, but far from its logged time.",
        "Связь есть на записи, но далеко от времени в отчёте.",
    ),
    Reason.UNANSWERED: both(
        "The station sent its exchange, but the correspondent is not clearly heard, as the rules require.",
        "Станция передала контрольный номер, но корреспондент не слышен отчётливо, как требует положение.",
    ),
    Reason.INTERRUPTED: both(
        "The recording is damaged or jumps at that time.", "В это время запись повреждена или в ней есть разрыв."
    ),
    Reason.UNFAMILIAR: both(
        "The QSO was not heard, but the station's own signal is too poor or unusual on this recording to be sure.",
        "Связь не услышана, но собственный сигнал станции на этой записи слишком плох или необычен для уверенности.",
    ),
    Reason.NO_EXCHANGE: both(
        "The station sent this call, but no exchange was heard after it.",
        "Станция передала этот позывной, но контрольный номер после него не слышен.",
    ),
    Reason.ONE_SIDED: both(
        "The correspondent gave an exchange that may have been for the station, whose own was not heard.",
        "Корреспондент передал контрольный номер, возможно, этой станции, но её номер не слышен.",
    ),
    Reason.AT_EDGE: both(
        "The file begins or ends during what may be this QSO.",
        "Файл начинается или кончается, возможно, во время этой связи.",
    ),
    Reason.UNSETTLED: both(
        "The QSO was not heard, but the recording does not rule it out.",
        "Связь не услышана, но запись её не исключает.",
    ),
    Reason.NOT_WORKED: both(
        "The call was heard, but the station did not work it.", "Позывной слышен, но станция не провела с ним связь."
    ),
    Reason.ABSENT: both("The QSO is not on the recording at that time.", "В это время такой связи на записи нет."),
    Reason.MAY_BE_OWN: both(
        "An exchange was sent at that time, but the station's own signal could not be told from the received ones.",
        "В это время передан контрольный номер, но собственный сигнал станции не удалось отличить от принимаемых.",
    ),
    Reason.GARBLED: both(
        "The station sent something at that time that could not be read.",
        "В это время станция передала что-то, что не удалось разобрать.",
    ),
}


def explain(judgement: Judgement, observed: Observations) -> AudioQso:
    qso, place = judgement.qso, judgement.place
    if not isinstance(place, Pairing):
        result = _with_turns(judgement, _SENTENCES[judgement.reason], observed.turns(qso, *place))
        return replace(result, start_s=round(place[1], 1), end_s=round(place[2], 1))
    dialogue = place.dialogue()
    result = _with_turns(judgement, _sentence(judgement, place), dialogue.turns)
    result = replace(result, start_s=dialogue.turns[0].start_s, end_s=max(turn.end_s for turn in dialogue.turns))
    if judgement.reason is Reason.ANOTHER_LINES:
        return replace(result, heard_call=place.qso.call * (place.qso.call != qso.call))
    other_call = "" if judgement.reason is Reason.PRESENT else place.facts.other_call
    return replace(result, heard_call=other_call, heard_sent=dialogue.sent, heard_received=dialogue.received)


def _with_turns(judgement: Judgement, sentence: Text, turns: Sequence[HeardTurn]) -> AudioQso:
    """In `heard`, what the station sent stands in square brackets."""
    text, chance = " ".join(f"[{turn.text}]" if turn.own else turn.text for turn in turns), judgement.chance
    return replace(
        unplaced(judgement.qso, judgement.verdict, sentence),
        confidence=0.0 if chance is None else round(min(max(chance, 1 - _SUREST), _SUREST), 3),
        file=judgement.file,
        channel=next((turn.channel for turn in sorted(turns, key=lambda turn: turn.own)), None),
        heard=text if len(text) <= _MAX_HEARD else text[: _MAX_HEARD - 1] + "…",
        turns=tuple(turns),
    )


def _sentence(judgement: Judgement, pairing: Pairing) -> Text:
    facts = pairing.facts
    match judgement.reason:
        case Reason.PRESENT:
            return _what_was_heard(facts)
        case Reason.OTHER_CALL:
            return both(
                f"Logged {pairing.qso.call}, heard {facts.other_call}.",
                f"В отчёте {pairing.qso.call}, на записи {facts.other_call}.",
            )
        case Reason.ANOTHER_LINES:
            return _likeness(judgement.qso, pairing.qso)
        case Reason.UNTIMED:
            doubt = both("The time of this file could not be established.", "Время этого файла не установлено.")
        case Reason.NOT_ENOUGH if facts.other_call:
            doubt = both(f"The call may have been {facts.other_call}.", f"Возможно, позывной был {facts.other_call}.")
        case Reason.NOT_ENOUGH if facts.other_serial:
            doubt = both("The number is not this QSO's.", "Номер не совпадает с номером этой связи.")
        case Reason.NOT_ENOUGH:
            doubt = both("That is not enough to be sure.", "Этого недостаточно для уверенности.")
        case reason:
            return _SENTENCES[reason]
    heard = _what_was_heard(facts)
    return both(f"{heard['en']} {doubt['en']}", f"{heard['ru']} {doubt['ru']}")


def _what_was_heard(facts: Facts) -> Text:
    if facts.serial_said:
        en, ru = "this QSO's number", "номер этой связи"
    elif facts.exchange_said:
        en, ru = "its exchange", "свой контрольный номер"
    else:
        en, ru = "an exchange", "контрольный номер"
    if facts.call_said:
        return both(f"The station sent the call and {en}.", f"Станция передала позывной и {ru}.")
    if facts.call_heard:
        return both(
            f"The correspondent signed this call, and the station sent {en}.",
            f"Корреспондент назвал этот позывной, и станция передала {ru}.",
        )
    call_en, call_ru = (
        ("is heard in part", "слышен частично") if facts.call_in_part else ("could not be read", "не разобран")
    )
    if facts.exchange_heard:
        return both(
            f"The station sent {en} and received the logged one; the call {call_en}.",
            f"Станция передала {ru} и приняла записанный в отчёте; позывной {call_ru}.",
        )
    return both(f"The station sent {en}; the call {call_en}.", f"Станция передала {ru}; позывной {call_ru}.")


def _likeness(qso: Qso, holder: Qso) -> Text:
    """`holder` is the line that the only such QSO on the recording confirms."""
    if qso.call == holder.call:
        return both(
            f"The only such QSO on the recording is that of line {holder.line}.",
            f"Единственная такая связь на записи относится к строке {holder.line}.",
        )
    return both(
        f"Logged {qso.call}; the only QSO like it on the recording is that of line {holder.line}, with {holder.call}.",
        f"В отчёте {qso.call}; единственная похожая связь на записи относится к строке {holder.line}, с {holder.call}.",
    )
