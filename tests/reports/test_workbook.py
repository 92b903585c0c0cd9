"""LibreOffice recalculates each workbook from its formulas alone."""

import openpyxl
import pytest

from tests.programs import converted


def cells(path):
    """Return each filled cell's cached value, by sheet and address."""
    return {
        (cell.parent.title, cell.coordinate): cell.value
        for cell in every_cell(openpyxl.load_workbook(path, data_only=True))
        if cell.value not in (None, "")
    }


def every_cell(workbook):
    for sheet in workbook:
        for row in sheet.iter_rows():
            yield from row


def recalculated(path, changes=None):
    """Return the cells as LibreOffice computes them, after openpyxl has dropped the cached values.

    `changes` maps a sheet's name and a row's first cells to a new value for column C.
    """
    workbook = openpyxl.load_workbook(path)
    for (sheet, *key), value in (changes or {}).items():
        (row,) = (r for r in workbook[sheet].rows if [c.value for c in r[: len(key)]] == key)
        row[2].value = value
    workbook.save(path.with_name("changed.xlsx"))
    return cells(converted(path.with_name("changed.xlsx"), "xlsx"))


def export(cli, period, path, *options):
    cli.ok("export", period, "--out", path, *options)
    return path


@pytest.mark.parametrize("period", ["2022Q4", "2016", "2026"])
@pytest.mark.slow
def test_every_formula_gives_its_cached_value(demo, tmp_path, period):
    path = export(demo, period, tmp_path / "annex.xlsx")
    cached = cells(path)
    assert recalculated(path) == {
        key: pytest.approx(v, rel=1e-9, abs=1e-6) if isinstance(v, float) else v
        for key, v in cached.items()
    }
    formulas = [c for c in every_cell(openpyxl.load_workbook(path)) if c.data_type == "f"]
    assert len(formulas) > 2000
    assert any(
        "SAMPLE DATA" in str(value) for (sheet, _), value in cached.items() if sheet == "Tariffs"
    )


def named(values, sheet, name):
    """Return column D of each row that has this name in column A."""
    rows = [
        place[1:]
        for (title, place), value in values.items()
        if (title, place[0], value) == (sheet, "A", name)
    ]
    return [values[sheet, f"D{row}"] for row in rows]


@pytest.mark.slow
def test_changed_inputs_give_what_feedin_gives(own, tmp_path):
    path = export(own, "2023Q3", tmp_path / "before.xlsx")
    changes = {("Indices", "usd_lkr", "2023-02"): 235, ("Inputs", "plant_factor"): 0.18}
    changes |= {
        ("Inputs", "loan_years", "rooftop"): 7,
        ("Inputs", "base_capital_per_kw", "0-20"): 250_000,
    }
    theirs = recalculated(path, changes)
    own.ingest("usd_lkr", {"2023-02-01": 235})
    own.override(
        "rooftop", 'plant_factor = 0.18\nloan_years = 7\nband."0-20".base_capital_per_kw = 250000'
    )
    ours = cells(export(own, "2023Q3", tmp_path / "after.xlsx"))
    for sheet, name in (("rooftop", "tariff"), ("lcoe", "lcoe"), ("lcoe", "equity_irr")):
        assert named(theirs, sheet, name) == pytest.approx(named(ours, sheet, name), abs=1e-6)
        assert named(theirs, sheet, name) != pytest.approx(
            named(cells(path), sheet, name), abs=1e-3
        )


def test_a_published_period_is_exported_as_it_was_and_without_the_designs(revised, tmp_path):
    then = cells(export(revised.cli, "2023Q3", tmp_path / "then.xlsx", "--published"))
    now = cells(export(revised.cli, "2023Q3", tmp_path / "now.xlsx"))
    rate = revised.published_rate
    assert rate in [value for (sheet, _), value in then.items() if sheet == "Tariffs"]
    assert rate not in [value for (sheet, _), value in now.items() if sheet == "Tariffs"]
    assert named(now, "lcoe", "lcoe")
    assert not named(then, "lcoe", "lcoe")


@pytest.mark.slow
def test_a_solved_value_follows_its_inputs(demo, tmp_path):
    own = demo.copy(tmp_path / "workspace")
    path = export(own, "2026", tmp_path / "before.xlsx")
    theirs = recalculated(
        path,
        {("Inputs", "capital_per_kw", "250+"): 200_000, ("Inputs", "degradation", "wind"): 0.01},
    )
    # ROE does not depend on the scale of a battery, but does on a plant's degradation.
    assert named(theirs, "bess-2026", "bess_component")[0] == pytest.approx(
        27.570884 * 200_000 / 182_520, abs=1e-6
    )
    assert set(named(theirs, "bess-2026", "check") + named(theirs, "plant-2026", "check")) == {"ok"}
    own.override("plant-2026", "technology.wind.degradation = 0.01", start="2026-01-01")
    ours = named(cells(export(own, "2026", tmp_path / "after.xlsx")), "plant-2026", "roe")
    assert named(theirs, "plant-2026", "roe") == pytest.approx(ours, abs=1e-9)
    assert ours != pytest.approx(named(cells(path), "plant-2026", "roe"), abs=1e-6)


@pytest.mark.slow
def test_a_life_longer_than_the_columns_fails_visibly(steady, tmp_path):
    path = export(steady, "2023Q3", tmp_path / "annex.xlsx")
    assert set(
        named(recalculated(path, {("Inputs", "project_years", "rooftop"): 25}), "rooftop", "tariff")
    ) == {"#N/A"}


@pytest.mark.slow
def test_a_file_name_stays_text(own, tmp_path):
    own.ok("ingest", "usd_lkr", own.file("=1+1.csv", {"2023-02-01": 221}))
    sources = openpyxl.load_workbook(export(own, "2023Q3", tmp_path / "annex.xlsx"))["Sources"]
    assert [c.data_type for row in sources.iter_rows() for c in row if c.value == "=1+1.csv"] == [
        "s"
    ]
