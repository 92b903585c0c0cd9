"""Finds the files of `sources/` and `data/`: those that ship with feedin, and a workspace's own."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from feedin import parameter_sheets, plugins
from feedin.bundled import bundled
from feedin.errors import FeedinError
from feedin.text_files import decode, parse_toml, read_bytes

KNOWN_ON = "known_on"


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
