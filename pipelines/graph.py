"""The Dagster definitions of one workspace, whose catalogue decides which series exist."""

import warnings
from typing import Any

import dagster as dg

from feedin.catalogue import Catalogue
from feedin.results.parameters import Parameters
from feedin.results.products import PRODUCTS, TIMELESS
from feedin.store.workspace import Workspace
from pipelines.assets.products import product_assets
from pipelines.assets.records import record_assets, timeless_assets
from pipelines.assets.series import series_assets
from pipelines.resources import Store

RECORDS = ("observations", "index_monthly", "quality_results")
OUTPUTS = ("reconciliation", "outlook", "publications", "alerts", "warehouse", "report")


def build_definitions(workspace: Workspace) -> dg.Definitions:
    warnings.filterwarnings("ignore", category=dg.BetaWarning)
    catalogue, parameters = Catalogue.load(workspace.home), Parameters.load(workspace.home)

    def job(name: str, assets: list[str], description: str) -> Any:
        selection = dg.AssetSelection.assets(*assets, *OUTPUTS)
        return dg.define_asset_job(name, selection, description=description)

    jobs = [
        job("indices", [*catalogue.index_names, *RECORDS], "The series and their checks."),
        job("plant_designs", list(TIMELESS), "Results that hold for every period."),
        # One job cannot mix quarterly and annual partitions.
        *(
            job(
                cadence,
                [p.name for p in PRODUCTS if p.cadence == cadence],
                f"The {cadence} results.",
            )
            for cadence in sorted({product.cadence for product in PRODUCTS})
        ),
        job("outputs", [], "Rebuild the warehouse from the latest results."),
    ]
    return dg.Definitions(
        assets=[
            series_assets(catalogue),
            *product_assets(catalogue, parameters),
            *record_assets(catalogue, [*TIMELESS, *(product.name for product in PRODUCTS)]),
            *timeless_assets(),
        ],
        jobs=jobs,
        resources={"store": Store(home=str(workspace.home))},
        # A process for each step would cost 25 times as long as the steps themselves.
        executor=dg.in_process_executor,
    )
