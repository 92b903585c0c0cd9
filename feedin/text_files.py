"""Reads users' text and TOML files, however they were saved."""

import codecs
import tomllib
from collections.abc import ValuesView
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
