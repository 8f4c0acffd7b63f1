"""Sets PDFs with Typst. What a document says reaches its template as JSON, so it is never read as markup."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import msgspec
import typst
from msgspec import Struct

from log_check.problems import JudgingError, tr
from log_check.results import Contest
from site_gen.lookup import Lookup
from site_gen.pages.ornament import readable
from site_gen.settings import SiteSettings
from site_gen.text.language import Language
from site_gen.text.wording import Wording
from site_gen.theme import Theme

_FOLDER = "templates/print"
_REMEMBERED_DOCUMENTS = 10  # the age at which the typst package empties its cache
_FAULT_PLACE = re.compile(r"([^\s/\\]+\.typ):(\d+):\d+")


class PrintFiles(Struct, frozen=True):
    """A folder with all that Typst may read: the templates, fonts and pictures, and nothing else of the contest."""

    folder: Path
    logo: str | None
    signatures: tuple[str | None, ...]  # one for each judge


@contextmanager
def stage_print_files(theme: Theme, settings: SiteSettings) -> Iterator[PrintFiles]:
    with tempfile.TemporaryDirectory(prefix="qsojudge-print-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        theme.copy(_FOLDER, folder)
        logo = theme.copy_picture(settings.logo, folder, "logo") if settings.logo else None
        signatures = tuple(
            theme.copy_picture(judge.signature, folder, f"signature-{number}") if judge.signature else None
            for number, judge in enumerate(settings.judges, 1)
        )
        yield PrintFiles(folder, logo, signatures)


def creation_time(contest: Contest) -> datetime:
    """The date inside PDF and XLSX files. It is never the present, so the same results give the same bytes."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    if epoch.isdecimal():
        return datetime.fromtimestamp(int(epoch), UTC)
    return datetime.fromisoformat(contest.tours[-1].end).replace(tzinfo=UTC)


class PdfWriter:
    def __init__(
        self, print_files: PrintFiles, template: str, settings: SiteSettings, lookup: Lookup, language: Language
    ) -> None:
        self._template = template
        self._created = creation_time(lookup.contest)
        # The data goes through files, since Typst forgets all that it has laid out whenever its inputs change.
        data_dir = Path(tempfile.mkdtemp(dir=print_files.folder))
        self._document = data_dir / "document.json"
        (data_dir / "contest.json").write_bytes(
            msgspec.json.encode(_letterhead(print_files, settings, lookup, language))
        )
        inputs = {name: f"/{data_dir.name}/{name}.json" for name in ("contest", "document")}
        # Without the system's fonts, a PDF is the same on every judge's computer.
        fonts = typst.Fonts(include_system_fonts=False, font_paths=[print_files.folder])
        self._compiler = typst.Compiler(
            print_files.folder / template, root=print_files.folder, font_paths=fonts, sys_inputs=inputs
        )

    def print(self, document: object) -> bytes:
        self._document.write_bytes(msgspec.json.encode(document))
        try:
            pdf = self._compiler.compile(timestamp=self._created, pdf_tags=False)
        except typst.TypstError as fault:
            place = _FAULT_PLACE.search(fault.diagnostic)
            file, line = (place[1], int(place[2])) if place else (self._template, 0)
            message = tr(
                "the PDF cannot be made; check this template, the logo and the signatures: %(message)s",
                message=fault.message,
            )
            raise JudgingError.at(f"{_FOLDER}/{file}", message, line) from None
        assert isinstance(pdf, bytes)
        return pdf

    def forget(self) -> None:
        """Free the memory of a long document, which Typst keeps until it has set some more."""
        for _ in range(_REMEMBERED_DOCUMENTS + 1):
            self._compiler.compile(b"", format="svg")


def _letterhead(
    print_files: PrintFiles, settings: SiteSettings, lookup: Lookup, language: Language
) -> dict[str, object]:
    wording = Wording(language, lookup)
    return {
        "language": language.locale.language,
        "title": wording.title,
        "organiser": language.text(settings.organiser),
        "days": wording.days,
        "final": lookup.results.final,
        "colour": readable(settings.colour),
        "accent": settings.accent,
        "logo": print_files.logo,
        "judges": [
            {"name": language.text(judge.name), "role": language.text(judge.role), "signature": signature}
            for judge, signature in zip(settings.judges, print_files.signatures, strict=True)
        ],
    }
