from collections import Counter

import dagster as dg
import pytest

from feedin.basis.rates import rates_of
from feedin.basis.schedules import cases_of
from feedin.model.case import IndexMean
from feedin.periods import Quarter, today
from feedin.store.workspace import Workspace
from pipelines.graph import build_definitions
from pipelines.instance import open_instance


@pytest.fixture(scope="module")
def specs(steady):
    definitions = build_definitions(Workspace.open(steady.home))
    dg.Definitions.validate_loadable(definitions)
    return {spec.key.path[0]: spec for spec in definitions.resolve_all_asset_specs()}


def parents(specs, name):
    return {dep.asset_key.path[0] for dep in specs[name].deps}


def upstream(specs, name):
    return {far for near in parents(specs, name) for far in (near, *upstream(specs, near))}


def test_the_graph_is_sparse_and_starts_from_files(specs):
    assert all(spec.description for spec in specs.values())
    assert sum(len(parents(specs, name)) for name in specs) <= 2 * len(specs)
    assert max(Counter(spec.group_name for spec in specs.values()).values()) <= 8
    roots = {specs[name].group_name for name in specs if not parents(specs, name)}
    assert roots == {"source_files", "parameter_files", "decision_files", "store"}
    assert parents(specs, "ccpi") == {"ccpi_2002", "ccpi_2006", "ccpi_2013", "ccpi_2021"}
    assert all(name.endswith("_files") for name in parents(specs, "observations"))
    assert parents(specs, "tariffs_quarterly") == {
        *("awpr", "baseload_cost", "capital_escalation", "smc_day", "tbill_12m", "tbond"),
        "rooftop_parameters",
    }
    assert upstream(specs, "report") == specs.keys() - {"report"}


def test_which_tariffs_a_diesel_file_touches(specs):
    touched = {name for name in specs if "cpc_files" in upstream(specs, name)}
    assert {"tariffs_quarterly", "ncre_2011", "plant_2026", "bess_2026"} <= touched
    assert not touched & {"prosumer_2026", "cost_plus", "escalation_annual"}


@pytest.mark.parametrize("period", [Quarter.of(today()), 2016, 2025, 2026], ids=str)
def test_a_tariff_reads_only_what_it_declares(specs, demo, period):
    basis = demo.basis()
    for rate in rates_of(basis, period):
        leaves = (leaf for case in cases_of([rate]) for leaf in case.leaves())
        read = {leaf.series for leaf in leaves if isinstance(leaf, IndexMean)}
        assert read <= upstream(specs, basis.installed.tariffs[rate.schedule.method].asset)


def test_the_latest_partition_has_the_rate_and_its_column_lineage(steady):
    with open_instance(Workspace.open(steady.home)) as instance:
        event = instance.get_latest_materialization_event(dg.AssetKey("tariffs_quarterly"))
    facts = event.asset_materialization.metadata
    assert event.asset_materialization.partition == "2024Q2"
    assert facts["rate, 0-20 kW"].value == steady.value(
        "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2024Q2' AND band = '0-20'"
    )
    columns = facts["dagster/column_lineage"].value.deps_by_column
    assert {(dep.asset_key.path[0], dep.column_name) for dep in columns["wacc"]} == {
        ("awpr", "value"),
        ("tbill_12m", "value"),
        *(("rooftop_parameters", n) for n in ("debt_share", "debt_premium", "equity_premium")),
    }


def test_freshness_agrees_with_status(steady, demo):
    for cli, state in ((steady, "stale"), (demo, "current")):
        assert next(r for r in cli.json("status") if r["series"] == "awpr")["state"] == state
        with open_instance(Workspace.open(cli.home)) as instance:
            key = dg.AssetCheckKey(dg.AssetKey("awpr"), "fresh")
            check = instance.get_latest_asset_check_evaluation_record(key).evaluation
        assert check.passed == (state == "current")
