"""From the scores to the tables, and from the tables to ranks, duties and awards."""

from collections.abc import Container, Mapping, Sequence

from log_check.places.subjects import Subjects
from log_check.ranking.awards import give_awards
from log_check.ranking.norms import Norm, ranks_achieved
from log_check.ranking.recording_status import who_owes
from log_check.ranking.standings import Contender, Placed, build_tables, rank_by_category
from log_check.ranking.teams import build_team_table
from log_check.results import Award, Entry
from log_check.rules import Rules


class Honours:
    def __init__(
        self, rules: Rules, contenders: Sequence[Contender], norms: Sequence[Norm], subjects: Subjects
    ) -> None:
        self._rules, self._contenders = rules, contenders
        self._made = {
            rule.id: build_tables(rule, event, contenders) for event in rules.events for rule in event.standings
        }
        self.tables = tuple(table for made in self._made.values() for table, _ in made)
        self._teams = [build_team_table(rule, contenders, subjects) for event in rules.events for rule in event.teams]
        self.team_tables = tuple(table for table in self._teams if table.rows)
        self.ranks: dict[str, str] = {}  # by Entry.id
        self.owing: set[str] = set()
        for event in rules.events:
            own = [one for one in contenders if one.rules is event]
            self.ranks |= ranks_achieved(norms, self._ranking_tables(event, own) if norms else ())
            prizes = self.awards({}) if event.audio.owed_with_awards else ()
            tables = self._duty_tables(event, own) if event.audio.owed_places else ()
            self.owing |= who_owes(event, own, tables, self.ranks, prizes)

    def _official(self, ids: Sequence[str], but: Container[str] = ()) -> list[Placed]:
        made = (each for name in ids for each in self._made[name])
        return [placed for table, placed in made if table.official and table.category not in but]

    def _duty_tables(self, event: Rules, contenders: Sequence[Contender]) -> list[Placed]:
        """Those whose places bring the duty of a recording: the ones that the rules name, or else the categories'."""
        exempt = {category.code for category in event.categories if not category.owes_audio}
        if named := [rule.id for rule in event.standings if rule.owes_audio]:
            return self._official(named, but=exempt)
        liable = event.audio.owed_by and event.audio.owed_by.categories
        ranked = rank_by_category(contenders)
        return [placed for code, placed in ranked if code not in exempt and code in (liable or (code,))]

    def _ranking_tables(self, event: Rules, contenders: Sequence[Contender]) -> list[Placed]:
        """Those that the rules name, or else the official categories."""
        if named := [rule.id for rule in event.standings if rule.gives_ranks]:
            return self._official(named)
        official = {category.code for category in event.categories if category.official}
        return [placed for code, placed in rank_by_category(contenders) if code in official]

    def awards(self, entries: Mapping[str, Entry]) -> list[Award]:
        """`entries` say whose recordings hold their awards back."""
        contenders = [one._replace(entry=entries.get(one.entry.id, one.entry)) for one in self._contenders]
        tables = {name: [table for table, _ in made] for name, made in self._made.items()}
        return give_awards(self._rules, contenders, tables, self._teams)
