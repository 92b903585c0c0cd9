import subprocess
import sys
from collections import Counter
from datetime import timedelta

import dagster as dg
import pytest

from feedin import periods
from tests.pipelines.history import (
    check_of,
    events_of,
    instance_of,
    made_by,
    metadata_of,
    newest_run,
    run_job,
)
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
    check = check_of(own, "awpr", "no_file_held")
    assert (check.passed, check.severity) == (False, dg.AssetCheckSeverity.ERROR)
    assert "not a fraction" in check.description


def test_a_refresh_is_one_run_that_makes_each_asset_once(steady):
    with instance_of(steady) as instance:
        assert [run.job_name for run in instance.get_runs()] == ["refresh"]
        assert not instance.telemetry_enabled
    made = Counter(event.asset_key.path[-1] for event in events_of(steady, newest_run(steady)))
    assert set(made.values()) == {1}
    assert {"cbsl_files", "awpr", "tariffs_quarterly", "lcoe", "warehouse"} <= made.keys()


def test_a_series_with_no_file_is_not_materialised_but_its_readers_are(steady):
    assert metadata_of(steady, "cida_steel") is None
    assert "cida_steel" in metadata_of(steady, "capital_escalation")["stand_ins"]


def test_an_absent_series_that_an_old_history_has_is_kept_in_step(small):
    with instance_of(small) as instance:
        instance.report_runless_asset_event(dg.AssetMaterialization("cida_steel"))
    assert made_by(run_job(small, "indices", "cida_steel", "cida_labour")) == ["cida_steel"]
    assert metadata_of(small, "cida_steel")["months"] == "none"


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_table_shows_only_the_periods_that_have_rows(demo):
    (row,) = demo.sql(
        "SELECT count(DISTINCT year) n, min(year)::TEXT first FROM tariffs_annual "
        "WHERE method = 'bess-2026'"
    )
    shown = metadata_of(demo, "bess_2026")
    assert (
        (shown["periods"], shown["first_period"]) == (row["n"], "2026") == (row["n"], row["first"])
    )


def test_a_series_names_its_newest_value_and_that_value_s_file(steady):
    shown = metadata_of(steady, "usd_lkr")
    assert (shown["newest_period"], shown["newest_value"]) == ("2023-12-01", 220)
    assert shown["newest_file"] == "usd_lkr.csv, line 85"
    assert metadata_of(steady, "ccpi")["newest_file"].startswith("ccpi_2021.csv")


def test_publishing_leaves_an_event(small):
    small.ok("publish", "2023Q3", "--accept-estimates")
    assert newest_run(small).tags["feedin/command"] == "publish"
    assert metadata_of(small, "publications")["newest"] == "2023Q3-r1"
    assert "out of date" not in small.ok("show", "publications").err


def test_nothing_new_loads_no_heavy_library_and_says_the_same(own):
    script = (
        "import sys, atexit; from feedin.cli.app import main;"
        "heavy = {'great_expectations', 'dagster', 'pandas', 'numpy', 'pyarrow'};"
        "atexit.register(lambda: print(heavy & set(sys.modules))); main()"
    )
    first = own.ok("refresh", "--offline")
    command = [sys.executable, "-c", script, "refresh", "--offline", "--home", own.home]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == f"{first.out}set()\n"
    assert "tariffs_quarterly for 2024Q3" in done.stderr


@pytest.mark.slow
def test_a_new_day_redates_the_rows(own, monkeypatch):
    tomorrow = periods.now() + timedelta(days=1)
    monkeypatch.setattr(periods, "now", lambda: tomorrow)
    own.ok("refresh", "--offline")
    assert own.value("SELECT min(as_of) FROM lcoe") == str(tomorrow.date())


@pytest.mark.slow
def test_corrected_code_is_something_new(small, correct_formula):
    before = small.sql(TARIFFS)
    correct_formula()
    small.ok("refresh", "--offline")
    assert small.sql(TARIFFS) != before


@pytest.mark.slow
@pytest.mark.every_dagster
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
