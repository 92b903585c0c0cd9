import pytest

from feedin.errors import FeedinError, MissingDataError
from feedin.methods.escalation.inflation import disagreement_with_escalation, inflation_rows
from feedin.methods.escalation.quarters import escalation_rows, window_notes
from feedin.methods.rooftop.cases import MissingPreviousRateError, rooftop_case, tariff_rows
from feedin.methods.rooftop.collar import binding_alerts
from feedin.periods import Quarter
from tests.snapshots import parameter_file, snapshot_with
from tests.steady_series import MONTHS, SERIES, stepped

Q2, Q3, Q4 = Quarter(2023, 2), Quarter(2023, 3), Quarter(2023, 4)
CARRY_FORWARD = parameter_file("rooftop", 'collar = "carry-forward"')


def months_at(level, *quarters):
    return {month.isoformat(): level for quarter in quarters for month in quarter.months}


COLLARED_SERIES = SERIES | {
    "smc_day": months_at(30, Q2) | months_at(60, Q3),
    "baseload_cost": months_at(20, Q2, Q3),
}


def test_escalation_by_hand(snapshot):
    (inflation,) = inflation_rows(snapshot, Q3)
    assert (inflation["ccpi"], inflation["us_ppi"]) == pytest.approx((0.10, 0.05))
    (row,) = (row for row in escalation_rows(snapshot, Q3) if row["technology"] == "wind")
    parts = {
        "foreign": 0.70 * (1.05 * 1.10 - 1),
        "transport": 0.03 * (0.8 * 0.3 + 0.2 * 0.1),
        "civil": 0.10 * (0.8 * 0.1 + 0.05 * 0.3),
        "installation": 0.11 * 0.1,
        "overheads": 0.06 * 0.1,
    }
    assert {name: row[name] for name in parts} == pytest.approx(parts)
    assert row["escalation"] == pytest.approx(sum(parts.values()))
    assert "ccpi for cida_steel" in row["stand_ins"]


def test_an_escalation_that_disagrees_with_the_inflation_is_named(snapshot):
    row = next(escalation_rows(snapshot, Q3))
    assert disagreement_with_escalation(snapshot, [row]) == ""
    assert "overheads of" in disagreement_with_escalation(snapshot, [row | {"overheads": 0.5}])


def test_idc_uses_the_two_years_to_the_last_input_month():
    snapshot = snapshot_with(SERIES | {"awpr": stepped(12, 16)})
    row = next(escalation_rows(snapshot, Q3))
    idc = 0.1 * 0.12 + 0.6 * (9 * 0.12 + 3 * 0.16) / 12
    expected = (1 + idc) / (1 + 0.7 * 0.12) * (1 + row["escalation"]) - 1
    assert row["escalation_with_idc"] == pytest.approx(expected)
    at_base = next(escalation_rows(snapshot, Quarter(2023, 1)))
    assert (at_base["escalation"], at_base["escalation_with_idc"]) == pytest.approx((0, 0))


def test_both_ends_of_a_ratio_come_from_one_series():
    labour = {month: level for month, level in stepped(500, 600).items() if month > "2022-07"}
    snapshot = snapshot_with(SERIES | {"cida_labour": labour})
    base_before_it_began = next(escalation_rows(snapshot, Quarter(2022, 4)))
    base_after_it_began = next(escalation_rows(snapshot, Q3))
    assert "cida_labour" in base_before_it_began["stand_ins"]
    assert "cida_labour" not in base_after_it_began["stand_ins"]
    assert base_after_it_began["installation"] == pytest.approx(0.12 * 0.2)


def test_the_collar_uses_the_previous_quarter_from_when_its_series_begin():
    snapshot = snapshot_with(COLLARED_SERIES)
    before, capped, free = (next(tariff_rows(snapshot, quarter)) for quarter in (Q2, Q3, Q4))
    assert before["collar"] == "not applied"
    assert capped["collar"] == "ceiling"
    assert free["collar"] == "inside"
    assert float(capped["tariff"]) == 28.5

    carried = next(tariff_rows(snapshot_with(COLLARED_SERIES, CARRY_FORWARD), Q3))
    assert carried["collar_adjustment"] == pytest.approx(28.5 - float(before["tariff"]))


def test_a_floor_above_the_formula_lifts_the_rate_and_raises_an_alert():
    snapshot = snapshot_with(SERIES | {"baseload_cost": months_at(90, Q2)})
    row = next(tariff_rows(snapshot, Q3))
    assert (row["collar"], float(row["tariff"])) == ("floor", 90)
    (alert,) = binding_alerts(snapshot, Q3, [rooftop_case(snapshot, Q3, "0-20")])
    assert alert.title == "the collar binds in 2023Q3"
    assert not list(binding_alerts(snapshot, Q2, [rooftop_case(snapshot, Q2, "0-20")]))


def test_a_gap_in_a_collar_series_does_not_lift_the_collar():
    snapshot = snapshot_with(SERIES | {"smc_day": months_at(30, Q2)})
    with pytest.raises(MissingDataError, match="smc_day has no value for 2023-07"):
        rooftop_case(snapshot, Q4, "0-20")


def test_a_gap_some_quarters_back_says_once_why_the_previous_rate_is_needed():
    # October 2022 is an input month of 2023Q2 alone, and 2023Q4 carries Q3, which carries Q2.
    awpr = {month: 12 for month in MONTHS if month != "2022-10-01"}
    snapshot = snapshot_with(COLLARED_SERIES | {"awpr": awpr}, CARRY_FORWARD)
    with pytest.raises(MissingPreviousRateError, match="awpr has no value for 2022-10") as caught:
        rooftop_case(snapshot, Q4, "0-20")
    assert str(caught.value).count("eq. 7 needs the previous rate") == 1


def test_an_old_window_warns():
    assert window_notes(Quarter(2023, 1), Quarter(2027, 4)) == ()
    assert "new window" in window_notes(Quarter(2023, 1), Quarter(2028, 1))[0]


def test_a_workspace_file_overrides_a_parameter_from_its_date():
    snapshot = snapshot_with(files=parameter_file("rooftop", "plant_factor = 0.2", "2023-07-01"))
    assert rooftop_case(snapshot, Q2, "0-20").inputs["plant_factor"].value == 0.16
    assert rooftop_case(snapshot, Q3, "0-20").inputs["plant_factor"].value == 0.2


@pytest.mark.parametrize(
    ("method", "values", "message"),
    [
        ("rooftop", "plant_facter = 0.2", "mine.toml.*plant_facter.*Did you mean 'plant_factor'"),
        ("rooftop", "debt_premium = 2", "mine.toml.*debt_premium.*write 0.02"),
        ("rooftop", "debt_premium = 0,02", "mine.toml.*not valid TOML.*line 6"),
        (
            "capital-escalation",
            "technology.wind.civil_share = 0.2",
            "wind.*civil_share.*add up to 1",
        ),
    ],
)
def test_bad_parameters_are_named(method, values, message):
    with pytest.raises(FeedinError, match=message):
        list(escalation_rows(snapshot_with(files=parameter_file(method, values)), Q3))


@pytest.mark.slow
def test_real_data(real):
    assert real.value("SELECT count(*) FROM tariffs_quarterly") == 32 * 4
    query = "SELECT escalation FROM capital_escalation WHERE quarter = '{}' AND technology = '{}'"
    assert real.value(query.format("2022Q4", "rooftop_solar")) == pytest.approx(1.617411, abs=5e-7)
    assert real.value(query.format("2026Q4", "mini_hydro")) == pytest.approx(0.012565, abs=5e-7)
