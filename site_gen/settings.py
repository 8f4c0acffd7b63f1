"""The keys of `contest.toml` that say how the results look."""

import re
from typing import Annotated, Any
from urllib.parse import quote

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from log_check.problems import Text


def _as_text(value: Any) -> Any:
    """A plain string serves every language; a table without English lends its first phrase to the others."""
    if isinstance(value, str):
        return {"en": value}
    if isinstance(value, dict):
        return {"en": next(iter(value.values()), ""), **value}
    return value


def _as_judge(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _colour(value: str) -> str:
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", value):
        raise ValueError('write a colour as "#" and six hexadecimal digits, like "#14304f"')
    return value.lower()


def _base_url(value: str) -> str:
    """In ASCII, which every QR reader understands, even for a site in .рф."""
    parts = re.fullmatch(r"(https?://)([^\s/?#]+)([^\s?#]*)", value)
    if not parts:
        raise ValueError('write the full address of the site\'s folder, like "https://example.org/cup-2017/"')
    scheme, host, path = parts.groups()
    folder = quote(path.removesuffix("index.html").rstrip("/"), safe="/%~")
    return f"{scheme}{host.encode('idna').decode()}{folder}/"


def _languages(codes: tuple[str, ...]) -> tuple[str, ...]:
    if not codes or not all(re.fullmatch(r"[a-z]{2,3}(-[A-Za-z]{2,4})?", code) for code in codes):
        raise ValueError('list one or more language codes, like ["ru", "en"]')
    return tuple(dict.fromkeys(codes))


def _picture(path: str) -> str:
    if not path.lower().endswith((".png", ".jpg", ".jpeg", ".svg")):
        raise ValueError("name a PNG, JPEG or SVG file in the contest folder")
    return path


_Phrase = Annotated[Text, BeforeValidator(_as_text, json_schema_input_type=str | Text)]
_Colour = Annotated[str, AfterValidator(_colour)]
_Picture = Annotated[str, AfterValidator(_picture)]


class Judge(BaseModel):
    """A member of the panel, who signs the protocol."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: _Phrase
    role: _Phrase | None = None
    signature: _Picture | None = Field(default=None, description="A scan of the signature, for the certificates.")


class SiteSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    title: _Phrase | None = Field(default=None, description="Replaces the title that the rules give.")
    organiser: _Phrase | None = Field(default=None, description="Stands above the title on pages and certificates.")
    languages: Annotated[tuple[str, ...], AfterValidator(_languages)] = Field(
        default=("ru", "en"), description="The first is the language of the front page."
    )
    base_url: Annotated[str, AfterValidator(_base_url)] | None = Field(
        default=None, description="Where the site will be published. With it, certificates carry a QR code."
    )
    judges: tuple[Annotated[Judge, BeforeValidator(_as_judge, json_schema_input_type=str | Judge)], ...] = Field(
        default=(), description="All of them sign the protocol, and the first three sign the certificates."
    )
    logo: _Picture | None = None
    colour: _Colour = Field(
        default="#14304f", description="The main colour. It is darkened until text on it can be read."
    )
    accent: _Colour = Field(default="#c8963e", description="The colour of ornaments.")
    hide_names: bool = Field(
        default=False, description="Keeps entrants' names off the site, its downloads and certificates."
    )
    private_reports: bool = Field(
        default=False, description="Moves the QSO reports from the site to the judges' folder."
    )
