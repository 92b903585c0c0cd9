"""Writes files so that a crash cannot leave one half done, and checks them by their hash."""

import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from feedin.errors import FeedinError

# The suffix of a file that is still being written.
PARTIAL = ".partial"
# The wait after each failed try at replacing a file.
_RETRY_PAUSES_SECONDS = (0.1, 0.5, 2.0, 0.0)


def sha256(content: bytes) -> str:
    """Return the SHA-256 hash as 64 hexadecimal digits."""
    return hashlib.sha256(content).hexdigest()


def read_unaltered(path: Path, digest: str) -> bytes:
    """Return a file's bytes. Raise if it is missing, or if its SHA-256 hash is not `digest`."""
    if not path.is_file():
        raise FeedinError(f"{path} is missing. Restore it from a backup.")
    content = path.read_bytes()
    if sha256(content) != digest:
        raise FeedinError(f"{path} has been altered. Restore it from a backup.")
    return content


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a scratch path to write to. If the block succeeds, it replaces `target` atomically."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{target.name}{PARTIAL}")
    scratch.unlink(missing_ok=True)
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        _swap(scratch, target)
        _sync_folder(target.parent)
    finally:
        scratch.unlink(missing_ok=True)


def write_whole(target: Path, content: bytes) -> None:
    """Write a file atomically: a reader sees all of the old content or all of the new."""
    with replacing(target) as scratch:
        scratch.write_bytes(content)


def _swap(scratch: Path, target: Path) -> None:
    # Windows refuses while a scanner or a reader holds the target, often only for a moment.
    for pause in _RETRY_PAUSES_SECONDS:
        try:
            os.replace(scratch, target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    raise FeedinError(f"Cannot replace {target}. Close the program that has it open, and retry.")


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
