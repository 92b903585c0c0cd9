"""A workspace of format 1, built from sample files. Every later version must open it whole."""

import shutil
from pathlib import Path

FIXTURE = Path(__file__).parent.parent / "fixtures" / "format-1.zip"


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
