"""Reads users' text and TOML files, however they were saved."""

import codecs
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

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
_DOS_END_OF_FILE = "\x1a"
_TOO_DEEP = f"nests its lists or tables more than {MAX_DEPTH} deep. Check its brackets and dots."
_TOO_LONG = "has a whole number of more than 18 digits. Check it."


def read_bytes(path: Path) -> bytes:
    """Return a user's file, or raise an error that says why it cannot be read or is too large."""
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
    """Return a file's text in any usual encoding, with Unix line ends and no byte-order mark."""
    not_text = FeedinError(f"{name} is not a text file, or is damaged. Save it again as UTF-8.")
    try:
        text = content.decode(_encoding(content)).rstrip(_DOS_END_OF_FILE)
    except UnicodeError:
        raise not_text from None
    if "\0" in text:
        raise not_text
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16 with no mark, every other byte of Latin text is zero.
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
    """Return the tables of a TOML text. `name` is the file's, for errors."""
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
    _refuse_extremes(content, name, depth=1)
    return content


def _refuse_extremes(item: object, name: str, depth: int) -> None:
    """Refuse what TOML allows but pydantic and DuckDB cannot take."""
    if depth > MAX_DEPTH:
        raise FeedinError(f"{name} {_TOO_DEEP}")
    if isinstance(item, int) and abs(item) >= 2**63:
        raise FeedinError(f"{name} {_TOO_LONG}")
    if isinstance(item, dict):
        item = list(item.values())
    if isinstance(item, list):
        for inner in item:
            _refuse_extremes(inner, name, depth + 1)


def _toml(text: str) -> dict[str, Any]:
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)
    # Word processors and mail put in curly quotes and hard spaces.
    return tomllib.loads(text.translate(str.maketrans("\u201c\u201d\u00a0\u2212", '"" -')))


def read_toml(path: Path) -> dict[str, Any]:
    """Return the tables of a user's TOML file."""
    return parse_toml(decode(read_bytes(path), str(path)), str(path))
