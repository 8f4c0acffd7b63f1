"""A form for each kind of ruling. The kinds and their keys come from `log_check.decisions`; the words are here."""

import re
from collections.abc import Mapping
from typing import Literal, get_args

from msgspec import Struct

from log_check.audio_records import AudioVerdict
from log_check.decisions import NEEDS, TAKES_LINES, Action, Column
from log_check.problems import Text, both
from qsojudge.workbench.failures import Refusal


class Words(Struct, frozen=True):
    label: Text
    effect: Text
    reason: Text | None = None  # what is published when the judge gives no reason; None if one must be given


class Field(Struct, frozen=True):
    label: Text
    control: Literal["text", "whole", "number", "lines", "choice", "category", "log"]
    hint: Text | None = None
    choices: dict[str, Text] = {}
    may_be_empty: bool = False


class Kind(Struct, frozen=True):
    action: str
    words: Words
    on_qso: bool
    needed: dict[str, Field]
    optional: dict[str, Field]

    def values(self, form: Mapping[str, str]) -> dict[str, object]:
        """The ruling's own keys, from what was typed."""
        typed = {key: form.get(key, "").strip() for key in self.needed | self.optional}
        if blank := next((field for key, field in self.needed.items() if not (typed[key] or field.may_be_empty)), None):
            raise Refusal(f"Fill in “{blank.label['en']}”.", f"Заполните поле «{blank.label['ru']}».")
        return {key: _parse(FIELDS[key], text) for key, text in typed.items() if text or key in self.needed}


WORDS: dict[str, Words] = {
    "strike": Words(
        both("Strike the QSO", "Снять связь"),
        both("It scores nothing for this station.", "Этой станции она не даёт очков."),
    ),
    "restore": Words(
        both("Restore the QSO", "Восстановить связь"),
        both("It scores in full, whatever was found.", "Она засчитывается полностью, что бы ни нашла проверка."),
    ),
    "audio": Words(
        both("By ear", "На слух"),
        both("Replaces the program’s verdict on the recording.", "Заменяет вывод программы о записи."),
    ),
    "accept-recording": Words(
        both("Accept the recording", "Принять запись"),
        both(
            "Releases the awards, or waives a recording that is owed. Missing QSOs stay out.",
            "Награды выдаются, даже если запись не прислана. Ненайденные связи остаются снятыми.",
        ),
        both("The panel accepted the recording.", "Судейская коллегия приняла аудиозапись."),
    ),
    "refuse-recording": Words(
        both("Refuse the recording", "Не принимать запись"),
        both("Holds back the station’s awards.", "Награды станции не выдаются."),
        both(
            "The panel reviewed the recording and found that it does not meet the rules.",
            "Судейская коллегия рассмотрела аудиозапись и признала её не отвечающей положению.",
        ),
    ),
    "penalty": Words(
        both("Give a penalty", "Назначить штраф"),
        both("Reduces the score by a share.", "Уменьшает результат на указанную долю."),
    ),
    "category": Words(
        both("Move to another category", "Перевести в другую группу"),
        both("Whatever the log’s headers say.", "Независимо от того, что указано в отчёте."),
    ),
    "checklog": Words(
        both("Take as a check log", "Принять для контроля"),
        both("It takes no place, and still confirms others.", "Места не занимает, но подтверждает связи других."),
    ),
    "disqualify": Words(
        both("Disqualify", "Дисквалифицировать"),
        both("It takes no place, and still confirms others.", "Места не занимает, но подтверждает связи других."),
    ),
    "classify": Words(
        both("Admit to the standings", "Допустить к зачёту"),
        both("For a log that was late, or removed by the rules.", "Для опоздавшего или снятого по положению отчёта."),
    ),
    "shift-clock": Words(
        both("Correct the log’s clock", "Поправить часы отчёта"),
        both("Moves the times of the log.", "Сдвигает время связей в отчёте."),
        both("The log’s clock was wrong.", "Часы в отчёте шли неверно."),
    ),
    "use-log": Words(
        both("Choose among its logs", "Выбрать один из отчётов"),
        both("When a station has sent several.", "Если станция прислала несколько."),
        both("This is the log that the entrant meant to enter.", "Участник заявил в зачёт именно этот отчёт."),
    ),
    "correct": Words(
        both("Correct a column of the log", "Исправить столбец отчёта"),
        both("For a slip that runs through many lines.", "Для ошибки, которая повторяется во многих строках."),
        both("The other logs show that this was a slip.", "Отчёты корреспондентов показывают, что это описка."),
    ),
    "swap-exchanges": Words(
        both("Swap sent and received", "Поменять местами номера"),
        both("For a log that has the two columns reversed.", "Если переданный и принятый номера перепутаны."),
        both("The log had its sent and received columns reversed.", "В отчёте перепутаны столбцы номеров."),
    ),
}

AUDIO_REASONS: dict[str, Text] = {
    "found": both("A judge heard this QSO on the recording.", "Судья прослушал запись: связь на ней есть."),
    "missing": both(
        "A judge listened and did not find this QSO on the recording.",
        "Судья прослушал запись и не нашёл на ней этой связи.",
    ),
    "unclear": both("A judge listened and could not tell.", "Судья прослушал запись и не смог разобрать связь."),
}
PROPOSAL_REASON = both("The panel corrected a slip in the log.", "Судейская коллегия исправила описку в отчёте.")

CHOICES: dict[str, Text] = {
    "found": both("It is on the recording", "Есть на записи"),
    "missing": both("It is not there", "На записи нет"),
    "unclear": both("Cannot tell", "Не разобрать"),
    "call": both("Own call", "Свой позывной"),
    "band": both("Band, in metres", "Диапазон, в метрах"),
    "mode": both("Mode", "Вид работы"),
    "serial": both("Sent serial", "Переданный порядковый номер"),
    "square": both("Sent square", "Переданный квадрат"),
    "zone": both("Sent ITU zone", "Переданная зона ITU"),
    "cq-zone": both("Sent CQ zone", "Переданная зона CQ"),
    "code": both("Sent code", "Переданное сочетание"),
    "region": both("Sent region", "Переданный регион"),
    "subject": both("Sent federal subject", "Переданный субъект РФ"),
    "age": both("Sent age", "Переданный возраст"),
}


def _choices(literal: object) -> dict[str, Text]:
    return {value: CHOICES.get(value, {"en": value}) for value in get_args(literal)}


FIELDS: dict[str, Field] = {
    "verdict": Field(both("Verdict", "Вывод"), "choice", choices=_choices(AudioVerdict)),
    "percent": Field(both("Per cent", "Процентов"), "number"),
    "category": Field(both("Category", "Группа"), "category"),
    "minutes": Field(
        both("Minutes to add", "Прибавить минут"),
        "whole",
        both("−180 turns Moscow time into UTC.", "−180 переводит московское время в UTC."),
    ),
    "log": Field(both("Log", "Отчёт"), "log"),
    "field": Field(both("Column", "Столбец"), "choice", choices=_choices(Column)),
    "value": Field(
        both("The right value", "Верное значение"),
        "text",
        both(
            "Such as KO85, or +1 for serials. Empty if it is not known.",
            "Например, KO85 или +1 для номеров. Пусто, если неизвестно.",
        ),
        may_be_empty=True,
    ),
    "lines": Field(
        both("Lines", "Строки"),
        "lines",
        both("Such as 12–40. Empty for the whole log.", "Например, 12–40. Для всего отчёта оставьте пустым."),
    ),
}


def kinds() -> dict[str, Kind]:
    return {
        action: Kind(
            action,
            WORDS[action],
            "qso" in NEEDS.get(action, ()),
            {key: FIELDS[key] for key in NEEDS.get(action, ()) if key != "qso"},
            {"lines": FIELDS["lines"]} if action in TAKES_LINES else {},
        )
        for action in get_args(Action)
    }


def _parse(field: Field, text: str) -> object:
    plain = re.sub(r"[−–—]", "-", text).replace(",", ".").replace(" ", "")
    if field.control == "whole" and re.fullmatch(r"[+-]?[0-9]{1,9}", plain):
        return int(plain)
    if field.control == "number" and (number := re.fullmatch(r"([0-9]{1,9})(\.[0-9]{1,9})?%?", plain)):
        return float(number[1] + number[2]) if number[2] else int(number[1])
    if field.control == "lines" and (span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", plain)):
        return sorted([int(span[1]), int(span[2] or span[1])])
    if field.control in ("whole", "number", "lines"):
        raise Refusal(f"{field.label['en']}: “{text}” cannot be read.", f"{field.label['ru']}: не понятно «{text}».")
    return text
