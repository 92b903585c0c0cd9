"""After any history, a refresh gives the tables that one from cold gives."""

import random
import shutil

import pyarrow.parquet as pq
import pytest

from tests.steady_series import MONTHS, SERIES

DERIVED = ("staging", "parquet", "dagster", "warehouse.duckdb", "refreshed.txt", "settled.json")


def revise(cli, chance):
    series = chance.choice(["awpr", "usd_lkr", "us_ppi", "diesel", "tbill_12m"])
    month = chance.choice(MONTHS[-18:])
    cli.ingest(series, {month: round(SERIES[series][month] * chance.uniform(0.97, 1.03), 2)})


def extend(cli, chance):
    for series, values in SERIES.items():
        if "2023-12-01" in values:
            level = round(values["2023-12-01"] * chance.uniform(1, 1.03), 2)
            months = {f"2024-0{month}-01": level for month in (1, 2, 3)}
            cli.configure(f"inbox/{series}.csv", cli.file("new.csv", months).read_text())


def quarantine(cli, _):
    cli.ingest("awpr", {"2023-06-01": 0.12})


def withdraw(cli, chance):
    standing = [d for d in cli.json("deliveries") if d["state"] in ("stored", "quarantined")]
    added = [d["delivery"] for d in standing if d["delivery"] > len(SERIES)]
    optional = [d["delivery"] for d in standing if d["series"] in ("diesel", "awdr")]
    cli.ok("withdraw", chance.choice(added or optional), "--reason", "drawn")


def edit_parameters(cli, chance):
    start = chance.choice(["2023-01-01", "2023-10-01"])
    cli.override("rooftop", f"plant_factor = {chance.uniform(0.15, 0.2):.3f}", start)


def remove_parameters(cli, _):
    (cli.home / "data" / "mine.toml").unlink(missing_ok=True)


CHANGES = [revise, extend, quarantine, withdraw, edit_parameters, remove_parameters]
REFRESHES = [(), ("--from", "2023Q3", "--to", "2023Q4"), ("--as-of", "2024-01-25")]


def tables_of(cli):
    """All but `alerts`, which also holds those that were raised on the way."""
    paths = (cli.home / "parquet").glob("*.parquet")
    return {path.stem: pq.read_table(path).to_pylist() for path in paths if path.stem != "alerts"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_gives_the_tables_of_a_cold_refresh(own, tmp_path, seed):
    chance, first = random.Random(seed), tables_of(own)
    changes = chance.sample(CHANGES, len(CHANGES)) + chance.choices(CHANGES, k=2)
    for number, change in enumerate(changes, start=1):
        change(own, chance)
        if number % 3 == 0:
            own.ok("refresh", "--offline", *chance.choice(REFRESHES))
    own.ok("refresh", "--offline")

    cold = own.copy(tmp_path / "cold")
    for path in (cold.home / name for name in DERIVED):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    # A process of its own, so that it shares no cached case with the refreshes above.
    cold.in_new_process("refresh", "--offline")
    assert tables_of(own) == tables_of(cold) != first
