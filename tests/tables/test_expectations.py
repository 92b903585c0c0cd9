"""Each expectation about the results, on a sound table with one thing spoiled."""

import subprocess
import sys
from decimal import Decimal

import pyarrow.parquet as pq
import pytest

from feedin.estimates.rates import period_rows
from feedin.store.schema import tables
from feedin.tables.expectations import faults_in

VALIDATED = [name for name, table in tables().items() if table.key]


@pytest.fixture(scope="module")
def faults(steady):
    ranges = steady.snapshot().ranges

    def of(table, spoil):
        rows = pq.read_table(steady.home / "parquet" / f"{table}.parquet").to_pylist()
        return "\n".join(faults_in(tables()[table], spoil(rows), ranges))

    return of


def changed(column, value, where=lambda row: True):
    def spoil(rows):
        row = next(filter(where, rows))
        row[column] = value(row[column]) if callable(value) else value
        return rows

    return spoil


def is_total(row):
    return row["component"] == "total"


@pytest.mark.parametrize("table", VALIDATED)
def test_a_sound_table_passes_and_a_repeated_key_does_not(faults, table):
    assert faults(table, lambda rows: rows) == ""
    assert "another row has this key" in faults(table, lambda rows: [*rows, rows[-1]])


@pytest.mark.parametrize("table", [t for t in VALIDATED if tables()[t].expect.every_quarter])
def test_a_skipped_quarter(faults, table):
    def without_second(rows):
        second = sorted({row["quarter"] for row in rows})[1]
        return [row for row in rows if row["quarter"] != second]

    assert "and it are missing" in faults(table, without_second)


@pytest.mark.parametrize(
    ("table", "spoil"),
    [
        ("tariffs_quarterly", changed("tariff", lambda rate: rate * 100)),
        ("tariffs_quarterly", changed("tariff", lambda rate: rate / 100)),
        ("quarterly_rates", changed("rate", Decimal(0), is_total)),
        ("tariffs_annual", changed("rate", Decimal(5000), is_total)),
        ("capital_escalation", changed("escalation", -999)),
        ("accumulated_inflation", changed("ccpi", -1)),
        ("escalation_annual", changed("om_escalation", 12)),
        ("index_annual", changed("mean", -3)),
        ("reliability", changed("availability", 1.01)),
        ("lcoe", changed("lcoe", None)),
        ("lcoe_reference", changed("lcoe", 0.2)),
        ("lcoe_sensitivity", changed("lcoe", 2500)),
    ],
)
def test_an_implausible_value(faults, table, spoil):
    assert "outside the plausible" in faults(table, spoil)


def test_an_implausible_capacity_charge(long_snapshot):
    rows = list(period_rows("bess-2026", long_snapshot, 2026))
    spoil = changed("rate", -1, lambda row: is_total(row) and "month" in row["unit"])
    faults = faults_in(tables()["tariffs_annual"], spoil(rows), long_snapshot.ranges)
    assert "outside the plausible" in "\n".join(faults)


@pytest.mark.parametrize(
    ("table", "spoil"),
    [
        ("tariffs_quarterly", changed("om", lambda part: part + 0.001)),
        ("tariffs_quarterly", changed("tariff", lambda rate: rate + Decimal("0.01"))),
        ("quarterly_rates", changed("rate", lambda rate: rate + Decimal("0.01"), is_total)),
        ("tariffs_annual", changed("rate", lambda rate: rate + Decimal("0.01"))),
        ("capital_escalation", changed("civil", 0.5)),
        ("failure_costs", changed("cpn", 0)),
        ("designs", changed("risk_index", -1)),
    ],
)
def test_parts_that_do_not_add_up(faults, table, spoil):
    assert "but its parts add up to" in faults(table, spoil)


@pytest.mark.slow
def test_the_helper_process_gives_the_verdict_and_its_death_loses_none():
    script = """if True:
        import sys
        from feedin.tables import validator
        tests = [validator.ColumnTest("ExpectColumnValuesToBeUnique", {}, ["a", "b", "a"])]
        with validator.helper_process():
            print(validator.flagged_rows(tests), "great_expectations" in sys.modules)
            validator._helper.get().kill()
            print(validator.flagged_rows(tests), "great_expectations" in sys.modules)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[[0, 2]] False\n[[0, 2]] True\n", "")
