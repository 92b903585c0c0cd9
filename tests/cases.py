"""Inputs with known results, shared by several tests."""

# Invented. Explicit year-by-year sums give 31.489683.
ROOFTOP = {
    "base_capital_per_kw": 200_000,
    "capital_escalation": 0.10,
    "awpr": 0.12,
    "bond_rate": 0.13,
    "debt_premium": 0.02,
    "equity_premium": 0.03,
    "debt_share": 0.6,
    "loan_years": 10,
    "project_years": 20,
    "degradation": 0.006,
    "plant_factor": 0.16,
    "om_share": 0.015,
    "om_escalation": 0.02,
}


def as_settings(inputs):
    return [word for name, value in inputs.items() for word in ("--set", f"{name}={value}")]


# PUCSL's consultation of July 2026, annex 2, section 3.1.
BESS = {
    "capital_per_kw": 182_520,
    "debt_share": 0.6,
    "interest_rate": 0.1092,
    "cost_of_equity": 0.1419,
    "tax_rate": 0.30,
    "capital_allowance": 0.20,
    "om_share": 0.03,
    "om_escalation": 0.0385,
    "degradation": 0.015,
    "cycles_per_year": 365,
    "depth_of_discharge": 1.0,
    "round_trip_efficiency": 0.90,
    "charging_tariff": 21.58,
}

# Dendro in annex 01 of the 2011 method.
NCRE = {
    "capital_per_kw": 226_000,
    "om_share": 0.04,
    "om_share_late": 0.05,
    "plant_factor": 0.80,
    "fuel_per_kwh": 9.10,
    "debt_share": 0.6,
    "interest_rate": 0.13,
    "roe": 0.22,
    "discount_rate": 0.1535,
    "incentive_per_kwh": 1.68,
    "om_escalation": 0.0764,
}

# The thesis's annexure G.2: string inverters, average case.
_MWH = "1418 1413 1407 1401 1394 1386 1378 1369 1360 1351 1342 1333 1324 1316 1307 1300 1293 1286"
LCOE = {
    "capital": 126_871_972,
    "energy_kwh": [int(mwh) * 1000 for mwh in f"{_MWH} 1279 1270".split()],
    "tariff": 18.27,
    "debt_share": 0.75,
    "interest_rate": 0.14,
    "loan_years": 5,
    "om_share": 0.01,
    "om_escalation": 0.06,
    "tax_rate": 0.28,
    "discount_rate": 0.10,
}
