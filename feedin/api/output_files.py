"""Writes the files that a call's `out` argument names."""

from pathlib import Path

from feedin.api.arguments import File
from feedin.errors import FeedinError
from feedin.store.files import write_whole


def require_suffix(file: File, suffixes: tuple[str, ...]) -> None:
    """Raise unless the file's name ends in one of the suffixes, such as ".xlsx"."""
    if Path(file).suffix.lower() not in suffixes:
        raise FeedinError(f"--out must end in {suffixes[0]}, so {file} was not written.")


def write_output(file: File, suffixes: tuple[str, ...], content: bytes) -> str:
    """Write a file whose name must end in one of the suffixes, and return the note that says so."""
    path = Path(file)
    require_suffix(path, suffixes)
    write_whole(path, content)
    return f"Wrote {path}."
