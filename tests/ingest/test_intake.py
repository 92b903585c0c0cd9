"""Files that a user ingests: revisions, repeats, dry runs and withdrawals."""

import hashlib
import random

import pytest

from tests.ingest.stubs import without_validation


@without_validation
def test_revisions_add_rows_and_nothing_is_deleted(cli):
    cli.ingest("us_ppi", {"2024-01-01": 250, "2024-02-01": 251}, "--known-on", "2024-03-15")
    cli.ingest("us_ppi", {"2024-02-01": 252}, "--known-on", "2024-04-15")
    cli.ingest("us_ppi", {"2024-02-01": 252}, "--known-on", "2024-05-15")
    assert cli.json("series", "us_ppi") == [
        {"period": "2024-01-01", "value": 250, "known_on": "2024-03-15"},
        {"period": "2024-02-01", "value": 252, "known_on": "2024-04-15"},
    ]
    assert cli.series("us_ppi", "--as-of", "2024-04-14")["2024-02-01"] == 251


@without_validation
def test_the_same_file_again_adds_nothing(cli):
    path = cli.file("awpr.csv", {"2024-01-01": 11})
    states = [cli.json("ingest", path)[0]["state"] for _ in range(2)]
    assert states == ["stored", "unchanged"]
    (snapshot,) = (cli.home / "snapshots").iterdir()
    assert snapshot.name == hashlib.sha256(path.read_bytes()).hexdigest()
    assert snapshot.read_bytes() == path.read_bytes()


@without_validation
def test_on_one_day_the_last_file_wins(cli):
    for value in (11, 11.1, 11):
        cli.ingest("awpr", {"2024-01-01": value})
        assert cli.series("awpr") == {"2024-01-01": value}


def test_bad_input_stores_nothing(cli, tmp_path):
    good = cli.file("awpr.csv", {"2024-01-01": 11})
    (tmp_path / "awdr.csv").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    assert "awdr.csv" in cli.fails("ingest", tmp_path)
    assert "Did you mean 'awpr'" in cli.fails("ingest", "awplr", good)
    assert "ccpi_2021" in cli.fails("ingest", "ccpi", good)
    assert "Cannot read" in cli.fails("ingest", "awpr", tmp_path / "absent.csv")
    assert "not a date" in cli.fails("ingest", "awpr", good, "--known-on", "yesterday")
    assert not cli.home.exists()


def test_yearly_figures_are_not_taken_for_januaries(cli):
    result = cli.ingest("awpr", {f"{year}-01-01": 11 for year in (2020, 2021, 2022)})
    assert "12 months apart" in result.err


def test_a_dry_run_shows_revisions_and_stores_nothing(own):
    before = own.json("deliveries")
    assert (
        "revises 2023-12-01: 12 to 12.1"
        in own.ingest("awpr", {"2023-12-01": 12.1}, "--dry-run").err
    )
    assert own.json("deliveries") == before


@pytest.mark.slow
def test_real_vintages_in_any_order(cli, real_data):
    files = sorted((real_data / "us-ppi-vintages").glob("*.csv"))
    for path in random.Random(1).sample(files, len(files)):
        cli.ok("ingest", "us_ppi", path, "--known-on", path.stem)
    february = [cli.series("us_ppi", "--as-of", path.stem).get("2026-02-01") for path in files]
    assert february == [None, 267.848, 269.296, 269.909, 269.553, 269.535]


@without_validation
def test_a_withdrawal_names_the_later_file_that_repeats_its_values(cli):
    cli.ingest("awpr", {"2024-01-01": 11})
    cli.ingest("awpr", {"2024-01-01": 11, "2024-02-01": 12})
    assert "repeated in delivery 2" in cli.ok("withdraw", 1, "--reason", "typo").err
    assert "repeated" not in cli.ok("withdraw", 2, "--reason", "typo").err


def test_a_backdated_correction_says_that_it_changes_nothing_today(own):
    result = own.ingest("usd_lkr", {"2023-02-01": 222}, "--known-on", "2023-06-01")
    assert "1 value(s) give way to a file known later" in result.err
