"""The Dagster definitions of one workspace, whose catalogue decides which series exist."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import dagster as dg

from feedin import periods
from feedin.basis.basis import Basis
from feedin.basis.methodology import Cadence
from feedin.basis.products import GATHERED
from feedin.errors import FeedinError
from feedin.methods.loading import basis_of, every_file, load_basis
from feedin.store.workspace import Workspace
from pipelines.assets.products import periods_with_data, product_asset
from pipelines.assets.records import table_assets
from pipelines.assets.series import input_assets
from pipelines.lineage import OUTPUTS, RECORDS, lineage_of
from pipelines.resources import Store

Keys = Callable[[Basis, Cadence], Sequence[periods.Period]]


def basis_today(workspace: Workspace) -> Basis:
    """The graph opens with no workspace, or a damaged one. A run then says what is wrong."""
    with suppress(FeedinError):
        return load_basis(Workspace.open(workspace.home), periods.today())
    return basis_of(every_file(workspace.home), periods.today())


def build_definitions(
    workspace: Workspace, basis: Basis | None = None, keys: Keys = periods_with_data
) -> dg.Definitions:
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    lineage = lineage_of(basis or basis_today(workspace))
    # Dagster's time windows cannot be named like 2026Q4, so the keys are listed.
    partitions = {
        cadence: dg.StaticPartitionsDefinition([*map(str, keys(lineage.basis, cadence))])
        for cadence in GATHERED
    }

    def job(name: str, assets: list[str], description: str) -> Any:
        selection = dg.AssetSelection.assets(*assets, *OUTPUTS)
        return dg.define_asset_job(name, selection, description=description)

    def of(cadence: Cadence | None) -> list[str]:
        return [name for name, product in lineage.products.items() if product.cadence == cadence]

    return dg.Definitions(
        assets=[
            input_assets(lineage),
            *(
                product_asset(lineage, product, partitions[product.cadence])
                for product in lineage.products.values()
                if product.cadence
            ),
            *table_assets(lineage),
        ],
        jobs=[
            job("indices", [*lineage.inputs, *RECORDS], "The files, the series and their checks."),
            job("plant_designs", of(None), "Results that hold for every period."),
            # One job cannot mix quarterly and annual partitions.
            *(job(cadence, of(cadence), f"The {cadence} results.") for cadence in GATHERED),
            job("outputs", [], "Rebuild the warehouse from the latest results."),
        ],
        resources={"store": Store(home=str(workspace.home))},
        # A process for each step would cost 25 times as long as the steps themselves.
        executor=dg.in_process_executor,
    )
