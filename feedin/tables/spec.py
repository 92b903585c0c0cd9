"""How a table is declared, and what its rows and checks are made from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.methodology import Cadence
from feedin.periods import Window
from feedin.records import Row
from feedin.store.ledger import Ledger
from feedin.store.schema import TableSchema
from feedin.store.workspace import WorkspaceFolder


@dataclass(eq=False)
class BuildInputs:
    """A workspace as it was known on `as_of`, and the periods that are to be replaced.

    The record is read once, so the holder keeps the writer's lock for as long as it uses this.
    """

    workspace: WorkspaceFolder
    as_of: date
    window: Window = field(default_factory=Window)
    # Whether a table's stored rows are those of this snapshot, once it is written or compared.
    stored_rows_agree: dict[str, bool] = field(default_factory=dict)

    @cached_property
    def snapshot(self) -> InputSnapshot:
        """The series and parameters of that day."""
        return load_snapshot(self.workspace, self.as_of)

    @cached_property
    def ledger(self) -> Ledger:
        """The record of files, decisions and publications."""
        return Ledger.read(self.workspace)


@dataclass(frozen=True)
class Problem:
    """Why a check failed. A serious one raises an alert, and makes `feedin refresh` fail."""

    cause: str
    serious: bool = True
    # The periods that have no rows for this cause, in words.
    periods: str = ""

    def sentence(self, tables: str) -> str:
        """Return the problem as a sentence about one table, or about a list of them."""
        if self.periods:
            return f"{tables} for {self.periods} cannot be computed: {self.cause}"
        return f"{tables}: {self.cause}"


@dataclass(frozen=True)
class Check:
    """A test of a table's new rows. Its failure is shown, and the rows are still stored."""

    name: str
    description: str
    find_problem: Callable[[BuildInputs, list[Row]], Problem | None]
    # Its failures are those of tables upstream, which have already told the user.
    repeats_upstream: bool = False


@dataclass(frozen=True, eq=False)
class TableSpec:
    """One table, which is one asset. Its key and expectations are part of `schema`."""

    name: str
    schema: TableSchema
    description: str
    group: str
    # Series, sets of parameter files and other tables.
    reads: tuple[str, ...]
    rows: Callable[[BuildInputs], Iterable[Row]]
    checks: tuple[Check, ...] = ()
    # With a cadence, the first column is the period, and a run replaces only its own window.
    cadence: Cadence | None = None
