"""Publications from any day, settings as of a day, and the guards on publishing."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from datetime import date, timedelta

import pytest

from feedin import periods
from feedin.methods.loading import load_snapshot
from feedin.store.workspace import WorkspaceFolder
from tests.decisions.shortcuts import publish
from tests.store.test_format_1 import FIXTURE

EXPLAIN = ("explain", "2023Q3", "--band", "0-20", "--depth", "0")
PUBLISH = ("publish", "2023Q3", "--accept-estimates")


def rate(cli, *options):
    return cli.json(*EXPLAIN, *options)[0]["value"]


def variable_offer(cli, day):
    asked = ("--technology", "rooftop_solar", "--kw", 5, "--option", "variable", "--on", day)
    (row,) = cli.json("rate", *asked)
    return row["decision"], row["rate"]


@pytest.mark.slow
def test_a_publication_begins_on_its_own_day_and_leaves_the_days_before(own):
    before = rate(own)
    own.override("rooftop", "plant_factor = 0.32", "2023-08-25")
    assert "--effective-from 2023-08-25" in own.ok(*PUBLISH).err
    rows = own.json(*PUBLISH, "--effective-from", "2023-08-25")
    assert (rows[0]["base_usd_lkr"], rows[0]["base_ccpi"]) == (220, 190)
    assert variable_offer(own, "2023-08-24") == ("2023Q3-r1", before)
    # Twice the energy halves the rate.
    assert variable_offer(own, "2023-08-25") == ("2023Q3-r2", pytest.approx(before / 2, abs=0.01))
    assert [(r["state"], r["agrees_today"]) for r in own.json("verify")] == [("standing", True)] * 2
    assert "No input has changed" in own.ok("diff", "2023Q3-r2").out
    assert "--effective-from" in own.fails(*PUBLISH, "--reason", "again")
    assert "is not in 2023Q3" in own.fails(*PUBLISH, "--effective-from", "2023-10-01")


@pytest.mark.slow
def test_a_year_from_august_uses_the_twelve_months_to_june(demo):
    preview = demo.ok("publish", "2025", "--effective-from", "2025-08-25", "--dry-run")
    assert "Inputs to 2025-06" in preview.err
    rows = demo.json("publish", "2025", "--effective-from", "2025-08-25", "--dry-run")
    months = demo.series("awdr")
    mean = sum(v for m, v in months.items() if "2024-07" < m < "2025-07") / 1200
    assert next(r["after"] for r in rows if str(r["name"]).startswith("awdr")) == pytest.approx(
        mean
    )
    wind = next(r for r in rows if (r["technology"], r["option"]) == ("wind", "flat"))
    assert (wind["in_force"], wind["decision"]) == (23.83, "plants-2025-06")


@pytest.mark.slow
def test_a_file_added_today_does_not_change_yesterday(own, monkeypatch):
    before, today = rate(own), periods.today()
    yesterday = ("--as-of", today - timedelta(days=1))
    own.override("rooftop", "plant_factor = 0.32")
    halved = rate(own)
    assert halved != before
    assert rate(own, *yesterday) == before
    assert "data/mine.toml" in own.ok(*EXPLAIN, *yesterday).err
    own.ok(*PUBLISH)
    tomorrow = periods.now() + timedelta(days=1)
    monkeypatch.setattr(periods, "now", lambda: tomorrow)
    (own.home / "data" / "mine.toml").unlink()
    own.ok("refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3")
    assert (rate(own), rate(own, "--as-of", today)) == (before, halved)
    changes = own.sql("FROM settings_changes")
    assert [row["change"] for row in changes] == ["added", "removed"]
    assert "+plant_factor = 0.32" in changes[0]["lines"]


def test_a_file_may_state_its_day_but_an_edit_is_not_backdated(own):
    before = rate(own)
    own.override("rooftop", "plant_factor = 0.32")
    path = own.home / "data" / "mine.toml"
    path.write_text(f"known_on = 2024-03-01\n{path.read_text()}")
    from_stated_day = rate(own, "--as-of", "2024-03-01")
    assert rate(own, "--as-of", "2024-02-29") == before
    assert from_stated_day != before
    publish(own, "2023Q3")
    path.write_text(path.read_text().replace("0.32", "0.2"))
    assert rate(own, "--as-of", "2024-03-01") == from_stated_day
    assert rate(own) != from_stated_day


def test_the_files_of_an_old_workspace_were_always_known(cli):
    shutil.unpack_archive(FIXTURE, cli.home)
    cli.override("rooftop", "om_share = 0.03", "2023-04-01")
    cli.ok("status")
    assert not load_snapshot(WorkspaceFolder.open(cli.home), date(2020, 1, 1)).newer_files
    cli.override("rooftop", "om_share = 0.02", "2023-04-01")
    assert load_snapshot(WorkspaceFolder.open(cli.home), date(2020, 1, 1)).newer_files


@pytest.mark.slow
def test_a_slip_of_a_thousand_is_refused_unless_a_reason_is_recorded(own):
    own.override("rooftop", 'band."0-20".base_capital_per_kw = 455')
    assert "455 in data/mine.toml (workspace) is implausible" in own.ok(*EXPLAIN).err
    assert "--accept-implausible" in own.fails(*PUBLISH)
    rows = own.json(*PUBLISH, "--accept-implausible", "A gift")
    assert rows[0]["implausible_because"] == "A gift"


def test_a_dry_run_writes_nothing(own):
    own.override("rooftop", "plant_factor = 0.2", "2023-07-01")
    before = {path: path.read_bytes() for path in own.home.rglob("*") if path.is_file()}
    rows = own.json("publish", "2023Q3", "--dry-run")
    assert (rows[0]["in_force"], rows[0]["decision"]) == (48.89, "rooftop-variable-2023-06")
    assert [(r["before"], r["after"]) for r in rows if r["name"] == "plant_factor"] == [(0.16, 0.2)]
    assert {path: path.read_bytes() for path in own.home.rglob("*") if path.is_file()} == before


@pytest.mark.slow
@pytest.mark.parametrize(("typed", "published"), [(b"n\n", 0), (b"y\n", 1)])
def test_at_a_terminal_it_shows_the_rates_and_asks(own, typed, published):
    terminal, child_end = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-m", "pipelines", "--home", own.home, *PUBLISH]
    with subprocess.Popen(command, stdin=child_end, stdout=child_end, stderr=child_end):
        os.close(child_end)
        screen = b""
        while b"[y/N]" not in screen:
            screen += os.read(terminal, 4096)
        os.write(terminal, typed)
        with suppress(OSError):
            while os.read(terminal, 4096):
                pass
    os.close(terminal)
    assert b"48.89" in screen
    assert len(own.json("verify")) == published
