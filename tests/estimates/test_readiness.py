"""Whether a period's inputs are in, and which assumptions matter."""

from datetime import date

import pytest

from feedin.estimates.rates import totals_in_force
from feedin.estimates.readiness import readiness
from feedin.periods import Quarter
from tests.snapshots import snapshot_with


def test_each_month_has_its_state_and_each_assumption_its_effect():
    snapshot = snapshot_with(provisional=[("us_ppi", "2023-02-01")])
    months, assumptions = readiness(snapshot, Quarter(2023, 3))
    february = {row["series"]: row for row in months if row["month"] == "2023-02"}
    assert february["usd_lkr"]["state"] == "here"
    assert february["us_ppi"]["state"] == "provisional"
    assert (february["tbond"]["state"], february["tbond"]["stand_in"]) == ("stood in", "tbill_12m")

    by_name = {row["name"]: row for row in assumptions}
    highest_rate = totals_in_force(snapshot, Quarter(2023, 3), "rooftop")[0].unrounded
    assert by_name["plant_factor"]["tried"] == "+10%"
    assert by_name["plant_factor"]["effect"] == pytest.approx(highest_rate * (1 - 1 / 1.1))
    assert by_name["base_capital_per_kw"]["value"] == "198,900 to 222,200"
    effects = [row["effect"] for row in assumptions if row["effect"] is not None]
    assert effects == sorted(effects, reverse=True)


def test_every_missing_month_is_listed_and_not_just_the_first(snapshot):
    months, _ = readiness(snapshot, Quarter(2024, 3))
    missing = [row for row in months if row["state"] == "missing"]
    assert {row["month"] for row in missing} == {"2024-01", "2024-02", "2024-03"}
    assert {"awpr", "usd_lkr", "us_ppi"} <= {row["series"] for row in missing}
    assert all(row["due"] >= date(2024, 1, 31) for row in missing)
