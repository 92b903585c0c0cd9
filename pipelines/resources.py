"""What a run works on: the workspace, and the options carried in its tags."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg

from feedin import periods
from feedin.basis.basis import Basis
from feedin.errors import FeedinError
from feedin.ingest.upkeep import mend
from feedin.methods.loading import load_basis
from feedin.progress import silent
from feedin.store import warehouse
from feedin.store.workspace import Workspace
from pipelines.lineage import versions_of

AS_OF = "feedin/as_of"
# "FIRST..LAST", either end open: the rows that a run replaces. By default, its partitions'.
WINDOW = "feedin/window"
# Without it, a run must compute every partition that it was asked for.
GAPS_ALLOWED = "feedin/gaps_allowed"
# Marks the runs that a refresh makes, which ends by rebuilding the warehouse itself.
STEP_OF_REFRESH = "feedin/step"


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
        with as_failure():
            workspace = self.workspace
        with workspace.writing():
            with as_failure():
                mend(workspace, context.log.warning if context.log else silent)
            yield self

    def version(self, context: dg.AssetExecutionContext, asset: str) -> dg.DataVersion:
        return dg.DataVersion(versions_of(self.basis(context), self.workspace)[asset])

    def reach_warehouse(self, context: dg.AssetExecutionContext) -> None:
        """What a user materialises by itself can be queried at once."""
        if STEP_OF_REFRESH not in context.run.tags:
            warehouse.rebuild(self.workspace)

    def basis(self, context: dg.AssetExecutionContext) -> Basis:
        as_of = context.run.tags.get(AS_OF)
        with as_failure():
            return load_basis(
                self.workspace, periods.parse_day(as_of) if as_of else periods.today()
            )
