"""A publication's monthly series."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from feedin.errors import MissingDataError
from feedin.model.case import IndexMean
from feedin.periods import Months
from feedin.records import Row
from feedin.settings_files import SettingsFile
from feedin.store.database import Connection, create_small_table, rows_of


class Series:
    """The monthly levels that a publication's stored values give, by release 0.1's SQL."""

    def __init__(self, readings: Connection, files: Sequence[SettingsFile], as_of: date) -> None:
        """Work out the levels in `readings`, a database whose only table has that name."""
        self._entries: dict[str, dict[str, Any]] = {
            name: content.get("defaults", {}) | entry
            for content in (file.parse() for file in files)
            for name, entry in content.get("series", {}).items()
        }
        bases = sorted(
            ((e["links_into"], n, e.get("last_month")) for n, e in self._linked()),
            key=lambda base: (base[0], str(base[2] or date.max)),
        )
        create_small_table(readings, "asked", {"as_of": "DATE"}, [[as_of]])
        create_small_table(
            readings,
            "bases",
            {"chain": "VARCHAR", "series": "VARCHAR", "last_month": "DATE", "position": "INTEGER"},
            [[*base, position] for position, base in enumerate(bases)],
        )
        self._behind: dict[tuple[str, date], list[Row]] = {}
        for row in rows_of(readings, Path(__file__).with_suffix(".sql").read_text("utf-8")):
            self._behind.setdefault((row["asked_series"], row["asked_month"]), []).append(row)
        self._levels: dict[str, dict[date, float]] = {}
        for row in rows_of(readings, "FROM index_monthly"):
            self._levels.setdefault(row["series"], {})[row["month"]] = row["value"]

    def _linked(self) -> list[tuple[str, dict[str, Any]]]:
        return [(name, entry) for name, entry in self._entries.items() if entry.get("links_into")]

    def means(self, wanted: str, *spans: Months) -> list[IndexMean]:
        """Return the mean of each span, all from the series or all from its stand-in."""
        per_cent = self.unit_of(wanted) == "% a year"
        for name in (wanted, self._entries.get(wanted, {}).get("stand_in", "")):
            levels = self._levels.get(name, {})
            if all(month in levels for span in spans for month in span):
                return [
                    IndexMean(name, wanted, span, tuple(levels[m] for m in span), per_cent)
                    for span in spans
                ]
        raise MissingDataError(f"Its stored values of {wanted} lack a month that it needs.")

    def mean(self, wanted: str, months: Months) -> IndexMean:
        """Return the mean of these months, from the series or else from its stand-in."""
        return self.means(wanted, months)[0]

    def has_begun(self, series: str, month: date) -> bool:
        """Return whether the series has a level for this month or an earlier one."""
        return min(self._levels.get(series, ()), default=date.max) <= month

    def unit_of(self, series: str) -> str:
        """Return the unit that the catalogue gave the series, or "index" if it gave none."""
        return str(self._entries.get(series, {}).get("unit", "index"))

    def observations_behind(self, series: str, month: date) -> list[Row]:
        """Return the stored observations from which a month's level was worked out."""
        return self._behind[series, month]
