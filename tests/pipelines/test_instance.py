"""Which instance a run is recorded in, and what becomes of a faulty or an old history."""

from datetime import timedelta

import dagster as dg
import pytest

from feedin import periods
from feedin.store.files import sha256
from pipelines import build_definitions
from tests.conftest import ROOFTOP_ONLY
from tests.pipelines.history import QUIET, instance_of, metadata_of, newest_run


@pytest.fixture
def team(tmp_path):
    """A team's own DAGSTER_HOME."""
    folder = tmp_path / "team"
    folder.mkdir()
    (folder / "dagster.yaml").write_text("telemetry:\n  enabled: false\n")
    return folder


def materialised_in(folder):
    with dg.DagsterInstance.from_config(str(folder)) as instance:
        entries = (record.asset_entry for record in instance.get_asset_records())
        return {e.asset_key.to_user_string() for e in entries if e.last_materialization}


@pytest.mark.slow
@pytest.mark.every_dagster
def test_the_job_records_every_asset_where_it_was_launched(demo, team, tmp_path):
    cli = demo.copy(tmp_path / "workspace")
    defs, before = build_definitions(cli.home), newest_run(cli).run_id
    with dg.DagsterInstance.from_config(str(team)) as instance:
        defs.resolve_job_def("refresh").execute_in_process(QUIET, instance)
    assert materialised_in(team) == {s.key.to_user_string() for s in defs.resolve_all_asset_specs()}
    assert newest_run(cli).run_id == before


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_command_uses_dagster_home_and_the_workspace_s_prefix(small, team, monkeypatch):
    before = newest_run(small).run_id
    monkeypatch.setenv("DAGSTER_HOME", str(team))
    small.configure("feedin.toml", f'{ROOFTOP_ONLY}[dagster]\nkey_prefix = "energy/lanka"')
    small.ok("refresh", "--offline")
    assert "energy/lanka/tariffs_quarterly" in materialised_in(team)
    assert newest_run(small).run_id == before
    monkeypatch.setenv("DAGSTER_HOME", str(team / "typo"))
    assert "which is no folder" in small.fails("refresh", "--offline")


@pytest.mark.slow
@pytest.mark.every_dagster
@pytest.mark.parametrize(
    ("settings", "says"),
    [
        ("run_storage:\n  module: no_such_driver\n  class: Storage\n", "no_such_driver"),
        ("storage:\n  postgres:\n    postgres_url:\n      env: NO_SUCH_URL\n", "dagster.yaml"),
        ("telemetry: [", "dagster.yaml"),
        ("telemetri:\n  enabled: false\n", "telemetri"),
    ],
    ids=["missing driver", "missing variable", "not YAML", "unknown key"],
)
def test_faulty_settings_are_reported_and_nothing_is_moved(small, settings, says):
    small.configure("dagster/dagster.yaml", settings)
    runs = small.home / "dagster" / "history" / "runs.db"
    before = sha256(runs.read_bytes())
    assert says in small.fails("refresh", "--offline")
    assert not (small.home / "set-aside").exists()
    assert (sha256(runs.read_bytes()), (runs.parents[1] / "dagster.yaml").read_text()) == (
        before,
        settings,
    )


@pytest.mark.slow
@pytest.mark.every_dagster
def test_an_error_that_passes_through_dagster_moves_nothing(small, monkeypatch):
    def faulty(*_):
        raise RuntimeError("a fault in the code")

    monkeypatch.setattr("feedin.store.warehouse.rebuild", faulty)
    small.ingest("usd_lkr", {"2023-02-01": 221})
    with pytest.raises(RuntimeError, match="a fault in the code"):
        small.run("refresh", "--offline")
    assert not (small.home / "set-aside").exists()
    assert small.value("SELECT count(*) FROM alerts WHERE happened = 'a fault in the code'") == 1


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_setting_prunes_the_workspace_s_old_runs_and_no_others(small, monkeypatch):
    @dg.asset
    def foreign():
        return None

    with instance_of(small) as instance:
        other = dg.materialize([foreign], instance=instance, run_config=QUIET).run_id
    small.configure("feedin.toml", f"{ROOFTOP_ONLY}[dagster]\nhistory_days = 30")
    small.ok("refresh", "--offline")
    assert metadata_of(small, "warehouse")["runs_pruned"] == 0

    later = periods.now() + timedelta(days=31)
    monkeypatch.setattr(periods, "now", lambda: later)
    small.ok("refresh", "--offline")
    kept = {other, newest_run(small).run_id}
    with instance_of(small) as instance:
        assert {run.run_id for run in instance.get_runs()} == kept
    files = (small.home / "dagster" / "history" / "runs").glob("*-*.db")
    assert {path.stem for path in files} == kept
    assert metadata_of(small, "tariffs_quarterly")["dagster/row_count"] == 22 * 4
