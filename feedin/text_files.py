"""Reads users' text and TOML files, however they were saved."""

import codecs
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        problem = error
    # Word processors and mail put in curly quotes and hard spaces.
    plain = text.translate(str.maketrans("\u201c\u201d\u00a0\u2212", '"" -'))
    try:
        return tomllib.loads(plain)
    except tomllib.TOMLDecodeError:
        raise FeedinError(
            f"{name} is not valid TOML: {problem}. Write numbers like 0.12, and text in quotes."
        ) from None


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(decode(read_bytes(path), str(path)), str(path))


@dataclass(frozen=True)
class SettingsFile:
    """A TOML file of `sources/` or `data/`, shipped or the user's own."""

    name: str
    text: str
    own: bool

    @property
    def label(self) -> str:
        return f"{self.name} (workspace)" if self.own else self.name

    def parse(self) -> dict[str, Any]:
        return parse_toml(self.text, self.label)


def settings_files(folder: str, home: Path | None) -> list[SettingsFile]:
    """Shipped files, then the workspace's, which replace shipped ones of the same name."""
    own = list(_toml_files(home / folder, folder, own=True)) if home else []
    replaced = {file.name.casefold() for file in own}
    shipped = _toml_files(bundled(folder), folder, own=False)
    return [file for file in shipped if file.name.casefold() not in replaced] + own


def _toml_files(directory: Path, folder: str, *, own: bool) -> Iterable[SettingsFile]:
    for path in sorted(directory.glob("*")):
        name = f"{folder}/{path.name}"
        if path.name.lower().endswith(".toml.txt"):
            raise FeedinError(f"{path} ends in .txt, so it would be ignored. Rename it to .toml.")
        if path.suffix.lower() == ".toml" and not path.name.startswith("."):
            yield SettingsFile(name, decode(read_bytes(path), str(path)), own)
