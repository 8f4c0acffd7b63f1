"""The register of what has been received: for each entrant, the files, where to write, and what is still owed."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Literal

from msgspec import Struct, structs

from log_check.calls import file_stem, normalise_call
from log_check.checked_contest import CheckedContest
from log_check.containers import head_of
from log_check.decisions import read_decisions
from log_check.entrants import Entrant, read_entrants
from log_check.entries.competitor import Competitor
from log_check.entries.receipt import letter_remarks
from log_check.judging import check_contest, judge
from log_check.letters import Letter, ascii_address, read_letter
from log_check.places import Location
from log_check.problems import JudgingError, Problem, tr
from log_check.reader import read_logs
from log_check.records import Log
from log_check.results import Entry, Results
from log_check.rules import Rules, load_rules
from log_check.toml_files import suggest
from qsojudge.audio.file_names import match_recordings
from qsojudge.files import files_under
from qsojudge.folder import ContestFolder
from qsojudge.intake.late_recordings import late_recordings

Standing = Literal["entered", "checklog", "refused", "unreadable"]

_FILES_KEPT = 32  # so that an archive of many logs is not read anew for each
# Where Russian is an official language. Cyrillic alone does not tell it from Bulgarian, Serbian or Ukrainian.
_RUSSIAN_SPEAKING = frozenset({"Belarus", "Kazakhstan", "Kyrgyzstan"})
_RUSSIAN_SIGNS = re.compile(r"[ыэё]|отчет|\.(?:ru|su|by|kz|xn--p1ai)$", re.IGNORECASE | re.MULTILINE)


class SentFiles:
    """Reads logs again. Judging drops those that it cannot use, and mends the rest by rulings and by the other logs."""

    def __init__(self, folder: ContestFolder, rules: Rules) -> None:
        self._paths, self._rules = folder.log_files(), rules
        self._logs_in = lru_cache(maxsize=_FILES_KEPT)(self._read)

    def log(self, name: str) -> Log | None:
        holder = next((each for each in (name, *map(str, PurePosixPath(name).parents)) if each in self._paths), None)
        return self._logs_in(holder).get(name) if holder else None

    def _read(self, name: str) -> dict[str, Log]:
        letter = read_letter(head_of(self._paths[name]))
        logs = read_logs(self._paths[name], self._rules, name=name)
        return {log.file: structs.replace(log, letter=log.letter or letter) for log in logs}


class Submission(Struct, frozen=True, kw_only=True):
    """What one entrant sent; or a file that makes no entry."""

    id: str  # safe as a file's name
    call: str  # "" if no file names it
    standing: Standing
    is_late: bool = False  # and not excused by a ruling
    rules: Rules
    logs: tuple[Log, ...]
    files: SentFiles
    spare_logs: tuple[Log, ...] = ()  # its other files, which are not judged
    listed: Entrant = Entrant()
    category: str = ""
    place: Location = Location()
    recordings: int = 0
    owes_recording: bool = False
    date_remarks: tuple[Problem, ...] = ()  # which of its letters are late, or in doubt

    @property
    def qsos(self) -> int:
        return sum(sum(not qso.excluded for qso in log.qsos) + len(log.unreadable_lines) for log in self.logs)

    @property
    def letter(self) -> Letter | None:
        """The one to answer. A forwarded one may be a judge's."""
        return next((log.letter for log in self.logs if log.letter and not log.letter.is_forward), None)

    @property
    def address(self) -> str:
        written = (self.listed.email, self.letter.sender if self.letter else "", self.logs[0].header("EMAIL"))
        words = (word for text in written for word in re.split(r"[\s,;<>]+", text))
        return next(filter(None, map(ascii_address, words)), "")

    @property
    def language(self) -> str:
        if self.listed.language:
            return "ru" if self.listed.language.lower().startswith(("ru", "ру")) else "en"
        if self.place.russian or self.place.country in _RUSSIAN_SPEAKING:
            return "ru"
        words = [self.address, self.letter.subject if self.letter else "", *(h.value for h in self.logs[0].headers)]
        return "ru" if _RUSSIAN_SIGNS.search("\n".join(words)) else "en"


def judge_logs(folder: ContestFolder) -> tuple[CheckedContest, Results]:
    """Without the recordings. Only the places of the moment can tell who is a contender."""
    listed = folder.entrants_file()
    checked = check_contest(
        load_rules(folder.settings.rules, folder.path),
        folder.log_files(),
        entrants=read_entrants(listed) if listed else None,
        rulings=read_decisions(folder.decision_files()),
        tables_dir=folder.path,
    )
    return checked, judge(checked, {})[0]


def register(folder: ContestFolder, checked: CheckedContest, results: Results) -> list[Submission]:
    """The entries by call, and then the files that make none. `results` say who owes a recording."""
    names = {station.id: station.names for station in checked.stations}
    recordings = [path for path in files_under(folder.audio_dir) if head_of(path)]
    owned, _ = match_recordings(recordings, folder.audio_dir, names)
    owing = {entry.id for entry in results.entries if entry.audio and entry.audio.status == "owed"}
    late, files = late_recordings(folder, checked.rules, names), SentFiles(folder, checked.rules)
    entered = [
        _entered(one, files, len(owned.get(one.id, ())), one.id in owing, late.get(one.id, []))
        for one in (*checked.competitors, *checked.refused)
    ]
    return [*sorted(entered, key=lambda each: each.id), *_unreadable(files, checked)]


def entry_called(results: Results, call: str) -> Entry:
    """Raises JudgingError for a call that sent no log."""
    known = {name: entry for entry in results.entries for name in (entry.id, entry.call, *entry.calls)}
    if entry := known.get(call) or known.get(normalise_call(call)):
        return entry
    raise JudgingError.at(call, tr("no log has this call; %(hint)s", hint=suggest(call, sorted(known))))


def _entered(one: Competitor, files: SentFiles, recordings: int, is_owing: bool, late: list[Problem]) -> Submission:
    """A disqualification is a result, so it does not show here."""
    standing: Standing = "checklog" if one.status == "checklog" else "entered"
    return Submission(
        id=one.id,
        call=one.call,
        standing="refused" if one.refused else standing,
        is_late=any(note.kind == "late" for note in one.notes) and not one.ruled("classify"),
        rules=one.rules,
        logs=tuple(one.logs),
        files=files,
        spare_logs=tuple(one.spare_logs),
        listed=one.listed,
        category=one.traits.category if standing == "entered" else "",
        place=one.traits.place,
        recordings=recordings,
        owes_recording=is_owing and not recordings,
        date_remarks=(
            *letter_remarks(one.listed, one.logs[0], one.rules),
            *([] if one.listed.recording_received else late),
        ),
    )


def _unreadable(files: SentFiles, checked: CheckedContest) -> Iterator[Submission]:
    """Those that the panel is told of."""
    used = {log.file for one in (*checked.competitors, *checked.refused) for log in (*one.logs, *one.spare_logs)}
    lost = dict.fromkeys(each.file for each in checked.problems if each.severity == "error" and each.file not in used)
    taken: Counter[str] = Counter()
    for log in filter(None, map(files.log, lost)):
        if not (log.call and log.qsos):
            taken[stem := file_stem(log.call).lower() if log.call else "file"] += 1
            yield Submission(
                id=f"unreadable-{stem}-{taken[stem]}",
                call=log.call,
                standing="unreadable",
                rules=checked.rules,
                logs=(log,),
                files=files,
                place=checked.places.locate(log.call) if log.call else Location(),
            )
