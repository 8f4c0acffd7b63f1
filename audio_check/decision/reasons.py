"""The reason for each verdict. A reason says what was plainly heard, and nothing more."""

from rapidfuzz.distance import Levenshtein

from audio_check.decision.observations import Pairing
from log_check.problems import Text, both
from log_check.records import Qso

ELSEWHERE = both(
    "The QSO is on the recording, but far from its logged time.", "Связь есть на записи, но далеко от времени в отчёте."
)
UNANSWERED = both(
    "The station sent its exchange, but the correspondent is not clearly heard, as the rules require.",
    "Станция передала контрольный номер, но корреспондент не слышен отчётливо, как требует положение.",
)
INTERRUPTED = both(
    "The recording is damaged or jumps at that time.", "В это время запись повреждена или в ней есть разрыв."
)
STRANGE = both(
    "The QSO was not heard, but the station's own signal is too poor or unusual on this recording to be sure.",
    "Связь не услышана, но собственный сигнал станции на этой записи слишком плох или необычен для уверенности.",
)
NO_EXCHANGE = both(
    "The station sent this call, but no exchange was heard after it.",
    "Станция передала этот позывной, но контрольный номер после него не слышен.",
)
ONE_SIDED = both(
    "The correspondent gave an exchange that may have been for the station, whose own was not heard.",
    "Корреспондент передал контрольный номер, возможно, этой станции, но её номер не слышен.",
)
AT_EDGE = both(
    "The file begins or ends during what may be this QSO.",
    "Файл начинается или кончается, возможно, во время этой связи.",
)
UNSETTLED = both(
    "The QSO was not heard, but the recording does not rule it out.", "Связь не услышана, но запись её не исключает."
)
NOT_WORKED = both(
    "The call was heard, but the station did not work it.", "Позывной слышен, но станция не провела с ним связь."
)
ABSENT = both("The QSO is not on the recording at that time.", "В это время такой связи на записи нет.")
NOTHING_RECEIVED = both(
    "The recording holds the station's own signal and hardly any correspondent. It must hold all that was received.",
    "На записи есть сигнал самой станции, но почти нет корреспондентов. Записано должно быть всё принятое.",
)

_MAY_BE_OWN = both(
    "An exchange was sent at that time, but the station's own signal could not be told from the received ones.",
    "В это время передан контрольный номер, но собственный сигнал станции не удалось отличить от принимаемых.",
)
_GARBLED = both(
    "The station sent something at that time that could not be read.",
    "В это время станция передала что-то, что не удалось разобрать.",
)
HALF_HEARD = (NO_EXCHANGE, ONE_SIDED, UNSETTLED, _MAY_BE_OWN, _GARBLED)
"""The doubts that concern the station's own sending."""


def of_presence(pairing: Pairing) -> Text:
    facts = pairing.facts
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


def of_doubt(pairing: Pairing) -> Text:
    facts, contact = pairing.facts, pairing.contact
    if not contact.is_own:
        return _MAY_BE_OWN
    if not (contact.is_exchange or facts.exchange_said):
        return NO_EXCHANGE if facts.call_said else _GARBLED
    heard = of_presence(pairing)
    if facts.other_call:
        en, ru = f"The call may have been {facts.other_call}.", f"Возможно, позывной был {facts.other_call}."
    elif facts.other_serial:
        en, ru = "The number is not this QSO's.", "Номер не совпадает с номером этой связи."
    else:
        en, ru = "That is not enough to be sure.", "Этого недостаточно для уверенности."
    return both(f"{heard['en']} {en}", f"{heard['ru']} {ru}")


def of_untimed(pairing: Pairing) -> Text:
    heard = of_presence(pairing)
    return both(
        f"{heard['en']} The time of this file could not be established.",
        f"{heard['ru']} Время этого файла не установлено.",
    )


def of_other_call(pairing: Pairing) -> Text:
    call, other = pairing.qso.call, pairing.facts.other_call
    return both(f"Logged {call}, heard {other}.", f"В отчёте {call}, на записи {other}.")


def of_likeness(qso: Qso, holder: Qso) -> Text:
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


def resembles(call: str, other: str) -> bool:
    return Levenshtein.distance(call, other) <= 1


def unlikeness(pairing: Pairing) -> tuple[bool, int]:
    """Of the QSOs that were made instead, the one to show has this claim's serial, or else the nearest call."""
    return not pairing.facts.serial_said, min(3, Levenshtein.distance(pairing.qso.call, pairing.facts.other_call))
