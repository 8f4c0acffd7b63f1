"""Where templates, content and pictures come from: the contest folder first, then the program's own."""

import codecs
import shutil
from pathlib import Path, PurePath

from msgspec import Struct

from log_check.problems import JudgingError, tr

_PACKAGE = Path(__file__).parent
# The wheel holds templates/ and content/ inside this package, and a checkout holds them beside it.
_BUILT_IN = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
_FOLDER_LITTER = {"thumbs.db", "desktop.ini"}


class Theme(Struct, frozen=True):
    contest_dir: Path | None = None

    def layers(self, name: str) -> list[Path]:
        """Every file or folder of this name, the one that wins first."""
        roots = [self.contest_dir, _BUILT_IN] if self.contest_dir else [_BUILT_IN]
        return [root / name for root in roots if (root / name).exists()]

    def files(self, folder: str) -> dict[str, Path]:
        """The winning files under a folder, by their path inside it."""
        found = {
            path.relative_to(layer).as_posix(): path
            for layer in reversed(self.layers(folder))
            for path in layer.rglob("*")
            if path.is_file() and not _is_litter(path.relative_to(layer))
        }
        return dict(sorted(found.items()))

    def copy(self, folder: str, dest: Path) -> None:
        for name, path in self.files(folder).items():
            copy_file(path, dest / name)

    def copy_picture(self, name: str, dest: Path, stem: str) -> str:
        """Copy a picture that the settings name, and return its new name, which tells nothing of the old one."""
        source = (self.contest_dir or Path()) / name
        if not source.is_file():
            raise JudgingError.at("contest.toml", tr("the picture %(name)s is not in the contest folder", name=name))
        new_name = stem + PurePath(name).suffix.lower()
        copy_file(source, dest / new_name)
        return new_name


def _is_litter(path: Path) -> bool:
    """What file managers and editors leave behind, which nobody means to publish."""
    return path.name.lower() in _FOLDER_LITTER or any(part.startswith((".", "~$")) for part in path.parts)


def copy_file(source: Path, dest: Path) -> None:
    dest.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, dest)


def write_file(dest: Path, name: str, data: bytes) -> None:
    """Names are made of ids from the results, and results may have been edited by hand."""
    if ".." in name.split("/") or name.startswith("/") or any(character in name for character in "\\:\0"):
        raise JudgingError.at("results.json", tr("%(name)s cannot be a file's name", name=f"{name!r}"))
    path = dest / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def read_text(path: Path) -> str:
    """A committee's text file, in either of the Unicode encodings that Notepad offers."""
    data = path.read_bytes()
    try:
        return data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as fault:
        line = data.count(b"\n", 0, fault.start) + 1
        raise JudgingError.at(path, tr("save this file in the UTF-8 encoding"), line) from None
