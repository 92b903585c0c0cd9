"""Reads users' text and TOML files, however they were saved."""

import codecs
import tomllib
from collections.abc import Iterable, ValuesView
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from feedin import parameter_sheets, plugins
from feedin.bundled import bundled
from feedin.errors import FeedinError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MAX_FILE_BYTES = 100 * 2**20
MAX_DEPTH = 32
KNOWN_ON = "known_on"
_TOO_DEEP = f"nests its lists or tables more than {MAX_DEPTH} deep. Check its brackets and dots."
_TOO_LONG = "has a whole number of more than 18 digits. Check it."


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise FeedinError(
                f"{path} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB. "
                "Export only the rows that you need."
            )
        return path.read_bytes()
    except OSError as error:
        raise FeedinError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def decode(content: bytes, name: str) -> str:
    """Text with Unix line ends and no byte-order mark."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeError:
        text = "\0"
    text = text.rstrip("\x1a")
    if "\0" in text:
        raise FeedinError(f"{name} is not a text file, or is damaged. Save it again as UTF-8.")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    for encoding in ("utf-8", "cp1252"):
        try:
            content.decode(encoding)
        except UnicodeError:
            continue
        return encoding
    # Detection misjudges short Western files, so it only gets what Windows-1252 cannot hold.
    from charset_normalizer import from_bytes

    guess = from_bytes(content).best()
    return guess.encoding if guess else "utf-8"


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        content = _toml(text)
    except tomllib.TOMLDecodeError as error:
        raise FeedinError(
            f"{name} is not valid TOML: {error}. Write numbers like 0.12, and text in quotes."
        ) from None
    except RecursionError:
        raise FeedinError(f"{name} {_TOO_DEEP}") from None
    except ValueError:
        raise FeedinError(f"{name} {_TOO_LONG}") from None
    level: list[Any] = [content]
    for _ in range(MAX_DEPTH):
        if any(isinstance(item, int) and abs(item) >= 2**63 for item in level):
            raise FeedinError(f"{name} {_TOO_LONG}")
        inside = (item.values() if isinstance(item, dict) else item for item in level)
        level = [
            inner for items in inside if isinstance(items, ValuesView | list) for inner in items
        ]
    if level:
        raise FeedinError(f"{name} {_TOO_DEEP}")
    return content


def _toml(text: str) -> dict[str, Any]:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)
    # Word processors and mail put in curly quotes and hard spaces.
    return tomllib.loads(text.translate(str.maketrans("\u201c\u201d\u00a0\u2212", '"" -')))


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(decode(read_bytes(path), str(path)), str(path))


@dataclass(frozen=True)
class SettingsFile:
    """A file of `sources/` or `data/`, shipped or the user's own. A sheet's text is TOML too."""

    name: str
    text: str
    own: bool

    @property
    def folder(self) -> str:
        return self.name.rpartition("/")[0]

    @property
    def is_sheet(self) -> bool:
        return self.name.lower().endswith(parameter_sheets.SUFFIXES)

    @property
    def label(self) -> str:
        return (
            f"{self.name} (workspace)"
            if self.own and self.name.startswith(("data/", "sources/"))
            else self.name
        )

    @property
    def known_on(self) -> date | None:
        """The day on which it says that it became known."""
        day = parse_toml(self.text, self.label).get(KNOWN_ON)
        if day is not None and type(day) is not date:
            raise FeedinError(f"{self.label}: write {KNOWN_ON} like 2026-08-25, with no quotes.")
        return day

    def parse(self) -> dict[str, Any]:
        content = parse_toml(self.text, self.label)
        return {key: value for key, value in content.items() if key != KNOWN_ON}


def own_files(home: Path) -> list[SettingsFile]:
    inner = sorted(f"data/{path.name}" for path in (home / "data").glob("[!.]*") if path.is_dir())
    folders = ("sources", "data", *inner)
    return [file for folder in folders for file in _toml_files(home / folder, folder, own=True)]


def settings_files(folder: str, home: Path | None) -> list[SettingsFile]:
    return with_shipped(folder, _toml_files(home / folder, folder, own=True) if home else [])


def with_shipped(folder: str, files: Iterable[SettingsFile]) -> list[SettingsFile]:
    """Shipped files, then the workspace's, which replace shipped ones of the same name."""
    own = [file for file in files if file.folder == folder]
    replaced = {file.name.casefold() for file in own}
    places = (bundled(folder), *(location / folder for location in plugins.locations()))
    shipped = (file for place in places for file in _toml_files(place, folder, own=False))
    return [file for file in shipped if file.name.casefold() not in replaced] + own


def _toml_files(directory: Path, folder: str, *, own: bool) -> Iterable[SettingsFile]:
    for path in sorted(directory.glob("*")):
        name = f"{folder}/{path.name}"
        if path.name.lower().endswith(".toml.txt"):
            raise FeedinError(f"{path} ends in .txt, so it would be ignored. Rename it to .toml.")
        if (
            not _is_litter(path)
            and (text := settings_text(path, sheets=folder == "data")) is not None
        ):
            yield SettingsFile(name, text, own)


def settings_text(path: Path, *, sheets: bool = True) -> str | None:
    """None for a file that is neither TOML nor a sheet of parameters."""
    if path.suffix.lower() == ".toml":
        return decode(read_bytes(path), str(path))
    if sheets and path.suffix.lower() in parameter_sheets.SUFFIXES:
        return parameter_sheets.sheet_text(read_bytes(path), str(path))
    return None


def unread_files(home: Path) -> list[str]:
    """Those in `sources/` and `data/` that are no settings."""
    paths = (path for folder in ("sources", "data") for path in sorted((home / folder).rglob("*")))
    found = {p: p.relative_to(home) for p in paths if p.is_file()}
    deepest = {"sources": 2, "data": 3}
    return [
        name.as_posix()
        for path, name in found.items()
        if not _is_litter(path) and not any(part.startswith(".") for part in name.parts)
        if len(name.parts) > deepest[name.parts[0]]
        or (
            path.suffix.lower() != ".toml"
            and (name.parent.name != "data" or settings_text(path) is None)
        )
    ]


def _is_litter(path: Path) -> bool:
    return path.name.startswith((".", "~$")) or path.name.lower() in ("thumbs.db", "desktop.ini")
