"""What the workbench says when it cannot do what was asked."""

import traceback

from log_check.problems import Text, tr
from qsojudge.failures import foreseen_causes


class Refusal(Exception):
    """The judge asked for something that cannot be done, and nothing was changed."""

    def __init__(self, message: Text) -> None:
        super().__init__(message)
        self.message = message


class Outdated(Refusal):
    """The page was drawn before a change that it would have overwritten."""


def explain(failure: Exception) -> list[Text]:
    """One phrase for each cause. The program's own fault also leaves its traceback in the qsojudge window."""
    if isinstance(failure, Refusal):
        return [failure.message]
    if causes := foreseen_causes(failure):
        return causes
    traceback.print_exception(failure)
    what = f"{type(failure).__name__}: {failure}"
    return [tr("qsojudge failed by its own fault (%(what)s). Its window has the details to report.", what=what)]
