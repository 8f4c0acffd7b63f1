"""Phrases that pages, certificates and spreadsheets share."""

from log_check.panel_records import Revision
from log_check.problems import mark
from log_check.results import AudioSummary, Entry, QsoRow, QtcRow, Status, Table, Team, TeamTable, Verdict
from site_gen.lookup import Lookup
from site_gen.text.country_names import country_name
from site_gen.text.language import Language
from site_gen.text.transliteration import has_cyrillic, in_latin
from site_gen.text.verdict_names import QTC_VERDICTS, VERDICTS

_STATUSES: dict[Status, str] = {
    "classified": mark("Classified"),
    "checklog": mark("Check log"),
    "disqualified": mark("Disqualified"),
}
_PODIUM = {1: mark("First place"), 2: mark("Second place"), 3: mark("Third place")}
# Logs write the ranks of the Russian sport classification in Russian.
_RANKS = {
    "б/р": mark("no rank"),
    "3": mark("3rd rank"),
    "2": mark("2nd rank"),
    "1": mark("1st rank"),
    "КМС": mark("Candidate Master"),
    "МС": mark("Master of Sport"),
    "МСМК": mark("International Master"),
    "ЗМС": mark("Honoured Master"),
}
_LONGEST_BAND_M = 160  # a higher number is a band above 2 m, which goes by its frequency
_MODES = {"PH": "SSB", "RY": "RTTY", "DG": "DIGI"}


def band_order(band: int) -> int:
    """A sort key by frequency."""
    return band if band > _LONGEST_BAND_M else -band


class Wording:
    def __init__(self, language: Language, lookup: Lookup) -> None:
        self._language = language
        self._lookup = lookup
        self._reads_cyrillic = has_cyrillic(language.name)
        self.title = language.text(lookup.title)
        self.days = language.days(lookup.contest.tours[0].start, lookup.contest.tours[-1].end)
        self.verdict_names = {verdict: language.gettext(words.name) for verdict, words in VERDICTS.items()}

    def verdict_meaning(self, verdict: Verdict) -> str:
        return self._language.gettext(VERDICTS[verdict].meaning, tolerance=self._lookup.contest.tolerance_min)

    def qso_details(self, row: QsoRow) -> list[str]:
        """What sets this QSO apart from others with its verdict."""
        gettext = self._language.gettext
        details = []
        if row.expected and row.verdict == "busted-call":
            details.append(gettext("Most likely it was %(call)s.", call=row.expected))
        elif row.expected and row.verdict == "wrong-exchange" and not row.partner and row.seen_in_logs:
            details.append(
                gettext("The station sent no log; the other logs copied %(exchange)s.", exchange=row.expected)
            )
        elif row.expected and row.verdict == "wrong-exchange":
            details.append(gettext("%(call)s sent %(exchange)s.", call=row.call, exchange=row.expected))
        if row.excused:
            details.append(gettext("The other log is at fault where the two differ, so that costs nothing here."))
        if row.earlier_line is not None:
            if row.earlier_line > row.line and not row.file:
                details.append(gettext("The QSO that counts is on line %(line)s.", line=row.earlier_line))
            else:
                details.append(gettext("The earlier QSO is on line %(line)s.", line=row.earlier_line))
        if row.seen_in_logs and row.verdict == "no-log":
            details.append(
                self._language.ngettext(
                    "The call is in %(count)s log.", "The call is in %(count)s logs.", row.seen_in_logs
                )
            )
        if row.verdict == "outside-segment" and row.frequency_khz:
            details.append(gettext("Logged on %(frequency)s kHz.", frequency=format(row.frequency_khz, ".10g")))
        if row.penalty:
            details.append(gettext("The penalty on top of the QSO’s own points is %(points)s.", points=row.penalty))
        lost = ", ".join(row.lost)
        if row.lost_bonus:
            points = self._language.signed(-row.lost_bonus)
            details.append(gettext("The bonus for %(prizes)s went with it: %(points)s.", prizes=lost, points=points))
        elif lost:
            details.append(gettext("Multipliers lost with it: %(multipliers)s.", multipliers=lost))
        if row.verdict == "audio-missing" and row.by_ear:
            details.append(gettext("A judge has confirmed this by ear."))
        elif row.verdict == "audio-missing" and not row.ruling:
            details.append(gettext("This is the program’s verdict, which no judge has confirmed."))
        if row.ruling:
            details.append(gettext("The panel: %(reason)s", reason=self._language.reason(row.ruling)))
        return details

    def qtc_verdict(self, row: QtcRow) -> str:
        name = self._language.gettext(QTC_VERDICTS[row.verdict])
        return f"{name}: {row.expected}" if row.expected else name

    def names(self, entry: Entry) -> str:
        """Every operator's name, or the one name that the log gives."""
        return ", ".join(person.name for person in entry.people if person.name and not person.coach) or entry.name

    def latin(self, name: str) -> str:
        """Empty when the name has no Cyrillic, or the language is written in it."""
        return in_latin(name) if not self._reads_cyrillic and has_cyrillic(name) else ""

    def with_latin(self, name: str) -> str:
        return f"{latin} ({name})" if (latin := self.latin(name)) else name

    def team(self, team: Team) -> str:
        return self.with_latin(self._language.text(team.name))

    def tally_lines(self, entry: Entry) -> list[tuple[str, int, int]]:
        """What the score is made of: a label, the claimed figure and the checked one."""
        gettext, claimed, checked = self._language.gettext, entry.claimed, entry.checked
        points = gettext("QSO points less penalties") if checked.penalty_points else gettext("QSO points")
        lines = [(gettext("QSOs"), entry.claimed_qsos, entry.counted_qsos), (points, claimed.points, checked.points)]
        terms = [
            (gettext("of which penalties"), -claimed.penalty_points, -checked.penalty_points),
            (gettext("QTC points"), claimed.qtc_points, checked.qtc_points),
            (gettext("Arctic factor"), claimed.factor_points, checked.factor_points),
            (gettext("Bonus points"), claimed.bonus, checked.bonus),
        ]
        lines += [term for term in terms if any(term[1:])]
        if checked.multipliers is not None:
            lines.append((gettext("Multipliers"), claimed.multipliers or 0, checked.multipliers))
        if checked.penalty:
            label = gettext("Penalty") + " " + self._language.percent(entry.penalty_percent)
            lines.append((label, -claimed.penalty, -checked.penalty))
        return lines

    def location(self, entry: Entry) -> str:
        subject = self._lookup.contest.subjects.get(entry.subject)
        return self._language.text(subject) if subject else country_name(entry.country, self._language)

    def status(self, entry: Entry) -> str:
        if entry.no_award and entry.status == "classified":
            return self._language.gettext("Listed, with no award")
        return self._language.gettext(_STATUSES[entry.status])

    def results_status(self) -> str:
        gettext = self._language.gettext
        status = gettext("Final results") if self._lookup.results.final else gettext("Provisional results")
        return " · ".join(filter(None, (status, self.edition())))

    def edition(self) -> str:
        """Which revision the results are; empty while none has been published."""
        panel = self._lookup.results.panel
        if panel.revisions and not panel.is_published:
            return self._language.gettext("Changed since revision %(number)s", number=panel.revisions[-1].number)
        return self.revision(panel.revision) if panel.revision else ""

    def revision(self, revision: Revision) -> str:
        day = self._language.days(revision.date, revision.date)
        return self._language.gettext("Revision %(number)s of %(date)s", number=revision.number, date=day)

    def caption(self) -> str:
        return f"{self.title} · {self.days} · {self.results_status()}"

    def audio_status(self, audio: AudioSummary) -> str:
        """Neutral, for the program only proposes: until the panel has ruled, nobody's recording is called refused."""
        gettext = self._language.gettext
        if audio.status == "owed":
            return gettext("Recording not received")
        if audio.status == "accepted":
            return gettext("Recording accepted")
        return gettext("Recording not accepted") if audio.ruled else gettext("Recording with the panel")

    def place(self, place: int) -> str:
        gettext = self._language.gettext
        return gettext(_PODIUM[place]) if place in _PODIUM else gettext("Place %(place)s", place=place)

    def ranks(self, entry: Entry) -> str:
        """In the order of the operators' names."""
        ranks = [self.rank(person.rank) for person in entry.people if not person.coach]
        return ", ".join(rank or "–" for rank in ranks) if any(ranks) else ""

    def rank(self, rank: str) -> str:
        return self._language.gettext(_RANKS[rank]) if rank in _RANKS else rank

    def band(self, band: int) -> str:
        if band > _LONGEST_BAND_M:
            return self._language.gettext("%(band)s MHz", band=band)
        return self._language.gettext("%(band)s m", band=band) if band else "?"

    def mode(self, mode: str) -> str:
        return _MODES.get(mode, mode)

    def tour(self, number: int) -> str:
        if not number:
            return self._language.gettext("Outside the tours")
        name = self._language.text(self._lookup.contest.tours[number - 1].name)
        return name or self._language.gettext("Tour %(number)s", number=number)

    def hour(self, hour: int) -> str:
        return f"{hour % 24:02}:00–{hour % 24:02}:59"

    def table_title(self, table: Table | TeamTable) -> str:
        """For where a table stands away from its section. The section is named when it tells something."""
        title = self._language.text(table.title)
        if isinstance(table, TeamTable) or table.section == table.title:
            return title
        is_overall = table.headline and not table.category
        if is_overall or table.section["en"] in self._lookup.parallel_sections:
            return f"{self._language.text(table.section)} · {title}"
        return title
