"""A workspace of format 1, built from sample files. Every later version must open it whole."""

import json
import shutil
from pathlib import Path

import pytest

from feedin.legacy.migration import migrate_and_repair
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder

FIXTURE = Path(__file__).parent.parent / "fixtures" / "format-1.zip"
EVERY_METHOD = FIXTURE.with_name("format-1-every-method.zip")


def test_migration_only_adds_to_the_ledger(tmp_path):
    shutil.unpack_archive(FIXTURE, tmp_path)
    workspace = WorkspaceFolder.open(tmp_path)
    before = Ledger.read(workspace).chain.contents
    notices = []
    ledger = Ledger.read(migrate_and_repair(workspace, notices.append))
    assert "now has format 2" in notices[0]
    assert ledger.chain.contents[: len(before)] == before
    states = {ledger.state(delivery) for delivery in ledger.deliveries}
    assert states == {"stored", "quarantined", "accepted", "withdrawn"}
    assert all(delivery.number in ledger.stored_hashes for delivery in ledger.live())


@pytest.mark.slow
def test_format_1_opens_whole(cli):
    shutil.unpack_archive(FIXTURE, cli.home)
    states = [row["state"] for row in cli.json("deliveries")]
    assert set(states) == {"stored", "quarantined", "accepted", "withdrawn"}
    assert [(r["revision"], r["verified"]) for r in cli.json("verify")] == [(1, True), (2, True)]
    cli.ok("refresh", "--offline")
    # The second revision was published from the data and parameters that the workspace still has.
    published = "SELECT band, rate FROM publications WHERE component = 'total' AND revision = 2"
    assert cli.sql(published) == cli.sql(
        "SELECT band, tariff AS rate FROM tariffs_quarterly WHERE quarter = '2023Q3'"
    )
    assert cli.value("SELECT count(*) FROM revisions") == 1
    assert (
        cli.value("SELECT min(raised_at)::DATE FROM alerts WHERE kind = 'quarantine'")
        == "2026-12-20"
    )


@pytest.mark.parametrize(
    "fixture",
    [FIXTURE, pytest.param(EVERY_METHOD, marks=pytest.mark.slow)],
    ids=lambda path: path.stem,
)
def test_a_user_who_skips_to_corrected_formulas_keeps_every_publication(
    cli, fixture, correct_formula, tmp_path
):
    shutil.unpack_archive(fixture, cli.home)
    correct_formula()
    rows = cli.json("verify")
    assert {(r["intact"], r["reproduced"], r["agrees_today"]) for r in rows} == {
        (True, True, False)
    }
    for row in rows:
        name = f"{row['period']}-r{row['revision']}"
        rates = json.loads((cli.home / "publications" / f"{name}.json").read_text())["rates"]
        rate = next(rate for rate in rates if rate["component"] == "total")
        filters = []
        for field in ("method", "technology", "band", "option"):
            filters += [f"--{field}", rate[field]]
        assert cli.json("explain", name, *filters)[0]["value"] == float(rate["rate"])
    cli.ok("bundle", name, "--out", tmp_path / "old.zip")
    cli.ok("verify", tmp_path / "old.zip", "--fingerprint", row["fingerprint"])
