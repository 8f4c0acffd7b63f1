"""What the workbench says when it cannot do what was asked."""

import errno
import traceback

from log_check.problems import JudgingError, Text, both


class Refusal(Exception):
    """The judge asked for something that cannot be done, and nothing was changed."""

    def __init__(self, en: str, ru: str) -> None:
        super().__init__(en, ru)
        self.message = both(en, ru)


class Outdated(Refusal):
    """The page was drawn before a change that it would have overwritten."""


def explain(failure: Exception) -> list[Text]:
    """One phrase for each cause. The program's own fault also leaves its traceback in the qsojudge window."""
    if isinstance(failure, Refusal):
        return [failure.message]
    if isinstance(failure, JudgingError):
        return [both(problem.describe("en"), problem.describe("ru")) for problem in failure.problems]
    if isinstance(failure, OSError) and failure.strerror:
        place = f"{failure.filename}: " if failure.filename else ""
        if failure.errno == errno.ENOSPC:
            en, ru = "No space is left on the disk. Free some.", "На диске нет места. Освободите его."
        elif isinstance(failure, PermissionError):
            en = "This cannot be changed. If it is open in Excel or another program, close it there."
            ru = "Не удаётся изменить. Если файл открыт в Excel или другой программе, закройте его."
        else:
            en = ru = failure.strerror
        return [both(place + en, place + ru)]
    traceback.print_exception(failure)
    what = f"{type(failure).__name__}: {failure}"
    en = f"qsojudge failed by its own fault ({what}). Its window has the details to report."
    return [both(en, f"Ошибка в самой программе ({what}). Подробности для сообщения о ней — в окне qsojudge.")]
