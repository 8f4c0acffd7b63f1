"""Rules on who competes with whom, and for what."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from log_check.rules.values import Band, Deadline, Mode, Phrase, Who
from log_check.toml_files import Strict

Id = Annotated[str, StringConstraints(pattern=r"^[a-z0-9]+(-[a-z0-9]+)*$")]


class Category(Strict):
    code: str = Field(min_length=1)
    title: Phrase | None = None
    who: Who = Who()
    aliases: tuple[str, ...] = ()
    official: bool = True
    bands: tuple[Band, ...] | None = None
    modes: tuple[Mode, ...] | None = None
    tours: tuple[int, ...] | None = None

    @property
    def name(self) -> dict[str, str]:
        return self.title or {"en": self.code}


class Standings(Strict):
    id: Id
    section: Phrase
    title: Phrase = Field(default={"en": "{name}"})
    who: Who = Who()
    split: Literal["category", "district"] | None = None
    official: bool = True
    headline: bool = False
    shows_ranks: bool = False


class TeamPart(Strict):
    who: Who = Who()
    best: int | None = Field(default=None, ge=1)


class Teams(Strict):
    id: Id
    title: Phrase
    sums: Literal["scores", "places"] = "scores"
    parts: tuple[TeamPart, ...] = Field(min_length=1)


class Awards(Strict):
    id: Id
    kind: Literal["diploma", "medal", "cup", "souvenir", "title", "keepsake", "participation"]
    title: Phrase
    tables: tuple[str, ...] = ()
    places: int = Field(default=3, ge=1)
    min_entries: int = 1
    min_members: int = 1
    who: Who = Who()
    official_only: bool = False
    to: tuple[Literal["entry", "operator", "coach"], ...] = ("entry",)
    unless: str | None = None
    min_qsos: int = 0
    min_code_qsos: int = 0
    qsos: Literal["counted", "claimed"] = "counted"
    log_by: Deadline | None = None
