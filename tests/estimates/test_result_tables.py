"""Computing a table for the periods that the data allow."""

from dataclasses import replace

from feedin.estimates.result_tables import compute, newest_periods, result_tables
from feedin.methods.registry import installed
from feedin.periods import Quarter
from tests.snapshots import snapshot_with
from tests.steady_series import SERIES

TABLES = result_tables(installed())
ROOFTOP = TABLES["tariffs_quarterly"]


def test_each_table_comes_after_those_that_it_reads():
    order = list(TABLES)
    for position, table in enumerate(TABLES.values()):
        assert not set(table.reads) & set(order[position:])


def test_data_yet_to_come_are_a_gap_but_a_hole_is_a_fault():
    awpr = {month: value for month, value in SERIES["awpr"].items() if month != "2023-08-01"}
    quarters = Quarter(2023, 4).through(Quarter(2024, 3))
    computed = compute(snapshot_with(SERIES | {"awpr": awpr}), ROOFTOP, quarters)
    assert list(computed.gaps) == [Quarter(2024, 1), Quarter(2024, 3)]
    assert list(computed.faults) == [Quarter(2024, 1)]


def test_the_newest_period_is_the_last_that_has_its_data(snapshot):
    assert next(newest_periods(snapshot, ROOFTOP.name)) == Quarter(2024, 2)


def test_a_method_that_the_workspace_does_not_use_has_neither_rows_nor_gaps(snapshot):
    computed = compute(replace(snapshot, chosen_methods=["cost-plus"]), ROOFTOP, [Quarter(2023, 3)])
    assert (computed.rows, computed.gaps) == ({}, {})
