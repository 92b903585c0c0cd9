from dataclasses import replace
from datetime import date

import pytest

from feedin.periods import Quarter, add_months
from feedin.results.quarterly import rooftop_case
from feedin.risk.outlook import forecast
from tests.cases import EXAMPLES

ORIGIN = Quarter(2021, 4)


def test_indices_that_have_always_grown_steadily_leave_no_doubt(demo):
    months = [add_months(date(2010, 1, 1), n) for n in range(200)]
    growth = {"usd_lkr": 1.004, "us_ppi": 1.002, "ccpi": 1.005, "awpr": 1.001, "tbill_12m": 0.999}
    steady = {
        name: {m: 10 * rate**n for n, m in enumerate(months)} for name, rate in growth.items()
    }
    basis = replace(demo.basis(), imagined=steady)
    rows = list(forecast(basis, ORIGIN, blind=True))
    assert len(rows) == 4 * 4
    for row in rows:
        outcome = rooftop_case(basis, Quarter.parse(row["quarter"]), row["band"]).sheet["tariff"]
        assert (row["q05"], row["q95"]) == pytest.approx((outcome, outcome))


def test_a_back_test_cannot_see_the_future(demo):
    basis = demo.basis()
    cut = {
        n: {m: v for m, v in levels.items() if m < date(2021, 10, 1)}
        for n, levels in basis.monthly.items()
    }
    assert list(forecast(basis, ORIGIN, blind=True)) == list(
        forecast(replace(basis, imagined=cut), ORIGIN, blind=True)
    )


def test_the_asset_widens_with_distance(demo):
    rows = demo.sql(
        "SELECT quarter, q95 - q05 AS width FROM outlook WHERE band = '0-20' ORDER BY 1"
    )
    newest = Quarter.parse(demo.value("SELECT max(quarter) FROM tariffs_quarterly"))
    assert [row["quarter"] for row in rows] == [str(newest.shifted(n)) for n in (1, 2, 3, 4)]
    assert [row["width"] for row in rows] == sorted(row["width"] for row in rows)


def test_the_documented_back_test(real):
    counts = {row["forecasts"]: row for row in real.json("outlook", "--back-test")}
    page = (EXAMPLES.parent / "docs" / "risk.md").read_text(encoding="utf-8")
    for name in ("all", "for 2022", "for 2023"):
        count, narrow, wide = (counts[name][key] for key in ("count", "inside_80", "inside_90"))
        assert f"| {count} | {narrow} ({narrow / count:.0%}) | {wide} (" in page
