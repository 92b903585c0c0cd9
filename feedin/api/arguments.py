"""The kinds of argument that many public calls take, and how each is read."""

from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from feedin import periods
from feedin.errors import FeedinError

File = str | PathLike[str]
# A date, or text such as "2026-09-01". None is today.
Day = date | str | None
# {"awpr": 0.12}, or as the command line has it: ["awpr=0.12"].
NamedValues = Mapping[str, Any] | Iterable[str]


def optional_path(file: File | None) -> Path | None:
    """Return a file argument as a path, or None if it was left out."""
    return Path(file) if file else None


def any_day(day: Day) -> date:
    """Return a day argument as a date: by default today, and without a datetime's time."""
    if isinstance(day, date):
        return date(day.year, day.month, day.day)
    return periods.parse_day(day) if day else periods.today()


def past_day(day: Day) -> date:
    """Return a day argument as a date, by default today. Raises if it is in the future."""
    parsed = any_day(day)
    if parsed > periods.today():
        raise FeedinError(f"{parsed} is in the future. Give today or earlier.")
    return parsed


def as_assignments(values: NamedValues) -> list[str]:
    """Return named values as the command line has them, each like "awpr=0.12"."""
    if isinstance(values, str):
        return [values]
    if not isinstance(values, Mapping):
        return list(values)
    assignments = []
    for name, value in values.items():
        plain = list(value) if isinstance(value, tuple) else without_numpy(value)
        assignments.append(f"{name}={plain}")
    return assignments


def without_numpy(value: Any) -> Any:
    """Return a NumPy or pandas value as a Python number or list, and any other as it is."""
    return value.tolist() if hasattr(value, "tolist") else value
