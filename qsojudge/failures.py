"""Why a job could not be done, in a line for each cause."""

import errno

from log_check.problems import LANGUAGES, JudgingError, Text, joined, tr

_BY_CODE = {
    errno.ENOSPC: tr("No space left on the disk. Free some and run again; earlier results are untouched."),
    errno.EACCES: tr("Permission denied. If it is open in Excel or another program, close it there."),
}


def foreseen_causes(failure: Exception) -> list[Text]:
    """None for a fault of the program's own."""
    if isinstance(failure, JudgingError):
        return [{language: each.describe(language) for language in LANGUAGES} for each in failure.problems]
    if isinstance(failure, OSError) and failure.strerror:
        place, code = f"{failure.filename}: " if failure.filename else "", failure.errno or 0
        return [joined("", place, _BY_CODE.get(errno.EACCES if code == errno.EPERM else code, failure.strerror))]
    return []
