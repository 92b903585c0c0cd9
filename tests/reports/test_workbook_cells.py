"""The cells and formulas of the exported workbook. `test_workbook` recalculates them."""

import io
import re
from datetime import date

import openpyxl
import pytest
import xlsxwriter

from feedin.reports.workbook.annex import write_annex
from feedin.reports.workbook.calculation import write_calculation
from feedin.reports.workbook.parameters import parameter_rows, write_parameters
from feedin.reports.workbook.sheet_writer import SheetWriter
from tests.reports.rooftop_2023q3 import outcome_of, period_rates, smallest_band


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def row_beginning(sheet, *first_cells):
    """Return the values of the first row that begins with these."""
    return next(row for row in sheet.values if row[: len(first_cells)] == first_cells)


@pytest.fixture(scope="module")
def annex(snapshot):
    return write_annex(period_rates(snapshot))


@pytest.fixture(scope="module")
def formulas(annex):
    return opened(annex)


@pytest.fixture(scope="module")
def values(annex):
    return opened(annex, data_only=True)


def test_the_sheets_run_from_the_rates_to_their_sources(formulas):
    assert formulas.sheetnames[:3] == ["Tariffs", "Inputs", "Indices"]
    assert formulas.sheetnames[-1] == "Sources"
    assert formulas["Tariffs"]["A2"].value.startswith("An estimate by feedin")


def test_a_rate_is_its_methods_tariff_rounded(formulas, values, snapshot):
    key = ("rooftop", "rooftop_solar", "0-20", "standard", "total")
    formula = row_beginning(formulas["Tariffs"], *key)[7]
    (row,) = re.fullmatch(r"=ROUND\('rooftop'!\$D\$(\d+), 2\)", formula).groups()
    assert "tariff" in formulas["rooftop"][f"A{row}"].value
    rate = float(smallest_band(snapshot).payable)
    assert row_beginning(values["Tariffs"], *key)[7:] == (rate, "LKR/kWh", rate, "ok")


def test_a_parameter_has_one_cell_to_which_every_band_refers(formulas, values):
    inputs = formulas["Inputs"]
    (cell,) = (row[2] for row in inputs.rows if row[0].value == "plant_factor")
    uses = {row[3] for row in formulas["rooftop"].values if row[0] == "plant_factor"}
    assert (cell.value, uses) == (0.16, {f"='Inputs'!$C${cell.row}"})
    assert row_beginning(values["rooftop"], "wacc")[3] == pytest.approx(0.148)


def test_a_mean_is_an_average_of_its_months(formulas):
    formula = row_beginning(formulas["rooftop"], "awpr")[3]
    first, last = re.fullmatch(
        r"=AVERAGE\('Indices'!\$C\$(\d+):\$C\$(\d+)\) / 100", formula
    ).groups()
    rows = formulas["Indices"].iter_rows(int(first), int(last), max_col=3, values_only=True)
    assert list(rows) == [("awpr", month, 12) for month in ("2023-01", "2023-02", "2023-03")]


def test_a_stand_in_and_a_files_hash_are_named(formulas):
    assert row_beginning(formulas["Indices"], "tbill_12m")[6] == "tbond"
    delivery = next(row for row in formulas["Sources"].values if row[1] == "usd_lkr")
    assert (delivery[3], len(delivery[4])) == ("usd_lkr.csv", 64)


def test_the_first_year_is_an_error_if_the_life_outgrows_the_columns(formulas):
    years = row_beginning(formulas["rooftop"], "year")
    assert re.fullmatch(r"=IF\(\$D\$\d+ > 20, NA\(\), 1\)", years[4])
    assert "This sheet has room for 20 years" in years[1]


def test_a_solved_value_is_solved_again_in_folded_rows(formulas):
    sheet = formulas["lcoe"]
    passes = [row[1] for row in sheet.rows if str(row[1].value).startswith("Pass ")]
    assert passes[-1].value.startswith("Pass 8: ")
    assert all(sheet.row_dimensions[cell.row].hidden for cell in passes)
    solved = row_beginning(sheet, passes[0].value.removeprefix("Pass 1: "))
    assert solved[3].startswith("=IF(ABS(")
    assert "is out of date" in solved[4]


def test_a_what_if_keeps_its_moved_levels_apart(snapshot):
    moved = outcome_of(snapshot, series=["usd_lkr=+10%"]).snapshot
    case = smallest_band(moved).outputs[0].case
    indices = opened(write_calculation(case, moved))["Indices"]
    assert row_beginning(indices, "usd_lkr (what-if)", "2023-02")[2] == pytest.approx(242)
    assert row_beginning(indices, "usd_lkr", "2022-07")[2] == 200


def test_the_parameter_sheet_marks_a_changed_row_as_edited(snapshot):
    day = date(2023, 7, 1)
    changed = outcome_of(snapshot, settings=["plant_factor=0.17"]).snapshot
    before, after = (list(parameter_rows(side, day, "rooftop")) for side in (snapshot, changed))
    sheet = opened(write_parameters(after, day, before))["Parameters"]
    edited = [row[3:5] for row in sheet.iter_rows(min_row=4, values_only=True) if not row[-1]]
    assert edited == [("plant_factor", 0.17)]


def test_text_is_never_written_as_a_formula():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        SheetWriter(workbook, "Sources", []).write_row(["=1+1.csv"])
    cell = opened(content.getvalue())["Sources"]["A1"]
    assert (cell.value, cell.data_type) == ("=1+1.csv", "s")
