"""`contest.json`: what a built site tells the index of several contests about itself. It is as public as the site."""

from pathlib import Path

import msgspec
from msgspec import Struct

from log_check.problems import JudgingError, Text, tr
from site_gen.lookup import Lookup
from site_gen.settings import SiteSettings

FILE_NAME = "contest.json"
_FORMAT = 1


class Winner(Struct, frozen=True):
    table: Text
    call: str


class Participant(Struct, frozen=True, array_like=True):
    id: str
    call: str
    category: str
    place: int | None


class Summary(Struct, frozen=True, kw_only=True):
    format: int = _FORMAT
    title: Text
    organiser: Text | None
    start: str
    end: str
    final: bool
    languages: tuple[str, ...]
    colour: str
    accent: str
    winners: tuple[Winner, ...]
    participants: tuple[Participant, ...]


def summarise(lookup: Lookup, settings: SiteSettings) -> Summary:
    places = ((entry, lookup.main_place(entry)) for entry in lookup.results.entries)
    return Summary(
        title=lookup.title,
        organiser=settings.organiser,
        start=lookup.contest.tours[0].start,
        end=lookup.contest.tours[-1].end,
        final=lookup.results.final,
        languages=settings.languages,
        colour=settings.colour,
        accent=settings.accent,
        winners=tuple(
            Winner(table.title, lookup.entries[row.entry].call)
            for table in lookup.headline_tables()
            for row in table.rows
            if row.place == 1
        ),
        participants=tuple(
            Participant(entry.id, entry.call, entry.category, place.place if place else None) for entry, place in places
        ),
    )


def read_summary(site: Path) -> Summary:
    try:
        summary = msgspec.json.decode((site / FILE_NAME).read_bytes(), type=Summary)
    except (OSError, msgspec.DecodeError):
        summary = None
    if summary is None or summary.format != _FORMAT:
        message = tr(
            "this is not a site that this version built: it has no readable %(file_name)s; name a run's site folder",
            file_name=FILE_NAME,
        )
        raise JudgingError.at(site, message)
    return summary
