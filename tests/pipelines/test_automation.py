"""The triggers and the jobs, and definitions that load whatever the workspace holds."""

import json
from datetime import date

import dagster as dg
import pytest

from feedin.store import freshness
from pipelines import build_definitions
from tests.conftest import ROOFTOP_ONLY
from tests.pipelines.history import QUIET, instance_of, made_by, metadata_of, run_job
from tests.publishers import PPI, point_at
from tests.servers import http_server

TARIFFS = "SELECT quarter, band, tariff FROM tariffs_quarterly"


def sensor_tick(cli, sensor, cursor=None):
    defs = build_definitions(cli.home)
    with instance_of(cli) as instance:
        context = dg.build_sensor_context(instance, cursor, definitions=defs)
        return defs.resolve_sensor_def(sensor).evaluate_tick(context)


def schedule_tick(cli, name):
    defs = build_definitions(cli.home)
    schedule = defs.resolve_schedule_def(name)
    assert schedule.execution_timezone == "Asia/Colombo"
    return schedule.evaluate_tick(
        dg.build_schedule_context(repository_def=defs.get_repository_def())
    )


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_schedule_waits_for_late_inputs(steady, demo):
    for name in ("quarterly_refresh", "annual_refresh"):
        assert "has no value for" in schedule_tick(steady, name).skip_message
        assert len(schedule_tick(demo, name).run_requests) == 1
    (request,) = schedule_tick(steady, "daily_fetch").run_requests
    assert request.run_config["resources"]["feedin"]["config"]["fetch"]


def test_new_data_or_a_quarter_missed_while_down_trigger_one_refresh(own, monkeypatch):
    assert not sensor_tick(own, "changes").run_requests
    with monkeypatch.context() as patch:
        patch.setattr(freshness, "today", lambda: date(2099, 1, 1))
        assert sensor_tick(own, "changes").run_requests
    own.ingest("usd_lkr", {"2023-02-01": 221})
    tick = sensor_tick(own, "changes")
    assert tick.run_requests
    assert not sensor_tick(own, "changes", tick.cursor).run_requests


@pytest.mark.slow
@pytest.mark.every_dagster
def test_the_job_refresh_downloads_only_when_asked_in_either_way(small):
    with http_server({"id=PPIACO": PPI.replace(b"25", b"21")}) as server:
        point_at(small, server.url, only=["fred-us-ppi"])
        assert run_job(small, "refresh", "fred_files").success
        assert not server.requests
        released = {"ops": {"refresh_everything": {"config": {"fetch": True}}}}
        today = {"resources": {"feedin": {"config": {"fetch": True}}}}
        for count, config in enumerate((released, today), start=1):
            assert run_job(small, "refresh", "fred_files", config=config).success
            assert len(server.requests) == count
    assert small.series("us_ppi")["2024-02-01"] == 214.9


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_partition_replaces_its_own_period_and_counts_every_row(own):
    before = own.sql(TARIFFS)
    own.ingest("usd_lkr", {"2023-03-01": 230, "2023-04-01": 230})
    result = run_job(own, "quarterly", partition_key="2023Q3")
    assert made_by(result).count("warehouse") == 1
    after = zip(before, own.sql(TARIFFS), strict=True)
    assert {new["quarter"] for old, new in after if old != new} == {"2023Q3"}
    assert metadata_of(own, "tariffs_quarterly")["dagster/row_count"] == 22 * 4
    assert "out of date" in own.ok("show", "tariffs_quarterly").err
    # A year before the first quarterly window.
    assert run_job(own, "annual", partition_key="2016").success
    assert metadata_of(own, "cost_plus")["replaced"] == "2016Q1..2016Q4: 60 rows"


def test_a_partition_beside_a_window_is_refused(small):
    window = {"resources": {"feedin": {"config": {"first": "2023Q1"}}}}
    result = run_job(small, "quarterly", config=window, partition_key="2023Q3")
    assert (result.success, made_by(result)) == (False, [])
    assert "but not both" in str([event.event_specific_data for event in result.all_events])


def test_outputs_builds_the_warehouse_once(small, monkeypatch):
    swapped = []
    monkeypatch.setattr("feedin.store.files._swap", recording(swapped))
    assert run_job(small, "outputs").success
    assert swapped.count("warehouse.duckdb") == 1


def recording(names):
    def swap(scratch, target):
        names.append(target.name)
        scratch.replace(target)

    return swap


ENTRY = 'publisher = "x"\ntitle = "x"\nunit = "index"\njump = { warn = 2, fail = 3 }\n'
ENTRY += "revision = { warn = 2, fail = 3 }\nplausible = [{ from = 2000-01-01, min = 1, max = 9 }]"
FAULTS = {
    "a comma": ("data/mine.toml", 'method = "rooftop"\nplant_factor = 0,18', "line 2"),
    "a design": ("data/designs/mine.toml", "x = ", "data/designs/mine.toml"),
    "the catalogue": ("sources/mine.toml", "[series.cement\n", "sources/mine.toml"),
    "a table's name": ("sources/mine.toml", f"[series.lcoe]\n{ENTRY}", "lcoe is already taken"),
    "a keyword": ("sources/mine.toml", f"[series.class]\n{ENTRY}", "class"),
    "settings": ("feedin.toml", "data_docs_port = 30,01\n{alerts}", "line 1"),
    "a schedule": ("feedin.toml", '{alerts}\n[schedules]\nfetch = "daily"', "not a cron schedule"),
    "the ledger": ("ledger/00000002.json", "{}", "00000002.json has been altered"),
    "the marker": ("workspace.json", "", "workspace.json is missing or damaged"),
}


@pytest.mark.slow
@pytest.mark.every_dagster
@pytest.mark.parametrize(("name", "text", "says"), FAULTS.values(), ids=FAULTS)
def test_the_definitions_load_and_the_alert_names_the_fault(small, name, text, says):
    before = small.sql(TARIFFS)
    with http_server({"/hook": b"ok"}) as hook:
        alerts = f'[alerts]\nurls = ["{hook.url.replace("http", "json")}/hook"]'
        small.configure("feedin.toml", ROOFTOP_ONLY + alerts)
        path = small.home / name
        sound = path.read_bytes() if path.exists() else None
        small.configure(name, text.replace("{alerts}", alerts))
        dg.Definitions.validate_loadable(build_definitions(small.home))
        assert sensor_tick(small, "changes").run_requests or name.endswith(".json")
        result = run_job(small, "refresh")
    assert not result.success
    (message,) = (json.loads(request.body)["message"] for request in hook.requests)
    assert says in message
    if sound:
        path.write_bytes(sound)
    else:
        path.unlink()
    assert small.sql(TARIFFS) == before


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_typo_fails_its_own_asset_and_work_resumes_once_it_is_mended(small):
    small.override("rooftop", "plant_factor = 0,18")
    assert len(schedule_tick(small, "quarterly_refresh").run_requests) == 1
    made = made_by(run_job(small, "refresh"))
    assert {"cbsl_files", "escalation_parameters", "publications"} <= set(made)
    assert not {"rooftop_parameters", "tariffs_quarterly", "warehouse"} & set(made)
    happened = small.value("SELECT happened FROM alerts WHERE kind = 'failed run'")
    assert "data/mine.toml" in happened
    assert "line 6" in happened

    (small.home / "data" / "mine.toml").unlink()
    assert sensor_tick(small, "changes").run_requests
    assert run_job(small, "refresh").success
    assert not sensor_tick(small, "changes").run_requests


def test_a_run_that_died_raises_an_alert_unless_it_is_another_project_s(small):
    @dg.op
    def broken():
        raise OSError("out of memory")

    def alerts_after_a_failure_of(name):
        @dg.job(name=name)
        def job():
            broken()

        with instance_of(small) as instance:
            result = job.execute_in_process(QUIET, instance, raise_on_error=False)
            context = dg.build_run_status_sensor_context(
                "failed_runs", result.get_run_failure_event(), instance, result.dagster_run
            )
            build_definitions(small.home).resolve_sensor_def("failed_runs")(
                context.for_run_failure()
            )
        return small.sql("SELECT happened FROM alerts WHERE kind = 'failed run'")

    assert not alerts_after_a_failure_of("their_job")
    (alert,) = alerts_after_a_failure_of("refresh")
    assert "The job refresh failed" in alert["happened"]


@pytest.mark.parametrize(("name", "text"), [fault[:2] for fault in FAULTS.values()], ids=FAULTS)
def test_the_definitions_load_whatever_is_wrong(cli, name, text):
    cli.configure(name, text.replace("{alerts}", ""))
    assert build_definitions(cli.home).resolve_job_def("refresh").name == "refresh"
