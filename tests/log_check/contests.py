"""Small contests written inline, judged in memory."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import replace

from log_check.decisions import parse_decisions
from log_check.entrants import read_entrants
from log_check.judging import check_contest, judge
from log_check.rules import load_rules

preset = cache(load_rules)


@dataclass
class Judged:
    checked: object
    results: object
    reports: dict

    def entry(self, name):
        return next(entry for entry in self.results.entries if entry.id == name)

    def rows(self, name):
        return self.reports[name].qsos

    def verdicts(self, name):
        return [row.verdict for row in self.rows(name)]

    def points(self, name):
        return [row.points for row in self.rows(name)]

    def table(self, name):
        return [(row.place, row.entry) for table in self.results.tables if table.id == name for row in table.rows]

    def teams(self, name):
        tables = [table for table in self.results.team_tables if table.id == name]
        return [(team.place, team.key, team.total) for table in tables for team in table.rows]

    def awards(self, prefix):
        return [
            award.id.removeprefix(f"{prefix}-") for award in self.results.awards if award.id.startswith(f"{prefix}-")
        ]

    def scores(self):
        return {entry.id: entry.score for entry in self.results.entries}

    def claims(self):
        """What the recordings are searched for."""
        return [replace(station, confirmed=frozenset()) for station in self.checked.stations]

    def problems(self):
        return "\n".join(problem.describe() for problem in self.results.problems)

    def notes(self, name):
        return " ".join(note.message["en"] for note in self.entry(name).notes)


class Contest:
    """Collects logs. `exchange` is a station's exchange, with {n} for its next serial."""

    def __init__(self, rules, *, khz, mode="CW", exchange="{n:03} KO85"):
        self.rules = preset(rules) if isinstance(rules, str) else rules
        self.day = self.rules.tours[0].start.date()
        self.defaults = {"khz": khz, "mode": mode}
        self.exchanges = defaultdict(lambda: exchange)
        self.headers = defaultdict(list)
        self.lines = defaultdict(list)
        self.silent = set()
        self.files = {}

    def station(self, call, exchange=None, *headers, sends_log=True):
        self.headers[call] += headers
        self.lines.setdefault(call, [])
        if exchange:
            self.exchanges[call] = exchange
        if not sends_log:
            self.silent.add(call)
        return self

    def next_exchange(self, call):
        return self.exchanges[call].format(n=len(self.lines[call]) + 1)

    def log(self, call, time, other, received, *, sent=None, tag="QSO", **where):
        """One side of a QSO. `time` is HHMM on the first day, or a date and a time."""
        where = self.defaults | where
        when = time if " " in time else f"{self.day} {time}"
        sent = self.next_exchange(call) if sent is None else sent
        self.lines[call].append(f"{tag}: {where['khz']} {where['mode']} {when} {call} {sent} {other} {received}")
        return self

    def work(self, call, time, *others, **where):
        """Both sides of a flawless QSO with each of the others."""
        for other in others:
            ours, theirs = self.next_exchange(call), self.next_exchange(other)
            self.log(call, time, other, theirs, **where).log(other, time, call, ours, **where)
        return self

    def texts(self):
        logs = {
            f"{call.replace('/', '-')}.log": "\n".join(
                ["START-OF-LOG: 3.0", f"CALLSIGN: {call}", *self.headers[call], *lines, "END-OF-LOG:"]
            )
            for call, lines in self.lines.items()
            if call not in self.silent
        }
        return logs | self.files

    def judge(self, **options):
        return judge_texts(self.rules, self.texts(), **options)


def judge_texts(rules, logs, *, entrants=None, decisions="", tables=None, audio=None, final=False):
    """`audio` takes the stations and gives their reports."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in {**logs, **(tables or {}), "entrants.csv": entrants or "call"}.items():
            (folder / file).write_bytes(text if isinstance(text, bytes) else text.encode())
        checked = check_contest(
            rules,
            {file: folder / file for file in logs},
            entrants=read_entrants(folder / "entrants.csv"),
            rulings=parse_decisions(decisions, "decisions.toml"),
            tables_dir=folder,
        )
    results, reports = judge(checked, audio(checked.stations) if audio else {}, final=final)
    return Judged(checked, results, {report.id: report for report in reports})


def ruling(action, call, more="", reason="The panel so decided"):
    return f'[[ruling]]\naction = "{action}"\ncall = "{call}"\nreason = "{reason}"\n{more}\n'


def adopted(judged):
    """The rulings that the program proposes, as a decisions file."""
    notes = [note for entry in judged.results.entries for note in entry.notes if note.ruling]
    keys = ("\n".join(f"{key} = {json.dumps(value)}" for key, value in note.ruling.items()) for note in notes)
    return "".join(f'[[ruling]]\nreason = "As proposed"\n{text}\n' for text in keys)


def calls(prefix, count):
    """UA3D gives UA3DAA, UA3DAB…"""
    return [f"{prefix}{chr(65 + n // 26)}{chr(65 + n % 26)}" for n in range(count)]


def extended(tmp_path, parent, text):
    (tmp_path / "own.toml").write_text(f'extends = "{parent}"\n{text}', encoding="utf-8")
    return load_rules("own.toml", tmp_path)


def cup():
    return Contest("cup-cw-2017", khz=3520)


def round_robin(rules, exchanges, *, bands=(7020, 14020), mode="CW"):
    """Everybody works everybody on each band, a QSO a minute from the start. `exchanges` are by call."""
    contest = Contest(rules, khz=bands[0], mode=mode)
    for call, exchange in exchanges.items():
        contest.station(call, exchange)
    pairs = [(khz, one, other) for khz in bands for one, other in combinations(exchanges, 2)]
    for at, (khz, one, other) in enumerate(pairs):
        contest.work(one, f"{contest.rules.tours[0].start + timedelta(minutes=at):%H%M}", other, khz=khz)
    return contest


def ladder(contest, stations, time, *, prefix="UA4H"):
    """The first station works the most check logs, and each next one fewer."""
    partners = calls(prefix, len(stations))
    for partner in partners:
        contest.station(partner, None, "CATEGORY-OPERATOR: CHECKLOG")
    for at, call in enumerate(stations):
        contest.work(call, time, *partners[at:])
    return contest
