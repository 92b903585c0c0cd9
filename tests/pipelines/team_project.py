"""Another team's Dagster project, which holds two workspaces and an asset of its own."""

import os
from pathlib import Path

import dagster as dg
import duckdb

from pipelines import build_definitions


def definitions():
    folder = Path(os.environ["TEAM_FOLDER"])

    @dg.asset(deps=[dg.AssetKey([side, "tariffs_quarterly"]) for side in ("north", "south")])
    def notice(store: dg.ResourceParam[str]):
        return dg.MaterializeResult(metadata={"store": store})

    @dg.asset(deps=[dg.AssetKey([side, "warehouse"]) for side in ("north", "south")])
    def highest_rates():
        rates = {}
        for side in ("north", "south"):
            with duckdb.connect(folder / side / "warehouse.duckdb", read_only=True) as warehouse:
                query = "SELECT max(tariff)::DOUBLE FROM tariffs_quarterly"
                (rates[side],) = warehouse.execute(query).fetchone()
        return dg.MaterializeResult(metadata=rates)

    steps = ("fred_files", "usd_lkr", "tariffs_quarterly", "warehouse")
    theirs = [dg.AssetKey([side, name]) for side in ("north", "south") for name in steps]
    own = dg.Definitions(
        assets=[notice, highest_rates],
        # Its own job and resource have names that feedin uses, or has used, with no prefix.
        jobs=[dg.define_asset_job("refresh", [*theirs, notice.key, highest_rates.key])],
        resources={"store": "the team's own"},
        executor=dg.multiprocess_executor if os.environ.get("TEAM_EXECUTOR") else None,
    )
    return dg.Definitions.merge(
        own,
        build_definitions(folder / "north", "north"),
        build_definitions(str(folder / "south"), key_prefix=["south"]),
    )


def team_job():
    return definitions().resolve_job_def("refresh")
