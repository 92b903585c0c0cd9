"""The series that feedin knows, read from `sources/`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from feedin.errors import FeedinError, unknown_name
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile, settings_files

ANNUAL_RATE_UNIT = "% a year"
_TABLES = ("defaults", "series", "route")
# What a new base of an index does not take over from the base before it.
_OF_ONE_BASE = {"last_month", "signatures", "misprints", "unpublished", "stand_in"}
_ANY_LEVEL = {"from": date(1900, 1, 1), "min": 20, "max": 20_000}


class PlausibleRange(Record):
    """The values that a series may take from `start` until its next range begins.

    A period before the first range's start is refused.
    """

    start: date = Field(alias="from")
    min: float = Field(gt=0)
    max: float


class Limits(Record):
    """The ratios of two values, larger over smaller, above which to warn and to quarantine."""

    warn: float = Field(gt=1)
    fail: float = Field(gt=1)


class Signature(Record):
    """How a publisher's table marks a series' rows, and how such a table is read."""

    # Headings, each with the values that mean this series. Any other value is another series.
    says: dict[str, list[str]] = Field(min_length=1)
    date_column: str | None = None
    pick: str | None = None
    frequency: Literal["weekly", "daily"] | None = None


class Misprint(Record):
    """A publisher's known error, which is left out of every file that has it."""

    period: date
    value: float
    reason: str = Field(min_length=1)


class Unpublished(Record):
    """A month that never had a figure, and the rule that stands in for one."""

    month: date
    rule: Literal["interpolate", "previous"]
    reason: str = Field(min_length=1)

    @field_validator("month", mode="before")
    @classmethod
    def _first_day(cls, month: object) -> date:
        if isinstance(month, date):
            return month.replace(day=1)
        year_and_month = "-".join(str(month).split("-")[:2])
        return date.fromisoformat(f"{year_and_month}-01")


class Series(Record):
    """One `[series.NAME]` entry: what a series is, how it is recognised and how it is checked."""

    name: str
    publisher: str
    title: str
    unit: str
    # Its group in the Dagster graph.
    group: str = Field("other_series", pattern="^[a-z0-9_]+$")
    frequency: Literal["monthly", "irregular", "step"] = "monthly"
    # Only some months are needed, so dates a year apart are months, and gaps are no fault.
    sparse: bool = False
    plausible: list[PlausibleRange] = Field(min_length=1)
    # Between one figure and the next.
    jump: Limits
    # Between a stored figure and a new one for the same period.
    revision: Limits
    stale_after_days: int | None = None
    # A month's figure usually appears this long after its last day.
    due_after_days: int = Field(1, ge=0, le=1000)
    # Patterns for the headings that mean this series, surest first.
    labels: list[str] = []
    # Patterns for the headings of like series, which must not pass for this one.
    other_labels: list[str] = []
    # Words that its headings may hold, beyond those of its title, unit and publisher.
    words: list[str] = []
    # A heading or title that names only other countries is not this series.
    countries: list[str] = []
    signatures: list[Signature] = []
    unpublished: list[Unpublished] = []
    misprints: list[Misprint] = []
    # The series that is used in its place where it lacks a month.
    stand_in: str | None = None
    # The chain-linked index that it is one base of.
    links_into: str | None = None
    # For a base that has been replaced: the month in which it is linked to the next.
    last_month: date | None = None

    def range_on(self, period: date) -> PlausibleRange:
        """Return the plausible range that holds for a period; before the first, the first."""
        ranges = sorted(self.plausible, key=lambda entry: entry.start)
        return next((entry for entry in reversed(ranges) if entry.start <= period), ranges[0])


class Route(Record):
    """One `[route.NAME]` entry: where series are downloaded from, and how each is read."""

    name: str
    url: str = Field(pattern=r"^https?://[^/\s]+")
    kind: Literal["file", "listing", "form", "query", "vintages"] = "file"
    series: dict[str, dict[str, Any]]
    enabled: bool = True
    # A second source adds only periods newer than those stored, so the two never take turns.
    extends_only: bool = False
    # Tried only when the route named here fails, and then only to fill gaps.
    second_to: str | None = None
    # The publisher turns away callers outside this country, so a refusal is no failure.
    only_within: str | None = None
    # A download that fails is noted, and fails nothing.
    optional: bool = False
    # A month's figure appears in the month's last days, and is left until the month has ended.
    early: bool = False
    # The first month wanted, and the most calendar years to ask for in one request.
    earliest: date | None = None
    years_a_request: int | None = Field(None, ge=1)
    link: str = ""
    # In these three, {from}, {to}, {from_year} and {to_year} stand for the span asked for.
    form: dict[str, str] = {}
    query: dict[str, str] = {}
    body: dict[str, Any] = {}
    pause_seconds: float = Field(0, ge=0)
    timeout_seconds: float = Field(30, gt=0)
    attempts: int = Field(3, ge=1, le=10)
    backoff_seconds: float = Field(2, ge=0)
    max_megabytes: float = Field(25, gt=0)


class Catalogue:
    """Every series and download route. A later file may add entries, or amend earlier ones."""

    def __init__(self, files: Iterable[SettingsFile]) -> None:
        self.files = list(files)
        self._series: dict[str, Series] = {}
        # The catalogue file that lists each series, which is one publisher's.
        self.listed_in: dict[str, SettingsFile] = {}
        self.routes: dict[str, Route] = {}
        contents = [(file, file.parse()) for file in self.files]
        for file, content in contents:
            self._add_series(file, content)
        self._read_routes(contents)
        self._check_references()

    def _add_series(self, file: SettingsFile, content: dict[str, Any]) -> None:
        new = {series.name: series for series in _series_in(file, content, self._series)}
        self._series |= new
        for name, entry in content.get("series", {}).items():
            if "title" in entry or name not in self.listed_in:
                self.listed_in[name] = file

    def _read_routes(self, contents: list[tuple[SettingsFile, dict[str, Any]]]) -> None:
        # A later file changes only the keys that it gives, such as a route's address.
        merged: dict[str, dict[str, Any]] = {}
        for file, content in contents:
            for name, entry in content.get("route", {}).items():
                merged[name] = {**merged.get(name, {}), **entry, "name": name}
                self.routes[name] = parse_record(Route, merged[name], f"{file.label}, route {name}")

    def _check_references(self) -> None:
        for route in self.routes.values():
            if route.second_to and route.second_to not in self.routes:
                raise unknown_name("route", route.second_to, self.routes, f"route {route.name}")
        for series in self:
            if series.stand_in and series.stand_in not in self.index_names:
                raise unknown_name("stand-in", series.stand_in, self.index_names, series.name)
            if series.unpublished and series.frequency != "monthly":
                raise FeedinError(f"{series.name} is not monthly, so it has no unpublished month.")
        for chain, bases in self.chains.items():
            if len(bases) > 1 and not bases[-2].last_month:
                raise FeedinError(
                    f"{bases[-2].name} and {bases[-1].name} are both bases of {chain}. Give the "
                    "older a last_month: the month for which both have a figure."
                )

    @classmethod
    def load(cls, home: Path | None = None) -> "Catalogue":
        """Return the shipped catalogue, with the additions of the workspace at `home`, if any."""
        return cls(settings_files("sources", home))

    def __iter__(self) -> Iterator[Series]:
        return iter(self._series.values())

    def __contains__(self, name: str) -> bool:
        return name in self._series

    def get(self, name: str) -> Series | None:
        """Return a series' entry, or None if it has none, as a chain-linked index has not."""
        return self._series.get(name)

    def __getitem__(self, name: str) -> Series:
        if name in self.chains and name not in self._series:
            bases = ", ".join(series.name for series in self.chains[name])
            raise FeedinError(f"{name} is chain-linked from its bases. Name one of: {bases}.")
        if name not in self._series:
            raise unknown_name("series", name, self._series)
        return self._series[name]

    def sources_of(self, name: str) -> set[str]:
        """Return the names of a chain-linked index's bases, or else just that of the series."""
        return {series.name for series in self.chains.get(name) or [self[name]]}

    @property
    def chains(self) -> dict[str, list[Series]]:
        """Each chain-linked index with its bases, oldest first. One may have the index's name."""
        chains: dict[str, list[Series]] = {}
        linked = {series.links_into for series in self}
        for series in sorted(self, key=lambda entry: entry.last_month or date.max):
            if series.links_into or series.name in linked:
                chains.setdefault(series.links_into or series.name, []).append(series)
        return chains

    @property
    def index_names(self) -> list[str]:
        """The names that have monthly levels: each series, and each chain-linked index."""
        chains = self.chains
        return [*(name for name in self._series if name not in chains), *chains]


def _series_in(
    file: SettingsFile, content: dict[str, Any], earlier: Mapping[str, Series]
) -> Iterator[Series]:
    """Yield a file's series, given those of the files before it.

    An entry with no title amends an earlier one. A new base takes after the index that it joins.
    """
    if unknown_tables := [key for key in content if key not in _TABLES]:
        raise unknown_name("table", unknown_tables[0], _TABLES, file.label)
    for name, entry in content.get("series", {}).items():
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or not isinstance(entry, dict):
            raise FeedinError(
                f"{file.label}: write each series as [series.name], "
                f"in lower-case letters, digits and _, not '{name}'."
            )
        merged = {**content.get("defaults", {}), **entry, "name": name}
        index = merged.get("links_into")
        older_bases = [s for s in earlier.values() if index in (s.name, s.links_into or s.name)]
        if name in earlier and "title" not in merged:
            merged = earlier[name].model_dump(by_alias=True) | merged
        elif name not in earlier and older_bases:
            inherited = older_bases[-1].model_dump(exclude=_OF_ONE_BASE)
            merged = inherited | {"plausible": [_ANY_LEVEL], "unit": "index"} | merged
        yield parse_record(Series, merged, f"{file.label}, series {name}")
