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
    """One file of `sources/` or `data/`. A spreadsheet is held as the TOML made from it."""

    # Its path inside the workspace, such as "data/rooftop.toml".
    name: str
    text: str
    # Whether it is the user's, and not one that ships with feedin or with a plug-in.
    is_users: bool

    @property
    def folder(self) -> str:
        """The folder in its name, such as "data/clauses"."""
        return self.name.rpartition("/")[0]

    @property
    def is_sheet(self) -> bool:
        """Whether it was made from a spreadsheet of parameters."""
        return self.name.lower().endswith(parameter_sheets.SUFFIXES)

    @property
    def label(self) -> str:
        """Its name in messages and traces, which tells the user's from a shipped one."""
        if self.is_users and self.name.startswith(("data/", "sources/")):
            return f"{self.name} (workspace)"
        return self.name

    @property
    def known_on(self) -> date | None:
        """The day on which the file says that it became known, if it says so."""
        day = parse_toml(self.text, self.label).get(KNOWN_ON)
        if day is not None and type(day) is not date:
            raise FeedinError(f"{self.label}: write {KNOWN_ON} like 2026-08-25, with no quotes.")
        return day

    def parse(self) -> dict[str, Any]:
        """Return its tables, without the key `known_on`, which any file may have."""
        content = parse_toml(self.text, self.label)
        return {key: value for key, value in content.items() if key != KNOWN_ON}


def workspace_files(home: Path) -> list[SettingsFile]:
    """Return every settings file of a workspace."""
    inner = sorted(f"data/{path.name}" for path in (home / "data").glob("[!.]*") if path.is_dir())
    folders = ("sources", "data", *inner)
    return [file for folder in folders for file in _files_in(home / folder, folder, own=True)]


def settings_files(folder: str, home: Path | None) -> list[SettingsFile]:
    """Return one folder's shipped files, and then those of the workspace at `home`, if any."""
    return with_shipped(folder, _files_in(home / folder, folder, own=True) if home else [])


def with_shipped(folder: str, files: Iterable[SettingsFile]) -> list[SettingsFile]:
    """Return one folder's shipped files, and then the user's `files` that belong in it.

    A user's file replaces the shipped file of the same name.
    """
    users_files = [file for file in files if file.folder == folder]
    replaced = {file.name.casefold() for file in users_files}
    places = (bundled(folder), *(location / folder for location in plugins.locations()))
    shipped = (file for place in places for file in _files_in(place, folder, own=False))
    return [file for file in shipped if file.name.casefold() not in replaced] + users_files


def _files_in(directory: Path, folder: str, *, own: bool) -> Iterable[SettingsFile]:
    for path in sorted(directory.glob("*")):
        if path.name.lower().endswith(".toml.txt"):
            raise FeedinError(f"{path} ends in .txt, so it would be ignored. Rename it to .toml.")
        if _is_litter(path):
            continue
        text = settings_text(path, sheets=folder == "data")
        if text is not None:
            yield SettingsFile(f"{folder}/{path.name}", text, own)


def settings_text(path: Path, *, sheets: bool = True) -> str | None:
    """Return a file's text as TOML. None if it is neither TOML nor a sheet of parameters."""
    if path.suffix.lower() == ".toml":
        return decode(read_bytes(path), str(path))
    if sheets and path.suffix.lower() in parameter_sheets.SUFFIXES:
        return parameter_sheets.sheet_text(read_bytes(path), str(path))
    return None


def unread_files(home: Path) -> list[str]:
    """Return the names of the files in a workspace's `sources/` and `data/` that nothing reads."""
    unread = []
    for folder, inner_levels in (("sources", 0), ("data", 1)):
        for path in sorted((home / folder).rglob("*")):
            name = path.relative_to(home)
            is_hidden = any(part.startswith(".") for part in name.parts)
            if not path.is_file() or is_hidden or _is_litter(path):
                continue
            is_too_deep = len(name.parent.parts) > 1 + inner_levels
            if is_too_deep or not _is_settings(path, may_be_sheet=name.parent.name == "data"):
                unread.append(name.as_posix())
    return unread


def _is_settings(path: Path, *, may_be_sheet: bool) -> bool:
    return path.suffix.lower() == ".toml" or (may_be_sheet and settings_text(path) is not None)


def _is_litter(path: Path) -> bool:
    """Return whether an editor or the system left the file, as Excel leaves ~$name.xlsx."""
    return path.name.startswith((".", "~$")) or path.name.lower() in ("thumbs.db", "desktop.ini")
