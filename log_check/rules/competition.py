"""Rules on who competes with whom, and for what."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from log_check.logs.bands import band_name
from log_check.problems import pick
from log_check.rules.values import Band, Deadline, Mode, Phrase, Who
from log_check.toml_files import Strict

Id = Annotated[str, StringConstraints(pattern=r"^[a-z0-9]+(-[a-z0-9]+)*$")]
Split = Literal["category", "district", "continent", "country", "wae"]


class Category(Strict):
    code: str = Field(min_length=1)
    title: Phrase | None = None
    who: Who = Who()
    aliases: tuple[str, ...] = ()
    official: bool = True
    bands: tuple[Band, ...] | None = None
    modes: tuple[Mode, ...] | None = None
    tours: tuple[int, ...] | None = None
    additional: bool = False
    each_band: bool = False
    owes_audio: bool = True

    def on_band(self, band: Band) -> "Category":
        """One of the categories that `each_band` stands for."""
        title = {
            language: text.replace("{band}", str(band)).replace("{band_name}", pick(band_name(band), language))
            for language, text in (self.title or {}).items()
        }
        return self.model_copy(
            update={
                "code": self.code.replace("{band}", str(band)),
                "title": title or None,
                "who": Who.model_construct(None, **dict(self.who.conditions) | {"bands": (band,)}),
                "bands": (band,),
                "each_band": False,
            }
        )

    @property
    def name(self) -> dict[str, str]:
        return self.title or {"en": self.code}


class Standings(Strict):
    id: Id
    section: Phrase
    title: Phrase = Field(default={"en": "{name}"})
    who: Who = Who()
    split: Split | tuple[Split, ...] | None = None
    official: bool = True
    headline: bool = False
    shows_ranks: bool = False
    gives_ranks: bool = False
    owes_audio: bool = False

    @property
    def splits(self) -> tuple[Split, ...]:
        return (self.split,) if isinstance(self.split, str) else tuple(dict.fromkeys(self.split or ()))


class TeamPart(Strict):
    who: Who = Who()
    best: int | None = Field(default=None, ge=1)


class Teams(Strict):
    id: Id
    title: Phrase
    by: Literal["subject", "club", "country", "continent"] = "subject"
    min_members: int = Field(default=1, ge=1)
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
