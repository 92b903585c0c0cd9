import pytest

from feedin.estimates.rates import rates_of
from feedin.methods.ncre_2011.cases import ncre_case
from feedin.methods.pucsl_2026.cases import plant_case
from feedin.methods.schedules import cases_of

TOTALS = "FROM tariffs_annual WHERE component = 'total'"


def test_each_method_only_in_its_years(demo):
    spans = demo.sql(
        "SELECT method, min(year) a, least(max(year), 2026) z FROM tariffs_annual GROUP BY 1"
    )
    assert {row["method"]: (row["a"], row["z"]) for row in spans} == {
        "ncre-2011": (2010, 2025),
        "cost-plus": (2016, 2016),
        **dict.fromkeys(["plant-2026", "prosumer-2026", "bess-2026"], (2026, 2026)),
    }
    count = "SELECT count(DISTINCT technology) FROM tariffs_annual WHERE method = '{}'"
    assert [demo.value(count.format(m)) for m in ("ncre-2011", "plant-2026")] == [8, 8]


def test_table_3_has_each_applicants_hours_and_years(demo):
    rows = demo.sql(f"{TOTALS} AND year = 2026 AND method = 'prosumer-2026' AND band = '0-5'")
    assert {(r["option"], r["hours"], r["first_year"], r["last_year"]) for r in rows} == {
        ("new-solar", "all", 1, 20),
        ("new-bess", "priority", 1, 15),
        *(
            (option, *span)
            for option in ("new-solar-bess", "existing-bess")
            for span in (("priority", 1, 15), ("other", 1, 15), ("all", 16, 20))
        ),
    }


def test_a_battery_charges_at_the_plants_approved_tariff(demo):
    where = "year = 2026 AND technology = 'ground_solar'"
    plant = demo.value(f"SELECT rate {TOTALS} AND {where} AND method = 'plant-2026'")
    query = f"SELECT rate {TOTALS} AND {where} AND band = '250+' AND hours = 'priority'"
    assert demo.value(query) == pytest.approx(27.57 + round(plant / 0.9, 2))


def test_both_readings_of_the_manipur_order(steady):
    rows = steady.sql(f"{TOTALS} AND option = 'manipur-subsidy-70' AND band = '1-8'")
    assert {(r["reading"], r["in_force"]): r["formula_rate"] for r in rows} == pytest.approx(
        {("as-published", True): 5.35, ("corrected", False): 3.73}, abs=0.01
    )
    assert steady.value(f"SELECT count(*) {TOTALS} AND method = 'cost-plus'") == 5 * 3 * 2


def test_escalation_is_a_mean_of_five_yearly_changes(steady):
    (row,) = steady.sql("FROM escalation_annual WHERE year = 2024")
    assert row["usd_lkr_change"] == pytest.approx(0.1 / 5)
    mean_2022 = (3 * 150 + 170 + 190 + 200 + 6 * 220) / 12
    ccpi = (mean_2022 / 150 - 1 + 242 / mean_2022 - 1) / 5
    assert row["om_escalation"] == pytest.approx((0.02 + ccpi) / 2)
    assert row["fuel_escalation"] == pytest.approx((0.02 + ccpi) / 3)


def test_later_years_of_the_2011_method_follow_the_series(demo):
    sheet = ncre_case(demo.snapshot(), 2012, "dendro").sheet
    deposits = "FROM index_monthly WHERE series IN ('awdr', 'awfdr') AND year(month) = 2011"
    assert sheet["interest_rate"] == pytest.approx(
        demo.value(f"SELECT avg(value) {deposits}") / 100 + 0.035
    )
    growth = "SELECT product(1 + fuel_escalation) FROM escalation_annual WHERE year IN (2011, 2012)"
    assert sheet["fuel"] == pytest.approx(9.10 * demo.value(growth))
    assert sheet["equity_irr"] == pytest.approx(sheet["cost_of_equity"])


def test_a_user_adds_a_technology_with_one_file(demo, tmp_path):
    own = demo.copy(tmp_path / "workspace")
    values = "survey_capital_per_kw = 9e5\nbase_capital_per_kw = 7e5\nom_share = 0.03"
    values += "\nplant_factor = 0.8\ndegradation = 0"
    table = f'[parameters.technology.steam]\n{values}\nescalates_as = "dendro"'
    own.override("plant-2026", table, "2026-01-01")
    assert plant_case(own.snapshot(), 2026, "steam").sheet["investment_per_kw"] == 8e5
    assert "steam" in {rate.schedule.technology for rate in rates_of(own.snapshot(), 2026)}


def test_another_order_needs_only_a_parameter_file(own):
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
    own.override("cost-plus", values, "2020-01-01")
    rate = rates_of(own.snapshot(), 2020, "cost-plus")[0]
    assert float(rate.payable) == pytest.approx((9000 + 250 + 2000 + 200) / 2000, abs=0.00501)
    assert rate.key["unit"] == "NPR/kWh"


def test_reconciliation_holds_and_needs_no_workspace(cli):
    rows = cli.json("reconcile")
    manipur = [row for row in rows if row["method"] == "cost-plus"]
    assert [row["status"] for row in manipur if row["figure"] == "tariff"] == ["match"] * 15
    assert [row["status"] for row in manipur if ", year" in row["figure"]] == ["match"] * 13 * 25
    assert all(row["explanation"] for row in rows if row["status"] != "match")


def test_a_real_mismatch_fails_the_command_and_the_check(own):
    own.configure(
        "data/published/mine.toml",
        """[[case]]
        subject = "Mine"
        source = "A letter"
        method = "cost-plus"
        parameters_on = 2016-01-01
        order = "manipur"
        scope = "1-8"
        figures = [{ name = "tariff", value = 9.5, within = 0.01, should_be = 9.6 }]""",
    )
    assert "Mine, tariff: published 9.5, ours 9.39" in own.fails("reconcile")
    assert "reconciliation: 1 published figure" in own.fails("refresh", "--offline")


def test_real_data(real):
    assert (
        round(real.value("SELECT om_escalation FROM escalation_annual WHERE year = 2010"), 4)
        == 0.0759
    )
    flat = real.sql("SELECT status FROM reconciliation WHERE subject LIKE 'Flat tariffs%'")
    assert flat == [{"status": "match"}] * 3
    assert not real.value(
        "SELECT bool_or(counted) FROM reconciliation WHERE subject LIKE '%June 2023'"
    )


def test_one_decision_has_one_cost_of_equity(demo):
    sheets = [case.sheet for case in cases_of(rates_of(demo.snapshot(), 2026))]
    assert {(sheet["cost_of_equity"], sheet["interest_rate"]) for sheet in sheets} == {
        (0.1419, 0.1092)
    }


def test_the_2026_methods_escalate_by_the_commissions_figure_or_the_latest_year(demo, steady):
    (row,) = steady.sql("FROM escalation_annual WHERE year = 2024")
    mean_2022 = (3 * 150 + 170 + 190 + 200 + 6 * 220) / 12
    assert row["plant_om_escalation"] == pytest.approx((0.1 + 242 / mean_2022 - 1) / 2)
    assert row["plant_om_estimated"]
    (row,) = demo.sql("FROM escalation_annual WHERE year = 2026")
    assert (row["plant_om_escalation"], row["plant_om_estimated"]) == (0.0385, False)
