"""Finds the methods that other packages register, without importing them."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path

GROUP = "feedin.methods"


@cache
def registered() -> tuple[EntryPoint, ...]:
    """Return the entry points of other packages' methods, by name."""
    return tuple(sorted(entry_points(group=GROUP), key=lambda entry: entry.name))


def locations() -> list[Path]:
    """Return each plug-in's folder, which may hold `data/` and `sources/`, or its single file."""
    specs = (find_spec(entry.module.partition(".")[0]) for entry in registered())
    paths = (Path(spec.origin) for spec in specs if spec and spec.origin)
    return list(dict.fromkeys(p.parent if p.name == "__init__.py" else p for p in paths))
