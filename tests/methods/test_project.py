"""Expected values come from SAM, or from a ledger that is kept year by year below."""

import random
import tomllib

import numpy_financial as npf
import pytest

import feedin
from feedin.errors import FeedinError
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
        found = feedin.calculate("project", params=path).record
        for name, expected in tomllib.loads(path.read_text())["expect"].items():
            assert found[name] == pytest.approx(expected["value"], abs=expected["within"]), name


def test_random_plants_agree_with_sam():
    model = sam.single_owner()
    for seed in range(30):
        plant = drawn(seed) | {"tax_losses": "credited"}
        ours = feedin.calc("project", **plant)
        for name, value in sam.run(model, plant).items():
            assert ours[name] == pytest.approx(value, rel=1e-9, abs=1e-6), (seed, name)


def taxes(profits, p):
    losses = []
    for year, profit in enumerate(profits, start=1):
        profit *= year > p.get("tax_holiday_years", 0)
        losses = [loss for loss in losses if year - loss[0] <= p.get("loss_expiry_years", 99)]
        for loss in losses:
            used = min(loss[1], max(profit, 0))
            loss[1], profit = loss[1] - used, profit - used
        losses.append([year, max(-profit, 0)])
        yield max(profit, 0) * p["tax_rate"]


def ledger(p):
    life, term, rate, cost = p["life_years"], p["loan_years"], p["interest_rate"], p["capital_cost"]
    build, every, spread = (
        p["construction_years"],
        p["replacement_every_years"],
        p["depreciation_years"],
    )
    years, grace = range(1, life + 1), p.get("grace_years", 0)
    fx = [(1 + p["exchange_rate_rise"] * (p["loan_currency"] == "usd")) ** t for t in years]
    kwh = [p["first_year_kwh"] * (1 - p["curtailment"]) * 0.995 ** (t - 1) for t in years]
    ebitda = [
        kwh[t - 1] * p["tariff"] * (1 + p["tariff_escalation"]) ** (t - 1) - 2.8e6 * 1.05 ** (t - 1)
        for t in years
    ]
    bought = range(every, life + 1, every)
    saved = [p["replacement_cost"] / every * (t <= bought[-1]) for t in years]
    fund = [sum(saved[: t - 1]) - p["replacement_cost"] * sum(b < t for b in bought) for t in years]
    cfads = [a - b for a, b in zip(ebitda, saved, strict=True)]
    worth = npf.npv(rate, [0, *(cfads[t] / fx[t] for t in range(term))])
    debt = cost / 2
    for _ in range(200):
        owed, rows = debt, []
        for t in years:
            due = {
                "annuity": -npf.pmt(rate, term - grace, debt) - owed * rate,
                "equal_principal": debt / (term - grace),
                "sculpted": cfads[t - 1] / fx[t - 1] * debt / worth - owed * rate,
            }[p["repayment"]] * (grace < t <= term)
            rows.append((owed * rate * fx[t - 1], due * fx[t - 1], due * (fx[t - 1] - 1)))
            owed -= due
        service = [row[0] + row[1] for row in rows]
        reserve = [p["reserve_months"] / 12 * amount for amount in (*service, 0)]
        draw = debt / sum((1 + rate) ** (n + 1) for n in range(build)) if build else debt
        idc = debt - draw * max(build, 1)
        if "debt_share" in p:
            debt = p["debt_share"] * (cost + idc + reserve[0])
        else:
            debt = min(worth / p["target_dscr"], p["max_debt_share"] * (cost + idc))

    def flows(interest, reserve, base):
        other = [
            p["reserve_interest_rate"] * (fund[t - 1] + reserve[t - 1])
            + p["salvage_value"] * (t == life)
            for t in years
        ]
        allowed = [
            (
                base * (t <= spread)
                + p["replacement_cost"] * sum(0 <= t - b < spread for b in bought)
            )
            / spread
            for t in years
        ]
        tax = list(taxes([ebitda[t] + other[t] - allowed[t] - interest[t] for t in range(life)], p))
        return [cfads[t] + other[t] - tax[t] - reserve[t + 1] + reserve[t] for t in range(life)]

    levered = flows([row[0] + row[2] for row in rows], reserve, cost + idc)
    start = [*[draw - cost / build] * build, 0] if build else [debt - cost]
    equity = [
        *start[:-1],
        start[-1] - reserve[0],
        *(a - b for a, b in zip(levered, service, strict=True)),
    ]
    alone = flows([0] * life, [0] * (life + 1), cost)
    whole = next(t for t in years if sum(alone[:t]) >= cost)
    return {
        "debt": debt,
        "equity_irr": npf.irr(equity),
        "equity_npv": npf.npv(0.13, equity) * 1.13**build,
        "min_dscr": min(cfads[t] / service[t] for t in range(term)),
        "llcr": worth / debt,
        "project_irr": npf.irr([*([-cost / build] * build + [0] if build else [-cost]), *alone]),
        "payback_years": whole - (sum(alone[:whole]) - cost) / alone[whole - 1],
    }


def beyond_sam(seed):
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
    found = ledger(plant | {"tariff": feedin.calc("project", **plant)["lowest_tariff"]})
    targets = {"equity_irr": plant["target_equity_irr"], "min_dscr": cover}
    assert found[binding] == pytest.approx(targets[binding])
    assert all(found[name] > target - 1e-9 for name, target in targets.items())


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


def test_energy_from_a_design_at_p90(steady):
    plant = {n: v for n, v in PLANT.items() if n not in ("first_year_kwh", "degradation")}
    mean, cautious = (
        feedin.calc("project", **plant | {"capacity_kw": 2000.7}, design="string", exceedance=level)
        for level in ("p50", "p90")
    )
    others = steady.value(
        "SELECT sum(lost_share) FROM failure_costs "
        "WHERE quarter = '2023Q3' AND design = 'string' AND failure_mode <> 'inverter'"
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


def test_the_roof_is_answered_in_a_households_terms(cli):
    said = cli.ok("calc", "project", "--params", EXAMPLES / "roof-5kw.toml").out
    # 7,000 kWh at 23.11, a twelfth of it each month.
    assert "it earns LKR 13,481 a month" in said
    assert "paid for itself after 7 years" in said
