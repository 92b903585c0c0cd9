"""Expected values come from SAM, or from a ledger that is kept year by year below."""

import random
import tomllib
from typing import NamedTuple

import numpy_financial as npf
import pytest

import feedin
from feedin.errors import FeedinError
from feedin.methods.plant_design.tables import failure_rows
from feedin.methods.project.formulas import METHOD
from feedin.periods import Quarter
from tests import sam
from tests.cases import EXAMPLES, LCOE, as_settings
from tests.reports.test_workbook import cells, recalculated

PLANT = {
    "capacity_kw": 1000,
    "capital_cost": 190e6,
    "first_year_kwh": 1.65e6,
    "degradation": 0.005,
    "life_years": 20,
    "tariff": 21.5,
    "om_per_kw": 2800,
    "om_escalation": 0.05,
    "tax_rate": 0.3,
    "depreciation_years": 5,
    "discount_rate": 0.13,
    "debt_share": 0.6,
    "interest_rate": 0.12,
    "loan_years": 10,
}


def drawn(seed):
    """Return a random plant that SAM can model too."""
    pick = random.Random(seed)
    plant = PLANT | {
        "capital_cost": pick.uniform(150e6, 220e6),
        "tariff": pick.uniform(20, 28),
        "tariff_escalation": pick.uniform(0, 0.03),
        "life_years": pick.randint(18, 25),
        "depreciation_years": pick.randint(3, 16),
        "interest_rate": pick.uniform(0.06, 0.15),
        "loan_years": pick.randint(6, 15),
        "reserve_months": pick.choice([0, 3, 6]),
        "reserve_interest_rate": pick.uniform(0, 0.08),
        "replacement_cost": pick.uniform(0, 15e6),
        "replacement_every_years": pick.randint(6, 12),
        "repayment": ("annuity", "equal_principal", "sculpted")[seed % 3],
    }
    if plant["repayment"] != "sculpted":
        return plant | {"debt_share": pick.uniform(0.3, 0.7), "grace_years": pick.randint(0, 2)}
    del plant["debt_share"]
    return plant | {"target_dscr": pick.uniform(1.3, 1.8), "max_debt_share": pick.uniform(0.5, 0.8)}


def test_the_cases_from_sam(real_data):
    paths = sorted((real_data.parent / "cases").glob("project-*.toml"))
    if not paths:
        pytest.skip("the cases are not here")
    for path in paths:
        results = feedin.calculate("project", params=path).record
        for name, expected in tomllib.loads(path.read_text())["expect"].items():
            assert results[name] == pytest.approx(expected["value"], abs=expected["within"]), name


def test_random_plants_agree_with_sam():
    model = sam.single_owner()
    for seed in range(30):
        plant = drawn(seed) | {"tax_losses": "credited"}
        ours = feedin.calc("project", **plant)
        for name, value in sam.run(model, plant).items():
            assert ours[name] == pytest.approx(value, rel=1e-9, abs=1e-6), (seed, name)


def taxes(profits, plant):
    """Yield each year's tax, setting the oldest losses against profit first."""
    losses = {}
    for year, profit in enumerate(profits, start=1):
        if year <= plant.get("tax_holiday_years", 0):
            profit = 0
        for year_of_loss, loss in losses.items():
            if year - year_of_loss <= plant.get("loss_expiry_years", 99):
                used = min(loss, max(profit, 0))
                losses[year_of_loss] -= used
                profit -= used
        losses[year] = max(-profit, 0)
        yield max(profit, 0) * plant["tax_rate"]


class LoanBooks(NamedTuple):
    """A loan in local money. Each list has an item for each operating year."""

    debt: float
    # What is drawn at the start of each year of building, and the interest on it until year 0.
    yearly_draw: float
    idc: float
    # Interest and exchange loss.
    deductible: list
    service: list
    # At the start of each year, and then 0 after the last.
    reserve: list
    # The loan years' CFADS, discounted at the loan's rate.
    cfads_value: float


def loan_books(plant, cfads):
    """Size the debt by repeated trials, since its reserve and its interest are funded too."""
    rate, term = plant["interest_rate"], plant["loan_years"]
    grace, building = plant.get("grace_years", 0), plant["construction_years"]
    dollar_rise = plant["exchange_rate_rise"] if plant["loan_currency"] == "usd" else 0
    exchange = [(1 + dollar_rise) ** year for year in range(1, len(cfads) + 1)]
    cfads_value = npf.npv(rate, [0, *(cfads[t] / exchange[t] for t in range(term))])
    debt = plant["capital_cost"] / 2
    for _ in range(200):
        annuity = -npf.pmt(rate, term - grace, debt)
        owed, deductible, service = debt, [], []
        for year, (earned, fx) in enumerate(zip(cfads, exchange, strict=True), start=1):
            interest = owed * rate
            if not grace < year <= term:
                principal = 0
            elif plant["repayment"] == "annuity":
                principal = annuity - interest
            elif plant["repayment"] == "equal_principal":
                principal = debt / (term - grace)
            else:
                principal = earned / fx * debt / cfads_value - interest
            deductible.append(interest * fx + principal * (fx - 1))
            service.append((interest + principal) * fx)
            owed -= principal
        reserve = [plant["reserve_months"] / 12 * amount for amount in (*service, 0)]
        draw = debt / sum((1 + rate) ** (n + 1) for n in range(building)) if building else debt
        idc = debt - draw * max(building, 1)
        cost = plant["capital_cost"] + idc
        if "debt_share" in plant:
            debt = plant["debt_share"] * (cost + reserve[0])
        else:
            debt = min(cfads_value / plant["target_dscr"], plant["max_debt_share"] * cost)
    return LoanBooks(
        debt=debt,
        yearly_draw=draw,
        idc=idc,
        deductible=deductible,
        service=service,
        reserve=reserve,
        cfads_value=cfads_value,
    )


def ledger(plant):
    """Return a plant's results from an accountant's books. `t` counts the years from 0."""
    life, cost = plant["life_years"], plant["capital_cost"]
    building, write_off_years = plant["construction_years"], plant["depreciation_years"]
    every, replacement = plant["replacement_every_years"], plant["replacement_cost"]
    purchases = range(every - 1, life, every)

    ebitda, saved, fund = [], [], []
    for t in range(life):
        kwh = plant["first_year_kwh"] * (1 - plant["curtailment"]) * 0.995**t
        ebitda.append(
            kwh * plant["tariff"] * (1 + plant["tariff_escalation"]) ** t - 2.8e6 * 1.05**t
        )
        fund.append(sum(saved) - replacement * sum(bought < t for bought in purchases))
        saved.append(replacement / every if t <= purchases[-1] else 0)
    cfads = [ebitda[t] - saved[t] for t in range(life)]

    def before_debt_service(deductible, reserve, depreciable):
        other_income, profits = [], []
        for t in range(life):
            income = plant["reserve_interest_rate"] * (fund[t] + reserve[t])
            if t == life - 1:
                income += plant["salvage_value"]
            written_off = replacement * sum(0 <= t - b < write_off_years for b in purchases)
            if t < write_off_years:
                written_off += depreciable
            other_income.append(income)
            profits.append(ebitda[t] + income - written_off / write_off_years - deductible[t])
        tax = list(taxes(profits, plant))
        return [
            cfads[t] + other_income[t] - tax[t] - reserve[t + 1] + reserve[t] for t in range(life)
        ]

    loan = loan_books(plant, cfads)
    with_loan = before_debt_service(loan.deductible, loan.reserve, cost + loan.idc)
    without_loan = before_debt_service([0] * life, [0] * (life + 1), cost)
    if building:
        equity_outlays = [loan.yearly_draw - cost / building] * building + [-loan.reserve[0]]
        project_outlays = [-cost / building] * building + [0]
    else:
        equity_outlays = [loan.debt - cost - loan.reserve[0]]
        project_outlays = [-cost]
    equity = equity_outlays + [with_loan[t] - loan.service[t] for t in range(life)]
    repaid_in = next(year for year in range(1, life + 1) if sum(without_loan[:year]) >= cost)
    excess = sum(without_loan[:repaid_in]) - cost
    return {
        "debt": loan.debt,
        "equity_irr": npf.irr(equity),
        "equity_npv": npf.npv(0.13, equity) * 1.13**building,
        "min_dscr": min(cfads[t] / loan.service[t] for t in range(plant["loan_years"])),
        "llcr": loan.cfads_value / loan.debt,
        "project_irr": npf.irr(project_outlays + without_loan),
        "payback_years": repaid_in - excess / without_loan[repaid_in - 1],
    }


def beyond_sam(seed):
    """Return a random plant with terms that SAM lacks, such as a tax holiday or a dollar loan."""
    pick = random.Random(-seed)
    return (
        drawn(seed)
        | {
            "construction_years": seed % 4,
            "salvage_value": pick.uniform(0, 2e7),
            "curtailment": pick.uniform(0, 0.05),
            "tax_holiday_years": pick.choice([0, 0, 2, 7]),
            "loan_currency": pick.choice(["lkr", "usd"]),
            "exchange_rate_rise": 0.04,
            "target_equity_irr": pick.uniform(0.1, 0.25),
        }
        | ({"loss_expiry_years": pick.randint(0, 6)} if seed % 5 else {})
    )


@pytest.mark.parametrize("seed", range(24))
def test_beyond_sam(seed):
    plant = beyond_sam(seed)
    ours = feedin.calc("project", **plant)
    for name, value in ledger(plant).items():
        assert ours[name] == pytest.approx(value, rel=1e-8), name
    at_required = ledger(plant | {"tariff": ours["required_tariff"]})
    assert at_required["equity_irr"] == pytest.approx(plant["target_equity_irr"], abs=1e-8)


@pytest.mark.parametrize(("cover", "binding"), [(1.0, "equity_irr"), (2.2, "min_dscr")])
def test_the_lowest_tariff_meets_both(cover, binding):
    plant = beyond_sam(0) | {"required_dscr": cover}
    results = ledger(plant | {"tariff": feedin.calc("project", **plant)["lowest_tariff"]})
    targets = {"equity_irr": plant["target_equity_irr"], "min_dscr": cover}
    assert results[binding] == pytest.approx(targets[binding])
    assert all(results[name] > target - 1e-9 for name, target in targets.items())


def test_an_irr_with_no_equity_is_withheld():
    for method, inputs in (("project", PLANT), ("lcoe", LCOE)):
        result = feedin.calc(method, **inputs | {"debt_share": 1})
        assert result["equity_irr"] is None
        assert any("equity_irr would mean nothing" in text for text in result.warnings)


def offered(**more):
    plant = {name: value for name, value in PLANT.items() if name != "tariff"}
    return feedin.calc("project", **plant | more)


def test_revenue_follows_the_offer_and_its_clause():
    roof = offered(technology="rooftop_solar", signed_on="2018-05-10", capacity_kw=5)
    assert list(roof.cash_flow["price"].loc[[1, 7, 8, 20]]) == pytest.approx([22, 22, 15.5, 15.5])
    deal = {
        "technology": "ground_solar",
        "signed_on": "2026-09-01",
        "commissioned_on": "2028-01-01",
    }
    still = offered(**deal, inflation=0, exchange_rate_rise=0)
    assert list(still.cash_flow["price"].loc[1:]) == pytest.approx([20.72] * 20)
    moving = offered(**deal, inflation=0.05, exchange_rate_rise=0.1).cash_flow["price"]
    # Once, 70% by the dollar and 30% by prices; then O&M by the mean of the two.
    assert list(moving.loc[[1, 3]]) == pytest.approx([19.53 + 2.72, 19.53 + 3.14])
    with pytest.raises(FeedinError, match="inflation and exchange_rate_rise"):
        offered(**deal)
    with pytest.raises(FeedinError, match="tariff_after_contract"):
        offered(technology="rooftop_solar", signed_on="2026-09-01", life_years=25)


def test_energy_from_a_design_at_p90(snapshot):
    plant = {n: v for n, v in PLANT.items() if n not in ("first_year_kwh", "degradation")}
    mean, cautious = (
        feedin.calc("project", **plant | {"capacity_kw": 2000.7}, design="string", exceedance=level)
        for level in ("p50", "p90")
    )
    others = sum(
        row["lost_share"]
        for row in failure_rows(snapshot, Quarter(2023, 3))
        if row["design"] == "string" and row["failure_mode"] != "inverter"
    )
    # Twice the design's last year, with a failure in 8 years that takes 30 days to mend.
    expected = 2 * 1_270_000 * (1 - others) / (1 + 30 / 365 / 8)
    assert mean.cash_flow["energy"][20] == pytest.approx(expected)
    ratio = cautious.cash_flow["energy"][1] / mean.cash_flow["energy"][1]
    assert ratio == pytest.approx(1 - 1.28155 * 0.05817, abs=1e-5)


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"target_dscr": 1.3}, "takes no target_dscr"),
        ({"repayment": "sculpted", "target_dscr": 1.3}, "takes no debt_share"),
        ({"loan_years": 21}, "must not exceed life_years"),
        ({"grace_years": 10}, "fewer than loan_years"),
        ({"replacement_cost": 5}, "replacement_every_years"),
        ({"loan_currency": "usd"}, "needs exchange_rate_rise"),
        ({"technology": "wind", "signed_on": "2026-09-01"}, "tariff would be ignored"),
    ],
)
def test_terms_that_do_not_fit(change, says):
    with pytest.raises(FeedinError, match=says):
        feedin.calc("project", **PLANT | change)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 7])
def test_the_workbook_follows_its_inputs(cli, tmp_path, seed):
    plant, path = beyond_sam(seed), tmp_path / "plant.xlsx"
    cli.ok("calc", "project", *as_settings(plant), "--out", path)
    cached = cells(path)
    assert recalculated(path) == {
        key: pytest.approx(v, rel=1e-9, abs=1e-5) if isinstance(v, float | int) else v
        for key, v in cached.items()
    }
    assert {"Income statement", "Cash flow", "Debt schedule"} < {sheet for sheet, _ in cached}
    changes = {"capital_cost": 230e6, "interest_rate": 0.09, "loss_expiry_years": 2}
    changed = recalculated(path, {("Inputs", name): value for name, value in changes.items()})
    results = {
        name: changed["Results", f"B{cell[1:]}"]
        for (sheet, cell), name in changed.items()
        if sheet == "Results" and cell[0] == "A" and ("Results", f"B{cell[1:]}") in changed
    }
    for name, value in ledger(plant | changes).items():
        assert results[name] == pytest.approx(value, rel=1e-7), name
    at_required = ledger(plant | changes | {"tariff": results["required_tariff"]})
    assert at_required["equity_irr"] == pytest.approx(plant["target_equity_irr"], abs=1e-7)
    assert results["Check"] == "ok"


def test_an_investor_is_told_whether_it_pays_and_carries_its_debt():
    verdict, _, debt = METHOD.in_words(METHOD.priced_in("LKR").run(PLANT | {"tariff": 40}))
    assert verdict.startswith("At a discount rate of 13.0% it pays: equity earns")
    # 60% of 190 million.
    assert debt.startswith("It carries LKR 114,000,000 of debt")
    verdict, payback, debt = METHOD.in_words(METHOD.run(PLANT | {"tariff": 5}))
    assert "it does not pay" in verdict
    assert payback == "The owners never recover their money."
    assert debt.startswith("It cannot carry")


def test_the_roof_is_answered_in_a_households_terms(cli):
    output = cli.ok("calc", "project", "--params", EXAMPLES / "roof-5kw.toml").out
    # 7,000 kWh at 23.11, a twelfth of it each month.
    assert "it earns LKR 13,481 a month" in output
    assert "paid for itself after 7 years" in output
