import subprocess
import sys
from datetime import timedelta

import dagster as dg
import pytest

from feedin import periods
from feedin.store.workspace import Workspace
from pipelines.instance import open_instance
from tests.steady_series import SERIES

TARIFFS = "SELECT quarter, band, tariff FROM tariffs_quarterly"


def test_by_default_every_quarter_that_the_data_allow(steady):
    assert steady.sql(
        "SELECT min(quarter) a, max(quarter) z, count(*) n FROM tariffs_quarterly"
    ) == [{"a": "2019Q1", "z": "2024Q2", "n": 22 * 4}]
    assert "2024Q3 waits: us_ppi has no value for 2024-01" in steady.ok("status").err


@pytest.mark.slow
def test_a_rerun_replaces_its_window_and_as_of_undoes_a_revision(small):
    before = small.sql(TARIFFS)
    small.ingest("usd_lkr", {"2023-03-01": 230, "2023-04-01": 230}, "--known-on", "2024-02-01")
    small.ok("refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3")
    changed = {
        new["quarter"] for old, new in zip(before, small.sql(TARIFFS), strict=True) if old != new
    }
    assert changed == {"2023Q3"}
    small.ok("refresh", "--offline", "--as-of", "2024-01-31")
    assert small.sql(TARIFFS) == before


@pytest.mark.slow
def test_a_missing_month_is_named_and_results_stay(own):
    before = own.sql("FROM tariffs_quarterly")
    error = own.fails("refresh", "--offline", "--from", "2024Q1", "--to", "2024Q3")
    assert "2024Q3 cannot be computed: ccpi has no value for 2024-01" in error
    assert own.sql("FROM tariffs_quarterly") == before
    assert "No data were known" in own.fails("refresh", "--offline", "--as-of", "2020-01-01")


@pytest.mark.slow
def test_one_bad_series_does_not_stop_the_results_that_do_not_need_it(own):
    own.ok("withdraw", "awpr", "--reason", "wrong file")
    own.ingest("awpr", {"2023-01-01": 0.12})
    assert "awpr has no value" in own.fails("refresh", "--offline")
    assert own.value("SELECT count(*) FROM tariffs_quarterly") == 0
    assert own.value("SELECT count(escalation) FROM capital_escalation") == 22 * 8
    with open_instance(Workspace.open(own.home)) as instance:
        key = dg.AssetCheckKey(dg.AssetKey("awpr"), "plausible_range")
        check = instance.get_latest_asset_check_evaluation_record(key).evaluation
    assert (check.passed, check.severity) == (False, dg.AssetCheckSeverity.ERROR)
    assert "not a fraction" in check.description


def test_dagster_keeps_partitions_row_counts_and_versions(steady):
    with open_instance(Workspace.open(steady.home)) as instance:
        key = dg.AssetKey("tariffs_quarterly")
        assert len(instance.get_materialized_partitions(key)) == 22
        event = instance.get_latest_materialization_event(key).asset_materialization
        assert not instance.telemetry_enabled
    assert event.metadata["dagster/row_count"].value == 88
    assert event.tags["dagster/data_version_is_user_provided"] == "true"


def test_nothing_new_loads_no_heavy_library_and_says_the_same(own):
    script = (
        "import sys, atexit; from pipelines.cli.app import main;"
        "heavy = {'great_expectations', 'dagster', 'pandas', 'numpy', 'pyarrow'};"
        "atexit.register(lambda: print(heavy & set(sys.modules))); main()"
    )
    first = own.ok("refresh", "--offline")
    command = [sys.executable, "-c", script, "refresh", "--offline", "--home", own.home]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == f"{first.out}set()\n"
    assert "tariffs_quarterly for 2024Q3" in done.stderr


def materialised_by(cli, *command):
    def newest():
        with open_instance(Workspace.open(cli.home)) as instance:
            records = instance.get_asset_records()
        entries = (record.asset_entry for record in records)
        found = {e.asset_key.path[0]: e.last_materialization for e in entries}
        return {name: event and event.timestamp for name, event in found.items()}

    before = newest()
    cli.ok(*command)
    return {name for name, time in newest().items() if time != before.get(name)}


@pytest.mark.slow
def test_a_new_month_recomputes_only_what_reads_it(own):
    own.ingest("awdr", {"2024-01-01": SERIES["awdr"]["2023-12-01"]})
    made = materialised_by(own, "refresh", "--offline")
    assert {"cbsl_files", "awdr", "tariffs_annual", "warehouse"} <= made
    assert not made & {"awpr", "capital_escalation", "tariffs_quarterly", "lcoe", "outlook"}


def test_a_new_day_only_redates_the_rows(own, monkeypatch):
    tomorrow = periods.now() + timedelta(days=1)
    if periods.Quarter.of(tomorrow.date()) != periods.Quarter.of(periods.today()):
        pytest.skip("a new quarter recomputes everything")
    monkeypatch.setattr(periods, "now", lambda: tomorrow)
    assert "tariffs_quarterly" not in materialised_by(own, "refresh", "--offline")
    assert own.value("SELECT min(as_of) FROM lcoe") == str(tomorrow.date())


@pytest.mark.slow
def test_corrected_code_is_something_new(small, correct_formula):
    before = small.sql(TARIFFS)
    correct_formula()
    small.ok("refresh", "--offline")
    assert small.sql(TARIFFS) != before


def test_the_demo_fills_every_series_and_says_it_is_a_sample(demo):
    assert {row["state"] for row in demo.json("status")} == {"current", "closed"}
    assert demo.value("SELECT bool_and(sample AND stand_ins = '') FROM tariffs_quarterly")
    assert demo.value("SELECT count(*) - count(DISTINCT (series, period)) FROM observations") == 1
    for command in (["show", "tariffs_quarterly"], ["series", "ccpi"], ["sql", "SELECT 1"]):
        assert "SAMPLE DATA" in demo.ok(*command).err


@pytest.mark.slow
def test_an_open_window_drops_the_quarters_that_the_data_no_longer_allow(small):
    small.ok("withdraw", "usd_lkr", "--reason", "wrong")
    small.ingest("usd_lkr", {m: v for m, v in SERIES["usd_lkr"].items() if m < "2023-10"})
    assert "may be out of date" in small.ok("show", "tariffs_quarterly").err
    said = small.ok("refresh", "--offline", "--from", "2023Q4").err
    assert "tariffs_quarterly for 2024Q2" in said
    assert "covered only 2023Q4.." in said
    assert small.value("SELECT max(quarter) FROM tariffs_quarterly") == "2024Q1"


@pytest.mark.slow
def test_a_warehouse_that_is_turned_back_says_so(small):
    assert "known on 2024" not in small.ok("show", "current_rates").err
    newest = small.value("SELECT max(period) FROM current_rates")
    small.ok("refresh", "--offline", "--as-of", "2024-02-01", "--from", "2023Q3", "--to", "2023Q3")
    assert "known on 2024-02-01" in small.ok("show", "current_rates").err
    assert small.value("SELECT max(period) FROM current_rates") == newest
