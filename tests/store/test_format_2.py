"""A workspace of release 0.2.0, built from sample files. Every later version must open it whole."""

import shutil
from pathlib import Path

import pytest

from feedin.store import publications
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder

FIXTURE = Path(__file__).parent.parent / "fixtures" / "format-2.zip"
# As that release printed them.
PUBLISHED = {
    "2024Q1-r1": ("DC52-25A5-1F55-2E4F-7847", "superseded"),
    "2024Q1-r2": ("1181-77EB-DDD8-0065-B96B", "standing"),
    "2024Q2-r1": ("B6E8-C097-A743-AC08-34E3", "withdrawn"),
    "2026-r1": ("3755-0477-9410-3D65-9DCA", "standing"),
}


def test_format_2_keeps_its_publications(tmp_path):
    shutil.unpack_archive(FIXTURE, tmp_path)
    ledger = Ledger.read(WorkspaceFolder.open(tmp_path))
    assert {
        entry.name: (publications.fingerprint(entry.digest), publications.state_of(ledger, entry))
        for entry in ledger.publications
    } == PUBLISHED
    assert all(publications.load(ledger.workspace, entry).rates for entry in ledger.publications)


@pytest.mark.slow
def test_format_2_opens_whole_under_corrected_formulas(cli, correct_formula):
    shutil.unpack_archive(FIXTURE, cli.home)
    correct_formula()
    rows = cli.json("verify")
    assert {
        f"{r['period']}-r{r['revision']}": (r["fingerprint"], r["state"]) for r in rows
    } == PUBLISHED
    assert {(r["intact"], r["reproduced"], r["agrees_today"]) for r in rows} == {
        (True, True, False)
    }
    for name, rate in (("2024Q1-r1", 32.70), ("2024Q1-r2", 30.83)):
        assert cli.json("explain", name, "--band", "0-20")[0]["value"] == rate
    assert {row["state"] for row in cli.json("deliveries")} == {
        "stored",
        "quarantined",
        "withdrawn",
    }
    offers = [
        cli.json("rate", "--technology", "wind", "--on", d) for d in ("2026-09-15", "2026-11-02")
    ]
    assert [offer["standing"] for (offer,) in offers] == ["published", "announced"]

    # On the day that it was made, since its register follows series that end there.
    cli.ok("refresh", "--offline", "--from", "2024Q1", "--to", "2024Q1", "--as-of", "2026-12-21")
    assert cli.value("SELECT any_value(provisional) FROM tariffs_quarterly") == "us_ppi 2023-08"
    assert cli.value("SELECT id FROM contract_rates") == "R-1"
    assert cli.value("SELECT DISTINCT recorded_by FROM settings_changes") == "analyst"
    assert cli.value("SELECT count(*) FROM alerts WHERE kind = 'quarantine'") == 1
