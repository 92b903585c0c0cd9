"""The public Python interface. Import these names from `feedin`; all other modules are private."""

import warnings
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from feedin import periods
from feedin.errors import FeedinError
from feedin.results.methods import METHODS, method_named
from feedin.results.series import series_rows
from feedin.store import changes, queries
from feedin.store.schema import table_named, tables
from feedin.store.workspace import Workspace as _Workspace
from feedin.store.workspace import default_home


class Workspace:
    """Reads a workspace, and never changes it. Get one from `open_workspace`."""

    def __init__(self, home: str | PathLike[str] | None = None) -> None:
        self._workspace = _Workspace.open(default_home() if home is None else Path(home))

    def tables(self) -> list[str]:
        """The names of the tables and views."""
        return list(tables())

    def table(self, name: str) -> pd.DataFrame:
        """A table or view of the warehouse, as of the last refresh."""
        return self._query(f"FROM {table_named(name).name}")

    def sql(self, query: str, *values: Any) -> pd.DataFrame:
        """The result of one SELECT statement. Each `?` in it takes the next of `values`."""
        return self._query(query, *values)

    def series(self, name: str, as_of: date | str | None = None) -> pd.DataFrame:
        """`period`, `value` and `known_on`, as known on a day. It needs no refresh."""
        day = periods.parse_day(str(as_of or periods.today())[:10])
        rows = series_rows(self._workspace, name, day)
        frame = (
            pd.DataFrame(rows) if rows else pd.DataFrame(columns=["period", "value", "known_on"])
        )
        return self._marked(
            frame.astype({"period": "datetime64[us]", "known_on": "datetime64[us]"})
        )

    def _query(self, query: str, *values: Any) -> pd.DataFrame:
        queries.require_query(query)
        with queries.reading(self._workspace) as connection:
            frame = connection.execute(query, values).df()
        if stale := changes.staleness(self._workspace):
            warnings.warn(stale, stacklevel=3)
        return self._marked(frame)

    def _marked(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame.attrs["sample"] = self._workspace.sample
        return frame


@dataclass(frozen=True)
class Result:
    """`result["tariff"]` is short for `result.values["tariff"]`."""

    values: dict[str, float | None]
    cash_flow: pd.DataFrame
    warnings: list[str]

    def __getitem__(self, name: str) -> float | None:
        return self.values[name]


def open_workspace(home: str | PathLike[str] | None = None) -> Workspace:
    """The workspace at `home`; by default FEEDIN_HOME, or ./workspace."""
    return Workspace(home)


def methods() -> list[str]:
    """The names that `calc` takes."""
    return list(METHODS)


def calc(method: str, /, **inputs: Any) -> Result:
    """Run one method on one set of inputs, named as in `feedin calc METHOD --inputs`."""
    found = method_named(method)
    given = {
        name: value.tolist() if hasattr(value, "tolist") else value
        for name, value in inputs.items()
    }
    for name, value in given.items():
        if isinstance(value, list) and not found.quantity(name).yearly:
            raise FeedinError(f"{name} takes one number. For many scenarios, use `feedin sweep`.")
    sheet = found.run(given)
    flows = pd.DataFrame(sheet.cash_flow())
    notes = [*found.unused(given), *sheet.warnings]
    return Result(sheet.results(), flows.set_index(sheet.axis) if len(flows) else flows, notes)
