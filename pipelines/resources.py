"""What a run works on: the workspace, and the options carried in its tags."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg

from feedin import periods
from feedin.errors import FeedinError
from feedin.results.basis import Basis
from feedin.store.workspace import Workspace

AS_OF = "feedin/as_of"
# "FIRST..LAST", either end open: the rows that a run replaces. By default, its partitions'.
WINDOW = "feedin/window"
# Without it, a run must compute every partition that it was asked for.
GAPS_ALLOWED = "feedin/gaps_allowed"


@contextmanager
def as_failure() -> Iterator[None]:
    """Shows an expected failure in Dagster as its message, without a stack trace."""
    try:
        yield
    except FeedinError as error:
        raise dg.Failure(str(error), allow_retries=False) from None


class Store(dg.ConfigurableResource["Store"]):
    """The workspace, locked for the length of the run."""

    home: str

    @property
    def workspace(self) -> Workspace:
        return Workspace.open(Path(self.home))

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["Store"]:
        with self.workspace.writing():
            yield self

    def basis(self, context: dg.AssetExecutionContext) -> Basis:
        as_of = context.run.tags.get(AS_OF)
        with as_failure():
            return Basis.load(
                self.workspace, periods.parse_day(as_of) if as_of else periods.today()
            )
