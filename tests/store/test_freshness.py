"""When the warehouse counts as up to date, and what its readers are told when it does not."""

import pytest

from feedin.periods import Quarter, Window
from feedin.store import freshness
from feedin.store.workspace import WorkspaceFolder

ONE_QUARTER = Window(Quarter(2023, 3), Quarter(2023, 3))


@pytest.fixture
def workspace(tmp_path):
    folder = WorkspaceFolder.create(tmp_path / "workspace")
    folder.warehouse.touch()
    return folder


def refresh(workspace, window=None, turned_back="", had_errors=False):
    freshness.record_refresh(
        workspace,
        freshness.fingerprint(workspace),
        window or Window(),
        turned_back=turned_back,
        had_errors=had_errors,
        had_warehouse=True,
    )


def state_of(workspace):
    return freshness.is_up_to_date(workspace), freshness.out_of_date_notice(workspace)


def change_a_setting(workspace):
    (workspace.home / "feedin.toml").write_text('methods = ["rooftop"]')


def test_a_whole_refresh_holds_until_a_setting_changes(workspace):
    refresh(workspace)
    assert state_of(workspace) == (True, "")
    change_a_setting(workspace)
    assert not freshness.is_up_to_date(workspace)
    assert "may be out of date" in freshness.out_of_date_notice(workspace)


def test_one_quarter_is_enough_only_if_the_others_were_up_to_date(workspace):
    refresh(workspace)
    refresh(workspace, ONE_QUARTER)
    assert state_of(workspace) == (True, "")
    change_a_setting(workspace)
    refresh(workspace, ONE_QUARTER)
    assert not freshness.is_up_to_date(workspace)
    assert "covered only 2023Q3..2023Q3" in freshness.out_of_date_notice(workspace)


def test_a_refresh_as_of_an_earlier_day_is_not_up_to_date(workspace):
    refresh(workspace, turned_back="As of 2024.")
    assert state_of(workspace) == (False, "As of 2024.")


def test_errors_are_told_but_call_for_no_new_refresh(workspace):
    refresh(workspace, had_errors=True)
    assert state_of(workspace) == (True, freshness.HAD_ERRORS)


def test_idle_notes_hold_only_while_nothing_changes(workspace):
    freshness.record_notes_to_repeat(workspace, ["A note."])
    assert freshness.notes_if_nothing_changed(workspace) == ["A note."]
    workspace.warehouse.write_text("damaged")
    assert freshness.notes_if_nothing_changed(workspace) is None
