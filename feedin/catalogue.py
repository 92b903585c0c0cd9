"""The series that feedin knows, read from `sources/`."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from feedin.errors import FeedinError, unknown
from feedin.records import Record, parse_record
from feedin.text_files import SettingsFile, settings_files

PER_CENT = "% a year"


class PlausibleRange(Record):
    """Holds from `start` until the next range. The first also bounds the earliest period."""

    start: date = Field(alias="from")
    min: float = Field(gt=0)
    max: float


class Limits(Record):
    """The larger value over the smaller, above which to warn and to quarantine."""

    warn: float = Field(gt=1)
    fail: float = Field(gt=1)


class Series(Record):
    name: str
    publisher: str
    title: str
    unit: str
    frequency: Literal["monthly", "irregular", "step"] = "monthly"
    plausible: list[PlausibleRange] = Field(min_length=1)
    jump: Limits
    revision: Limits
    stale_after_days: int | None = None
    # Patterns for the headings that mean this series, surest first.
    labels: list[str] = []
    stand_in: str | None = None
    links_into: str | None = None
    last_month: date | None = None

    def range_on(self, period: date) -> PlausibleRange:
        ranges = sorted(self.plausible, key=lambda entry: entry.start)
        return next((entry for entry in reversed(ranges) if entry.start <= period), ranges[0])


class Route(Record):
    """Where series are published. `series` gives each one's reading options."""

    name: str
    url: str = Field(pattern=r"^https?://[^/\s]+")
    kind: Literal["file", "listing", "form", "vintages"] = "file"
    series: dict[str, dict[str, Any]]
    enabled: bool = True
    # A second source adds only periods newer than those stored, so the two never take turns.
    extends_only: bool = False
    link: str = ""
    form: dict[str, str] = {}
    pause_seconds: float = Field(0, ge=0)
    timeout_seconds: float = Field(30, gt=0)
    attempts: int = Field(3, ge=1, le=10)
    backoff_seconds: float = Field(2, ge=0)
    max_megabytes: float = Field(25, gt=0)


class Catalogue:
    def __init__(self, files: Iterable[SettingsFile]) -> None:
        self.files = list(files)
        parsed = [(file, file.parse()) for file in self.files]
        self._series = {s.name: s for file, content in parsed for s in _read(file, content)}
        # A later file changes only the keys that it gives, such as a route's address.
        routes: dict[str, dict[str, Any]] = {}
        self.routes: dict[str, Route] = {}
        for file, content in parsed:
            for name, entry in content.get("route", {}).items():
                routes[name] = {**routes.get(name, {}), **entry, "name": name}
                self.routes[name] = parse_record(Route, routes[name], f"{file.label}, route {name}")
        for series in self:
            if series.stand_in and series.stand_in not in self.index_names:
                raise unknown("stand-in", series.stand_in, self.index_names, series.name)

    @classmethod
    def load(cls, home: Path | None = None) -> "Catalogue":
        return cls(settings_files("sources", home))

    def __iter__(self) -> Iterator[Series]:
        return iter(self._series.values())

    def __contains__(self, name: str) -> bool:
        return name in self._series

    def get(self, name: str) -> Series | None:
        return self._series.get(name)

    def __getitem__(self, name: str) -> Series:
        if name in self.chains:
            bases = ", ".join(series.name for series in self.chains[name])
            raise FeedinError(f"{name} is chain-linked from its bases. Name one of: {bases}.")
        if name not in self._series:
            raise unknown("series", name, self._series)
        return self._series[name]

    def sources_of(self, name: str) -> set[str]:
        """The bases of a chain-linked index, or else the series itself."""
        return {series.name for series in self.chains.get(name) or [self[name]]}

    @property
    def chains(self) -> dict[str, list[Series]]:
        """Each chain-linked index with its bases, oldest first."""
        chains: dict[str, list[Series]] = {}
        for series in sorted(self, key=lambda entry: entry.last_month or date.max):
            if series.links_into:
                chains.setdefault(series.links_into, []).append(series)
        return chains

    @property
    def index_names(self) -> list[str]:
        return [*self._series, *self.chains]


def _read(file: SettingsFile, content: dict[str, Any]) -> Iterator[Series]:
    for key in content.keys() - {"defaults", "series", "route"}:
        raise unknown("table", key, ("defaults", "series", "route"), file.label)
    for name, entry in content.get("series", {}).items():
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or not isinstance(entry, dict):
            raise FeedinError(
                f"{file.label}: write each series as [series.name], "
                f"in lower-case letters, digits and _, not '{name}'."
            )
        merged = {**content.get("defaults", {}), **entry, "name": name}
        yield parse_record(Series, merged, f"{file.label}, series {name}")
