"""Each verdict in plain words: a short name, and what it means for the entrant."""

from msgspec import Struct

from log_check.problems import mark
from log_check.results import QtcVerdict, Verdict


class VerdictWords(Struct, frozen=True):
    name: str
    meaning: str  # may use %(tolerance)s, the minutes by which two logs may differ


VERDICTS: dict[Verdict, VerdictWords] = {
    "ok": VerdictWords(
        mark("Confirmed"),
        mark("These QSOs give other points than the log alone suggests: a repeat counts when the first QSO is lost."),
    ),
    "one-sided": VerdictWords(
        mark("One side heard"),
        mark("Both calls and one of the two exchanges are right, which gives fewer points than a whole QSO."),
    ),
    "dupe": VerdictWords(
        mark("Dupe"),
        mark("An earlier QSO with this station has already counted. A dupe scores nothing and carries no penalty."),
    ),
    "too-soon": VerdictWords(
        mark("Repeated too soon"), mark("The rules ask for a longer gap before the same station is worked again.")
    ),
    "not-in-log": VerdictWords(mark("Not in log"), mark("The other station sent its log, and this QSO is not in it.")),
    "busted-call": VerdictWords(
        mark("Busted call"),
        mark("The call seems to be miscopied: a station with a similar call logged this QSO at the same time."),
    ),
    "wrong-exchange": VerdictWords(
        mark("Exchange miscopied"),
        mark("The exchange in this log differs from the one that the other station logged as sent."),
    ),
    "partner-error": VerdictWords(
        mark("The other station’s error"),
        mark("The other station miscopied this station’s call or exchange. Under these rules that costs both sides."),
    ),
    "time-mismatch": VerdictWords(
        mark("Times differ"), mark("Both logs have the QSO, but their times are more than %(tolerance)s min apart.")
    ),
    "band-mismatch": VerdictWords(mark("Bands differ"), mark("Both logs have the QSO, but on different bands.")),
    "mode-mismatch": VerdictWords(mark("Modes differ"), mark("Both logs have the QSO, but in different modes.")),
    "no-log": VerdictWords(
        mark("No log received"),
        mark("The other station sent no log to check the QSO against. The rules say what such a QSO is worth."),
    ),
    "unique": VerdictWords(
        mark("Unique call"), mark("This station sent no log, and its call is in nobody else’s log.")
    ),
    "outside-period": VerdictWords(
        mark("Outside the contest period"), mark("The logged time is in none of the contest’s tours.")
    ),
    "outside-segment": VerdictWords(
        mark("Outside the allowed frequencies"), mark("The rules do not allow this band, mode or frequency.")
    ),
    "outside-category": VerdictWords(
        mark("Outside the category"),
        mark("This entry’s category does not score this band, mode or tour. The QSO still confirms the other log."),
    ),
    "outside-rules": VerdictWords(
        mark("Not a contest QSO"), mark("The rules do not let these two stations work each other.")
    ),
    "band-change-limit": VerdictWords(
        mark("Too many band changes"),
        mark("The QSO was made after the station had used all the band changes that the rules allow."),
    ),
    "time-limit": VerdictWords(
        mark("Over the operating time"),
        mark("The QSO was made after the station had used all the time on the air that the rules allow."),
    ),
    "one-sided-limit": VerdictWords(
        mark("Same correspondent too often"),
        mark("The call that scores nothing in a one-sided observation appears more often than the rules allow."),
    ),
    "audio-missing": VerdictWords(
        mark("Not found on the recording"),
        mark("The rules count only QSOs that can be heard on the station’s recording, and these were not found there."),
    ),
    "struck": VerdictWords(
        mark("Struck by the panel"), mark("The judges decided not to count these QSOs, for the reasons given.")
    ),
    "restored": VerdictWords(
        mark("Restored by the panel"), mark("The judges decided to count these QSOs, for the reasons given.")
    ),
    "excluded": VerdictWords(
        mark("Not claimed"),
        mark("The log marks these lines X-QSO. They score nothing and still confirm the other log."),
    ),
    "unreadable": VerdictWords(mark("Unreadable line"), mark("These lines of the log could not be read as QSOs.")),
}
QTC_VERDICTS: dict[QtcVerdict, str] = {
    "ok": mark("Confirmed"),
    "no-log": mark("No log received"),
    "not-in-log": mark("Not in log"),
    "miscopied": mark("Miscopied"),
    "no-such-qso": mark("No such QSO"),
    "dupe": mark("Reported before"),
    "returned": mark("Reported to its own station"),
    "over-limit": mark("Over the limit"),
    "outside-rules": mark("Outside the rules"),
}
