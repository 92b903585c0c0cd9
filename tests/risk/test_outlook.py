from dataclasses import replace
from datetime import date

import pytest

from feedin.methods.rooftop.cases import rooftop_case
from feedin.periods import Quarter, add_months
from feedin.risk.outlook import forecast
from tests.cases import EXAMPLES

ORIGIN = Quarter(2021, 4)


def test_indices_that_have_always_grown_steadily_leave_no_doubt(long_snapshot):
    months = [add_months(date(2010, 1, 1), n) for n in range(200)]
    growth = {"usd_lkr": 1.004, "us_ppi": 1.002, "ccpi": 1.005, "awpr": 1.001, "tbill_12m": 0.999}
    steady = {
        name: {m: 10 * rate**n for n, m in enumerate(months)} for name, rate in growth.items()
    }
    snapshot = replace(long_snapshot, forecast_levels=steady)
    rows = list(forecast(snapshot, ORIGIN, blind=True))
    assert len(rows) == 4 * 4
    for row in rows:
        outcome = rooftop_case(snapshot, Quarter.parse(row["quarter"]), row["band"]).sheet["tariff"]
        assert (row["q05"], row["q95"]) == pytest.approx((outcome, outcome))
        assert (row["stress_2012"], row["stress_2022"]) == (pytest.approx(outcome), None)


def test_a_back_test_cannot_see_the_future(long_snapshot):
    snapshot = long_snapshot
    cut = {
        n: {m: v for m, v in levels.items() if m < date(2021, 10, 1)}
        for n, levels in snapshot.monthly.items()
    }
    assert list(forecast(snapshot, ORIGIN, blind=True)) == list(
        forecast(replace(snapshot, forecast_levels=cut), ORIGIN, blind=True)
    )


@pytest.mark.slow
def test_the_asset_widens_with_distance(demo):
    rows = demo.sql(
        "SELECT quarter, q95 - q05 AS width FROM outlook WHERE band = '0-20' ORDER BY 1"
    )
    newest = Quarter.parse(demo.value("SELECT max(quarter) FROM tariffs_quarterly"))
    assert [row["quarter"] for row in rows] == [str(newest.shifted(n)) for n in (1, 2, 3, 4)]
    assert [row["width"] for row in rows] == sorted(row["width"] for row in rows)


def test_a_stress_case_replays_its_year_from_todays_levels(long_snapshot):
    months = [add_months(date(2010, 1, 1), n) for n in range(150)]
    flat = {
        n: dict.fromkeys(months, 10.0) for n in ("usd_lkr", "us_ppi", "ccpi", "awpr", "tbill_12m")
    }

    def doubling(*steps):
        dollar = {m: 10.0 * 2 ** sum(m >= step for step in steps) for m in months}
        return replace(long_snapshot, forecast_levels=flat | {"usd_lkr": dollar})

    # The origin's months end in June 2021, so February's jump comes again in August.
    again = doubling(date(2012, 2, 1), date(2021, 8, 1))
    for row in forecast(doubling(date(2012, 2, 1)), ORIGIN, blind=True):
        outcome = rooftop_case(again, Quarter.parse(row["quarter"]), row["band"]).sheet["tariff"]
        assert row["stress_2012"] == pytest.approx(outcome)


@pytest.mark.slow
def test_the_documented_back_test(real):
    rows = {row["forecasts"]: row for row in real.json("outlook", "--back-test")}
    page = (EXAMPLES.parent / "docs" / "risk.md").read_text(encoding="utf-8")
    for prefix in ("", "plain_", "no_change_"):
        inside, width, score = (rows["all"][prefix + n] for n in ("coverage", "width", "score"))
        assert f"| {inside:.0%} | {width:.1f} | {score:.1f} |" in page
    assert 0.7 <= rows["all"]["coverage"] <= 0.9
    assert rows["all"]["score"] < rows["all"]["plain_score"]
    assert rows["for 2021"]["width"] < rows["for 2023"]["width"] > rows["for 2026"]["width"]
    assert "It held 70% of 118 past outcomes, and at worst 6%, for 2022" in real.ok("outlook").err
