"""The three methods of 2026: plants, prosumers, and plants with batteries (BESS).

Each has a file of formulas, and `financing_formulas.py` has the cost of capital and the level rate
that they share. `cases.py` chooses each year's inputs, and says which hours earn which rate.
"""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.methodology import ImpliedCapital, Methodology, Tariff, parameters_of
from feedin.methods.pucsl_2026 import cases
from feedin.methods.pucsl_2026.cases import BESS, PLANT, PROSUMER

_ALL_READ = ("awpr", "tbond", parameters_of("pucsl_2026"))

_PLANT_TARIFF = Tariff(
    method=PLANT,
    cadence="annual",
    schedules=cases.plant_schedules,
    reads=("escalation_annual", "index_annual", *_ALL_READ),
    implied_capital={
        "non_escalable": ImpliedCapital(
            "capital_per_kw", rate_line="non_escalable", capital_line="investment_per_kw"
        )
    },
    title="Plants, 2026 method",
)

_PROSUMER_TARIFF = Tariff(
    method=PROSUMER,
    cadence="annual",
    schedules=cases.prosumer_schedules,
    reads=("day_rate", *_ALL_READ),
    notes={
        "existing-bess": "existing-bess is shown for an owner who signed at this R1. "
        "`feedin contracts` prices it on the owner's own signed_r1."
    },
    implied_capital={
        "r1": ImpliedCapital("solar_capital_per_kw", rate_line="r1"),
        "r3": ImpliedCapital("hybrid_battery_capital_per_kw", rate_line="r3"),
        "priority": ImpliedCapital("battery_capital_per_kw", rate_line="new_solar_bess_priority"),
    },
    title="Roofs and their batteries, 2026 method",
)

_BESS_TARIFF = Tariff(
    method=BESS,
    cadence="annual",
    schedules=cases.bess_schedules,
    reads=("plant_2026", *_ALL_READ),
    offered_as=lambda band, option: band if band == cases.DISPATCHABLE else "battery",
    implied_capital={"battery": ImpliedCapital("capital_per_kw", rate_line="bess_component")},
    title="Plants with batteries, 2026 method",
)

METHODOLOGY = Methodology(
    name="pucsl_2026",
    methods=(PLANT, PROSUMER, BESS),
    parameter_rules={
        PLANT.name: ParameterRules(scope="technology", of_one_year=("om_reset",)),
        PROSUMER.name: ParameterRules(scope="band", supplied=("signed_tariff",)),
        BESS.name: ParameterRules(scope="band", supplied=("charging_tariff", "availability")),
    },
    tariffs=(_PLANT_TARIFF, _PROSUMER_TARIFF, _BESS_TARIFF),
)
