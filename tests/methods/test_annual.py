import pytest

from feedin.decisions.reconciliation import describe_mismatches, reconcile
from feedin.estimates.rates import rates_of
from feedin.methods.escalation.years import escalation_rows
from feedin.methods.ncre_2011.cases import ncre_case
from feedin.methods.pucsl_2026.cases import plant_case
from feedin.methods.registry import installed
from feedin.methods.schedules import TOTAL, cases_of
from tests.snapshots import parameter_file, snapshot_with, wavering_series

# Of the steady CCPI, which stands at 150 before 2022 and at 242 after it.
CCPI_MEAN_2022 = (3 * 150 + 170 + 190 + 200 + 6 * 220) / 12
WRONG_FIGURE = """[[case]]
subject = "Mine"
source = "A letter"
method = "cost-plus"
parameters_on = 2016-01-01
order = "manipur"
scope = "1-8"
figures = [{ name = "tariff", value = 9.5, within = 0.01, should_be = 9.6 }]"""


def totals(snapshot, year, method, **columns):
    """Return a method's total rates, narrowed to those with the given columns."""
    return [
        rate
        for rate in rates_of(snapshot, year, method)
        if rate.component == TOTAL and columns.items() <= rate.key.items()
    ]


def schedules(snapshot, method, year):
    return list(installed().tariffs[method].schedules(snapshot, year))


def test_each_method_has_schedules_only_in_its_years(snapshot):
    def years_of(method):
        return [year for year in range(2010, 2027) if schedules(snapshot, method, year)]

    assert years_of("ncre-2011") == list(range(2010, 2026))
    assert years_of("cost-plus") == [2016]
    for method in ("plant-2026", "prosumer-2026", "bess-2026"):
        assert years_of(method) == [2026]
    for method, year in (("ncre-2011", 2025), ("plant-2026", 2026)):
        assert len({schedule.technology for schedule in schedules(snapshot, method, year)}) == 8


@pytest.mark.slow
def test_the_warehouse_has_each_method_only_in_its_years(demo):
    spans = demo.sql(
        "SELECT method, min(year) a, least(max(year), 2026) z FROM tariffs_annual GROUP BY 1"
    )
    assert {row["method"]: (row["a"], row["z"]) for row in spans} == {
        "ncre-2011": (2010, 2025),
        "cost-plus": (2016, 2016),
        "plant-2026": (2026, 2026),
        "prosumer-2026": (2026, 2026),
        "bess-2026": (2026, 2026),
    }
    count = "SELECT count(DISTINCT technology) FROM tariffs_annual WHERE method = '{}'"
    assert [demo.value(count.format(m)) for m in ("ncre-2011", "plant-2026")] == [8, 8]


def test_table_3_has_each_applicants_hours_and_years(snapshot):
    keys = [rate.key for rate in totals(snapshot, 2026, "prosumer-2026", band="0-5")]
    assert {(k["option"], k["hours"], k["first_year"], k["last_year"]) for k in keys} == {
        ("new-solar", "all", 1, 20),
        ("new-bess", "priority", 1, 15),
        ("new-solar-bess", "priority", 1, 15),
        ("new-solar-bess", "other", 1, 15),
        ("new-solar-bess", "all", 16, 20),
        ("existing-bess", "priority", 1, 15),
        ("existing-bess", "other", 1, 15),
        ("existing-bess", "all", 16, 20),
    }


def test_a_battery_charges_at_the_plants_approved_tariff(long_snapshot):
    (plant,) = totals(long_snapshot, 2026, "plant-2026", technology="ground_solar")
    (battery,) = totals(
        long_snapshot, 2026, "bess-2026", technology="ground_solar", band="250+", hours="priority"
    )
    assert float(battery.payable) == pytest.approx(27.57 + round(float(plant.payable) / 0.9, 2))


def test_both_readings_of_the_manipur_order(snapshot):
    rates = totals(snapshot, 2016, "cost-plus", option="manipur-subsidy-70", band="1-8")
    by_reading = {(r.schedule.reading, r.schedule.in_force): r.unrounded for r in rates}
    assert by_reading == pytest.approx(
        {("as-published", True): 5.35, ("corrected", False): 3.73}, abs=0.01
    )
    assert len(totals(snapshot, 2016, "cost-plus")) == 5 * 3 * 2


def test_escalation_is_a_mean_of_five_yearly_changes(snapshot):
    (row,) = escalation_rows(snapshot, 2024)
    assert row["usd_lkr_change"] == pytest.approx(0.1 / 5)
    ccpi = (CCPI_MEAN_2022 / 150 - 1 + 242 / CCPI_MEAN_2022 - 1) / 5
    assert row["om_escalation"] == pytest.approx((0.02 + ccpi) / 2)
    assert row["fuel_escalation"] == pytest.approx((0.02 + ccpi) / 3)


def test_the_2026_methods_escalate_by_the_latest_year_if_no_figure_is_published(snapshot):
    (row,) = escalation_rows(snapshot, 2024)
    assert row["plant_om_escalation"] == pytest.approx((0.1 + 242 / CCPI_MEAN_2022 - 1) / 2)
    assert row["plant_om_estimated"]


def test_the_2026_methods_escalate_by_the_commissions_figure(long_snapshot):
    (row,) = escalation_rows(long_snapshot, 2026)
    assert (row["plant_om_escalation"], row["plant_om_estimated"]) == (0.0385, False)


def test_later_years_of_the_2011_method_follow_the_series(long_snapshot):
    sheet = ncre_case(long_snapshot, 2012, "dendro").sheet
    series = wavering_series()
    deposit_rates = [
        series[name][f"2011-{month:02d}-01"] for name in ("awdr", "awfdr") for month in range(1, 13)
    ]
    assert sheet["interest_rate"] == pytest.approx(sum(deposit_rates) / 24 / 100 + 0.035)
    fuel = 9.10
    for year in (2011, 2012):
        (row,) = escalation_rows(long_snapshot, year)
        fuel *= 1 + row["fuel_escalation"]
    assert sheet["fuel"] == pytest.approx(fuel)
    assert sheet["equity_irr"] == pytest.approx(sheet["cost_of_equity"])


def test_one_decision_has_one_cost_of_equity(long_snapshot):
    sheets = [case.sheet for case in cases_of(rates_of(long_snapshot, 2026))]
    assert {(sheet["cost_of_equity"], sheet["interest_rate"]) for sheet in sheets} == {
        (0.1419, 0.1092)
    }


def test_a_user_adds_a_technology_with_one_file():
    steam = """[parameters.technology.steam]
    survey_capital_per_kw = 9e5
    base_capital_per_kw = 7e5
    om_share = 0.03
    plant_factor = 0.8
    degradation = 0
    escalates_as = "dendro"
    """
    snapshot = snapshot_with(wavering_series(), parameter_file("plant-2026", steam, "2026-01-01"))
    assert plant_case(snapshot, 2026, "steam").sheet["investment_per_kw"] == 8e5
    assert "steam" in {rate.schedule.technology for rate in rates_of(snapshot, 2026)}


def test_another_order_needs_only_a_parameter_file():
    values = """currency = "NPR"
    energy_kwh_per_kw = 1000
    project_years = 2
    debt_share = 0.5
    loan_years = 1
    interest_rate = 0.1
    depreciation = 0.5
    depreciation_late = 0.4
    om_per_kw = 100
    om_escalation = 0
    working_capital_rate = 0
    om_months = 0
    receivable_months = 0
    spares_share = 0
    roe = 0.2
    roe_late = 0.2
    roe_years = 1
    discount_rate = 0
    band.small.capital_per_kw = 10000"""
    snapshot = snapshot_with({}, parameter_file("cost-plus", values, "2020-01-01"))
    rate = rates_of(snapshot, 2020, "cost-plus")[0]
    assert float(rate.payable) == pytest.approx((9000 + 250 + 2000 + 200) / 2000, abs=0.00501)
    assert rate.key["unit"] == "NPR/kWh"


def test_reconciliation_holds_and_needs_no_workspace(cli):
    rows = cli.json("reconcile")
    manipur = [row for row in rows if row["method"] == "cost-plus"]
    assert [row["status"] for row in manipur if row["figure"] == "tariff"] == ["match"] * 15
    assert [row["status"] for row in manipur if ", year" in row["figure"]] == ["match"] * 13 * 25
    assert all(row["explanation"] for row in rows if row["status"] != "match")


def test_a_figure_that_differs_without_an_explanation_is_a_mismatch():
    message = describe_mismatches(
        reconcile(snapshot_with({}, {"data/published/mine.toml": WRONG_FIGURE}))
    )
    assert "1 published figure" in message
    assert "Mine, tariff: published 9.5, ours 9.39" in message


@pytest.mark.slow
def test_a_real_mismatch_fails_the_command_and_the_check(own):
    own.configure("data/published/mine.toml", WRONG_FIGURE)
    assert "Mine, tariff: published 9.5, ours 9.39" in own.fails("reconcile")
    assert "reconciliation: 1 published figure" in own.fails("refresh", "--offline")


@pytest.mark.slow
def test_real_data(real):
    escalation = real.value("SELECT om_escalation FROM escalation_annual WHERE year = 2010")
    assert round(escalation, 4) == 0.0759
    flat = real.sql("SELECT status FROM reconciliation WHERE subject LIKE 'Flat tariffs%'")
    assert flat == [{"status": "match"}] * 3
    assert not real.value(
        "SELECT bool_or(counted) FROM reconciliation WHERE subject LIKE '%June 2023'"
    )
