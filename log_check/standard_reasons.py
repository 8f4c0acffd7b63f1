"""Reasons for rulings that the program knows in each language, so that every site gives them in its own."""

from log_check.problems import Text, tr

BY_EAR: dict[str, Text] = {
    "found": tr("A judge heard this QSO on the recording."),
    "missing": tr("A judge listened and did not find this QSO on the recording."),
    "unclear": tr("A judge listened and could not tell."),
}
SLIP = tr("The panel corrected a slip in the log.")
BY_ACTION: dict[str, Text] = {
    "accept-recording": tr("The panel accepted the recording."),
    "refuse-recording": tr("The panel reviewed the recording and found that it does not meet the rules."),
    "shift-clock": tr("The log’s clock was wrong."),
    "use-log": tr("This is the log that the entrant meant to enter."),
    "correct": tr("The other logs show that this was a slip."),
    "swap-exchanges": tr("The log had its sent and received columns reversed."),
}
"""What is published when the judge gives no reason. The other actions need one."""
OFFERED: tuple[Text, ...] = (
    tr("The protest is upheld."),
    tr("Two signals at once."),
    tr("The exchange was not sent in full."),
    tr("The call was sent wrongly."),
    tr("The QSO was not completed."),
    tr("The recordings confirm this QSO."),
    tr("The log does not meet the conditions of its category."),
    tr("The log came late for a good reason."),
)
"""For a judge to pick from."""
_OF_THE_DESK = tr("The panel reviewed the recording and accepted it.")


def _plain(reason: str) -> str:
    return reason.casefold().removesuffix(".")


_KNOWN = {
    _plain(wording): text
    for text in (*BY_EAR.values(), SLIP, *BY_ACTION.values(), *OFFERED, _OF_THE_DESK)
    for wording in text.values()
}


def in_each_language(reason: str) -> Text:
    """A judge's own words stay as they are, and so does a standard reason in the language that it was written in."""
    known = _KNOWN.get(_plain(reason), {"en": reason})
    return {code: reason if _plain(wording) == _plain(reason) else wording for code, wording in known.items()}
