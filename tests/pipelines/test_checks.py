"""Each check fails when it should, in a real run."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from feedin.methods.registry import installed
from feedin.store import staging
from feedin.store.schema import tables
from feedin.store.workspace import WorkspaceFolder
from feedin.tables import registry
from tests.conftest import ROOFTOP_ONLY
from tests.pipelines.history import check_of, failed_checks, made_by, metadata_of, run_job
from tests.servers import http_server

TARIFFS = "SELECT quarter, band, tariff FROM tariffs_quarterly"


def spoil(monkeypatch, table, change):
    """Stands in for a faulty formula: `change` is given the table's rows, and returns others."""
    sound_specs = registry.table_specs

    def spoiled_specs(*arguments):
        specs = sound_specs(*arguments)
        rows = specs[table].rows
        specs[table] = replace(specs[table], rows=lambda inputs: change(list(rows(inputs))))
        return specs

    monkeypatch.setattr("feedin.tables.graph.table_specs", spoiled_specs)


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_held_file_fails_its_checks_until_it_is_dealt_with(small):
    small.configure("inbox/awpr 1.csv", "date,value\n2024-01-01,0.12\n")
    small.configure("inbox/awpr 2.csv", "date,value\n2024-01-01,12\n")
    held = {("cbsl_files", "no_file_held"), ("awpr", "no_file_held")}

    def failing():
        result = run_job(small, "indices", "cbsl_files", "dcs_files", "awpr", "awdr")
        assert result.success
        return {key: text for key, text in failed_checks(result).items() if key[1] != "fresh"}

    first = failing()
    assert first.keys() == held
    assert "awpr 1.csv is held as awpr" in first["awpr", "no_file_held"]
    assert small.series("awpr")["2024-01-01"] == 12
    assert failing().keys() == held
    (number,) = (d["delivery"] for d in small.json("deliveries") if d["state"] == "quarantined")
    small.ok("withdraw", number, "--reason", "a fraction")
    assert not failing()


def test_an_unreadable_file_fails_its_own_publisher_s_check(small):
    small.configure("inbox/awpr.csv", "Dear colleague,\nthe figures will follow.\n")
    failed = failed_checks(run_job(small, "indices", "cbsl_files", "dcs_files"))
    assert list(failed) == [("cbsl_files", "received")]
    assert "inbox/refused/" in failed["cbsl_files", "received"]


def test_a_publisher_s_asset_leaves_the_others_files_waiting(small):
    small.configure("inbox/usd_lkr.csv", "date,value\n2024-01-01,221\n")
    run_job(small, "indices", "cbsl_files")
    assert "2024-01-01" not in small.series("usd_lkr")
    run_job(small, "indices", "fred_files")
    assert small.series("usd_lkr")["2024-01-01"] == 221


@pytest.mark.parametrize(
    ("table", "lacks"),
    [
        ("tariffs_quarterly", "tariffs_quarterly for 2024Q3"),
        ("quarterly_rates", "tariffs_quarterly for 2024Q3"),
        ("tariffs_annual", "ncre_2011 for 2010"),
    ],
)
def test_complete_names_the_periods_that_wait(steady, table, lacks):
    check = check_of(steady, table, "complete")
    assert not check.passed
    assert lacks in check.description


@pytest.mark.slow
@pytest.mark.every_dagster
def test_complete_passes_where_nothing_waits(demo):
    for table in ("tariffs_quarterly", "quarterly_rates", "tariffs_annual"):
        assert check_of(demo, table, "complete").passed


def test_an_escalation_that_inflation_does_not_explain(small, monkeypatch):
    def with_more_overheads(rows):
        last = rows[-1]
        more = {"overheads": last["overheads"] + 0.01, "escalation": last["escalation"] + 0.01}
        return [*rows[:-1], last | more]

    assert check_of(small, "capital_escalation", "agrees_with_inflation").passed
    spoil(monkeypatch, "capital_escalation", with_more_overheads)
    failed = failed_checks(run_job(small, "quarterly", "capital_escalation"))
    assert "overheads of" in failed["capital_escalation", "agrees_with_inflation"]


def test_an_escalation_of_minus_999_agrees_with_no_inflation(steady):
    snapshot = steady.snapshot()
    spec = registry.table_specs(installed(), snapshot.catalogue)["capital_escalation"]
    (check,) = (check for check in spec.checks if check.name == "agrees_with_inflation")
    inputs = registry.BuildInputs(WorkspaceFolder.open(steady.home), snapshot.as_of)
    rows = list(spec.rows(inputs))
    assert check.find_problem(inputs, rows) is None
    rows[3] = rows[3] | {"escalation": -999}
    assert "is -999" in check.find_problem(inputs, rows).cause


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_table_made_alone_from_newer_data_disagrees_with_upstream(small):
    small.ingest("usd_lkr", {"2023-02-01": 235})
    failed = failed_checks(run_job(small, "quarterly", "tariffs_quarterly"))
    assert "capital_escalation" in failed["tariffs_quarterly", "agrees_with_upstream"]
    failed = failed_checks(run_job(small, "quarterly", "capital_escalation", "tariffs_quarterly"))
    assert ("tariffs_quarterly", "agrees_with_upstream") not in failed
    assert "index_monthly" in failed["capital_escalation", "agrees_with_upstream"]


def test_a_published_figure_that_is_not_reproduced(small, monkeypatch):
    spoil(monkeypatch, "reconciliation", lambda rows: [rows[0] | {"status": "mismatch"}])
    failed = failed_checks(run_job(small, "outputs", "reconciliation"))
    assert "do not reconcile" in failed["reconciliation", "published_figures"]


def test_an_agreement_that_cannot_be_priced(small):
    small.configure("register.csv", "id,technology\nA-1,windmill\n")
    failed = failed_checks(run_job(small, "outputs", "contract_rates"))
    assert "not priced" in failed["contract_rates", "all_priced"]


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_faulty_result_is_not_stored(small, monkeypatch):
    spoil(monkeypatch, "tariffs_quarterly", lambda rows: [rows[0] | {"tariff": Decimal(1)}])
    result = run_job(small, "quarterly", "tariffs_quarterly", "quarterly_rates", "warehouse")
    assert (result.success, made_by(result)) == (False, [])
    assert "outside the plausible" in failed_checks(result)["tariffs_quarterly", "valid"]
    assert len(staging.latest_rows(WorkspaceFolder.open(small.home), "tariffs_quarterly")) == 22 * 4


@pytest.mark.slow
def test_an_implausible_rate_keeps_the_last_good_warehouse_and_raises_an_alert(small):
    stored = [name for name, table in tables().items() if not table.is_view and name != "alerts"]

    def contents():
        return {name: small.sql(f"FROM {name}") for name in stored}

    before = contents()
    with http_server({"/hook": b"ok"}) as hook:
        url = f"{hook.url.replace('http', 'json')}/hook"
        small.configure("feedin.toml", f'{ROOFTOP_ONLY}[alerts]\nurls = ["{url}"]')
        small.ingest("usd_lkr", {"2023-02-01": 235})
        small.override("rooftop", "plant_factor = 0.0018")
        assert "tariffs_quarterly failed validation" in small.fails("refresh", "--offline")
        # The tables upstream of it are new, and must not reach the warehouse by another run.
        assert not run_job(small, "outputs", "warehouse").success
        assert contents() == before
        (alert,) = (json.loads(request.body)["message"] for request in hook.requests)
        assert "2023Q1 | 0-20: tariff is" in alert
        assert small.value("SELECT count(*) FROM alerts WHERE kind = 'failed run'") == 1

        small.configure("data/ranges/mine.toml", '[plausible.LKR]\n"*rate_per_kwh" = [1, 9000]')
        small.ok("refresh", "--offline")
    assert small.value("SELECT max(tariff) FROM tariffs_quarterly") > 1000


@pytest.mark.slow
@pytest.mark.every_dagster
def test_the_real_rates_of_2022_pass(real):
    assert real.value("SELECT max(tariff) FROM tariffs_quarterly") > 70
    assert metadata_of(real, "tariffs_quarterly")["first_period"] == "2019Q1"
    for table in ("tariffs_quarterly", "tariffs_annual", "capital_escalation", "lcoe"):
        assert check_of(real, table, "valid").passed
