"""Inputs with known results, shared by several tests."""

import tomllib
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"
ROOFTOP = tomllib.loads((EXAMPLES / "rooftop.toml").read_text())["inputs"]
LCOE = tomllib.loads((EXAMPLES / "lcoe.toml").read_text())["inputs"]


def as_settings(inputs):
    """Return inputs as a command's arguments: --set NAME=VALUE for each."""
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
