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
