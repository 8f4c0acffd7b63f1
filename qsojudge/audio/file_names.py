"""Whose recording is this? The answer comes from the names of the file and of its folders."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from log_check.calls import normalise_call, split_call
from log_check.judging import Station
from log_check.problems import Problem, tr, warning
from log_check.records import to_minute
from qsojudge.files import shown_name

_Words = tuple[str, ...]

# Entrants send these along with their recordings. Any other file is given to the decoder, which knows best.
_DOCUMENTS = {
    *(".adi", ".cbr", ".cue", ".csv", ".doc", ".docx", ".htm", ".html", ".jpeg", ".jpg", ".json"),
    *(".log", ".m3u", ".md", ".md5", ".odt", ".pdf", ".png", ".rtf", ".toml", ".tsv", ".txt", ".xls", ".xlsx"),
}
# QSOrder saves a clip for each QSO, named after the correspondent, the contest, the mode, the time and the band.
_CLIP_NAME = re.compile(r"(.+?)_.*_(\d{8}_\d{4})\d\dZ_[\d.,]+MHz", re.IGNORECASE).fullmatch
_CLIP_SLACK_MIN = 2
# The number of a part, run into the call before it: `ua3azz2`, `ua3azzтур2`.
_GLUED_PART = re.compile(r"(?<=[^\W\d_])(?:тур|часть|tour|part)\d*\b|(?<=[^\W\d_])\d{1,2}$", re.IGNORECASE)


def is_recording(path: Path) -> bool:
    """Whether a file may be a recording, or an archive or a letter with some inside."""
    return path.suffix.lower() not in _DOCUMENTS


def match_recordings(
    paths: Sequence[Path], audio_dir: Path, names: Mapping[str, Iterable[str]]
) -> tuple[dict[str, list[Path]], list[Problem]]:
    """Each station's files, in the order given, and a problem for each file that is left out.

    `names` holds, by station, the calls and team names that its files may be named after.
    """
    owners = _owners_by_name(names)
    matched: dict[str, list[Path]] = defaultdict(list)
    problems = []
    for path in paths:
        file = shown_name(path, audio_dir.parent)
        if is_recording(path):
            stations = _owners(path.relative_to(audio_dir), owners)
            for station in stations:
                matched[station].append(path)
            if not stations:
                problems.append(matches_no_log(file))
    return dict(matched), problems


def clip_owners(paths: Sequence[Path], audio_dir: Path, stations: Sequence[Station]) -> dict[Path, Station]:
    """For the clips that are named after the correspondent and lie in no station's folder, whose log has that QSO.

    Where several logs have, it is the one that explains most of the clips in that folder.
    """
    owners = _owners_by_name({station.id: station.names for station in stations})
    named = {path: name for path in paths if (name := _CLIP_NAME(path.stem))}
    logged: dict[tuple[_Words, int], list[int]] = defaultdict(list)
    for place, station in enumerate(stations if named else ()):
        for qso in station.qsos:
            logged[_words(qso.call), qso.minute].append(place)
    candidates = {}
    for path, name in named.items():
        with suppress(ValueError):
            minute = to_minute(datetime.strptime(name[2], "%Y%m%d_%H%M"))
            near = range(minute - _CLIP_SLACK_MIN, minute + _CLIP_SLACK_MIN + 1)
            if not _owners(path.relative_to(audio_dir).with_name("-"), owners):
                candidates[path] = sorted({place for each in near for place in logged.get((_words(name[1]), each), ())})
    votes = Counter((path.parent, place) for path, places in candidates.items() for place in places)
    return {
        path: stations[max(places, key=lambda place: votes[path.parent, place])]
        for path, places in candidates.items()
        if places
    }


def _words(name: str) -> _Words:
    """A file name cannot hold "/", so `UA3AZZ/P`, `ua3azz-p` and `ua3azz_p` are the same words."""
    return tuple(normalise_call(word) for word in re.findall(r"[^\W_]+", name))


def _owners_by_name(names: Mapping[str, Iterable[str]]) -> dict[_Words, set[str]]:
    owners: dict[_Words, set[str]] = defaultdict(set)
    by_home_call: dict[_Words, set[_Words]] = defaultdict(set)
    for station, its_names in names.items():
        for name in its_names:
            owners[_words(name)].add(station)
            if "/" in name:
                by_home_call[_words(split_call(name)[0])].add(_words(name))
    # UA3AZZ/3 often sends `ua3azz.mp3`. It is theirs unless another entry could be meant.
    shortened = {home: owners[next(iter(calls))] for home, calls in by_home_call.items() if len(calls) == 1}
    return shortened | owners


def _owners(relative: Path, owners: Mapping[_Words, set[str]]) -> list[str]:
    """The outermost name decides; within a name, the first and longest run of words that is a station's."""
    names = (*relative.parent.parts, relative.stem)
    for part in (*names, *(_GLUED_PART.sub("", name) for name in names)):
        words = _words(part)
        for start in range(len(words)):
            for end in range(len(words), start, -1):
                if words[start:end] in owners:
                    return sorted(owners[words[start:end]])
    return []


def matches_no_log(file: str) -> Problem:
    message = tr(
        "This recording matches no log and was not checked. Name it after the station's call, like ua3azz-1.mp3."
    )
    return warning(file, 0, message)
