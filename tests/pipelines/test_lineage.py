import ast
from pathlib import Path

import dagster as dg
import pytest

import feedin
import pipelines
from feedin.estimates.rates import rates_of
from feedin.methods.loading import all_settings_files
from feedin.methods.registry import installed
from feedin.methods.schedules import cases_of
from feedin.model.case import IndexMean, Parameter
from feedin.periods import Quarter
from feedin.tables.input_files import parameter_sets
from pipelines import build_definitions
from tests.pipelines.history import check_of, metadata_of


@pytest.fixture(scope="module")
def specs(steady):
    definitions = build_definitions(steady.home)
    dg.Definitions.validate_loadable(definitions)
    return {spec.key.path[0]: spec for spec in definitions.resolve_all_asset_specs()}


def parents(specs, name):
    return {dep.asset_key.path[0] for dep in specs[name].deps}


def upstream(specs, name):
    found = set()
    waiting = [name]
    while waiting:
        new = parents(specs, waiting.pop()) - found
        found |= new
        waiting += new
    return found


def test_the_graph_starts_from_files_and_hides_no_edge(specs):
    assert all(spec.description for spec in specs.values())
    roots = {specs[name].group_name for name in specs if not parents(specs, name)}
    assert roots == {"source_files", "parameter_files", "decision_files", "store"}
    assert parents(specs, "ccpi") == {"ccpi_2002", "ccpi_2006", "ccpi_2013", "ccpi_2021"}
    assert parents(specs, "tariffs_quarterly") == {
        *("awpr", "baseload_cost", "capital_escalation", "smc_day", "tbill_12m", "tbond"),
        "rooftop_parameters",
    }
    assert parents(specs, "lcoe") == {
        *("reliability", "failure_costs", "awpr", "designs", "capital_escalation"),
        "tariffs_quarterly",
    }
    assert {"observations", "designs", "tariffs_quarterly"} <= parents(specs, "warehouse")
    assert upstream(specs, "report") == specs.keys() - {"report"}


def test_what_a_diesel_file_touches(specs):
    touched = {name for name in specs if "diesel" in upstream(specs, name)}
    assert {"observations", "index_monthly"} <= touched
    assert {"tariffs_quarterly", "ncre_2011", "plant_2026", "bess_2026"} <= touched
    assert not touched & {"prosumer_2026", "cost_plus", "escalation_annual"}


@pytest.mark.parametrize("period", [Quarter(2026, 4), 2016, 2025, 2026], ids=str)
def test_a_tariff_reads_only_what_it_declares(specs, long_snapshot, period):
    snapshot = long_snapshot
    files = {file.label: file for file in all_settings_files(None)}
    sets = parameter_sets(installed())
    for rate in rates_of(snapshot, period):
        declared = upstream(specs, installed().tariffs[rate.schedule.method].asset)
        for leaf in (leaf for case in cases_of([rate]) for leaf in case.leaves()):
            if isinstance(leaf, IndexMean):
                assert leaf.series in declared
            elif isinstance(leaf, Parameter):
                assert any(sets[name].holds(files[leaf.file]) for name in declared & sets.keys())


def test_a_sheet_of_parameters_belongs_to_its_method(cli):
    rows = "method,name,value,from,status,source\nrooftop,plant_factor,0.2,2023-01-01,assumed,x\n"
    cli.configure("data/sheet.csv", rows)
    (file,) = (file for file in all_settings_files(cli.home) if file.is_users)
    holders = [name for name, files in parameter_sets(installed()).items() if files.holds(file)]
    assert holders == ["rooftop_parameters"]


def test_the_tariff_s_page_has_its_rates_and_its_column_lineage(steady):
    shown = metadata_of(steady, "tariffs_quarterly")
    newest = steady.value(
        "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2024Q2' AND band = '0-20'"
    )
    assert shown["rate, 0-20 kW"] == newest == float(shown["rates"][0].data["0-20 kW"])
    columns = shown["dagster/column_lineage"].deps_by_column
    assert {(dep.asset_key.path[0], dep.column_name) for dep in columns["wacc"]} == {
        ("awpr", "value"),
        ("tbill_12m", "value"),
        *(("rooftop_parameters", n) for n in ("debt_share", "debt_premium", "equity_premium")),
    }
    listed = [record.data for record in shown["column_lineage"]]
    assert {"column": "wacc", "reads": "awpr", "values": "value"} in listed


@pytest.mark.slow
@pytest.mark.every_dagster
def test_freshness_agrees_with_status(steady, demo):
    for cli, state in ((steady, "stale"), (demo, "current")):
        assert next(r for r in cli.json("status") if r["series"] == "awpr")["state"] == state
        assert check_of(cli, "awpr", "fresh").passed == (state == "current")


def test_no_private_module_of_dagster_is_named():
    for package in (feedin, pipelines):
        for path in Path(package.__file__).parent.rglob("*.py"):
            code = ast.unparse(ast.parse(path.read_text(encoding="utf-8")))
            assert "dagster._" not in code, path
            assert "from dagster import _" not in code, path
