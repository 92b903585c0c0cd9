import dagster as dg
import pytest

from feedin import FeedinError
from pipelines import build_definitions
from tests.pipelines import team_project
from tests.pipelines.history import QUIET

HIGHEST = "SELECT max(tariff) FROM tariffs_quarterly"


def test_two_workspaces_merge_into_a_project_with_its_own_executor(tmp_path, monkeypatch):
    monkeypatch.setenv("TEAM_FOLDER", str(tmp_path))
    monkeypatch.setenv("TEAM_EXECUTOR", "yes")
    defs = team_project.definitions()
    dg.Definitions.validate_loadable(defs)
    assert {"north_refresh", "south_refresh", "refresh"} <= {job.name for job in defs.jobs}
    assert {"north_inbox", "south_inbox"} <= {sensor.name for sensor in defs.sensors}
    assert not list(tmp_path.iterdir())


def test_a_prefix_that_dagster_cannot_take_is_refused(tmp_path):
    with pytest.raises(FeedinError, match="only letters, digits and _"):
        build_definitions(tmp_path, "sri lanka")


@pytest.mark.slow
@pytest.mark.every_dagster
def test_a_team_s_job_runs_both_with_a_process_for_each_step(lean, tmp_path, monkeypatch):
    north, south = (lean.copy(tmp_path / side) for side in ("north", "south"))
    before = north.value(HIGHEST)
    south.configure("inbox/usd_lkr.csv", "date,value\n2023-11-01,250\n2023-12-01,250\n")
    monkeypatch.setenv("TEAM_FOLDER", str(tmp_path))
    monkeypatch.setenv("FEEDIN_OFFLINE", "1")
    with dg.instance_for_test({"telemetry": {"enabled": False}}) as instance:
        result = dg.execute_job(dg.reconstructable(team_project.team_job), instance, QUIET)
        assert result.success, [e.step_failure_data for e in result.get_step_failure_events()]
        made = [
            event.asset_key.to_user_string() for event in result.get_asset_materialization_events()
        ]
        rates = instance.get_latest_materialization_event(dg.AssetKey("highest_rates"))
    assert len({event.pid for event in result.all_events if event.is_step_success}) == 10
    assert made.index("notice") > max(
        made.index(f"{s}/tariffs_quarterly") for s in ("north", "south")
    )
    read = {name: item.value for name, item in rates.asset_materialization.metadata.items()}
    assert read == {"north": before, "south": south.value(HIGHEST)}
    assert read["south"] > before
