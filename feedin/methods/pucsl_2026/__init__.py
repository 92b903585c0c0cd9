"""The three methods of 2026: plants, prosumers, and plants with batteries."""

from feedin.inputs.parameter_rules import ParameterRules
from feedin.methods.methodology import Methodology, Tariff, parameters_of
from feedin.methods.pucsl_2026 import cases
from feedin.methods.pucsl_2026.cases import BESS, PLANT, PROSUMER

_SHARED = ("awpr", "tbond", parameters_of("pucsl_2026"))

METHODOLOGY = Methodology(
    "pucsl_2026",
    (PLANT, PROSUMER, BESS),
    {
        PLANT.name: ParameterRules("technology", of_one_year=("om_reset",)),
        PROSUMER.name: ParameterRules("band", supplied=("signed_tariff",)),
        BESS.name: ParameterRules("band", supplied=("charging_tariff", "availability")),
    },
    (
        Tariff(
            PLANT,
            "annual",
            cases.plant_schedules,
            ("escalation_annual", "index_annual", *_SHARED),
            implied={"non_escalable": ("capital_per_kw", "non_escalable", "investment_per_kw")},
            title="Plants, 2026 method",
        ),
        Tariff(
            PROSUMER,
            "annual",
            cases.prosumer_schedules,
            ("day_rate", *_SHARED),
            notes={
                "existing-bess": "existing-bess is shown for an owner who signed at this R1. "
                "`feedin contracts` prices it on the owner's own signed_r1."
            },
            implied={
                "r1": ("solar_capital_per_kw", "r1", ""),
                "r3": ("hybrid_battery_capital_per_kw", "r3", ""),
                "priority": ("battery_capital_per_kw", "new_solar_bess_priority", ""),
            },
            title="Roofs and their batteries, 2026 method",
        ),
        Tariff(
            BESS,
            "annual",
            cases.bess_schedules,
            ("plant_2026", *_SHARED),
            offered_as=lambda band, _: band if band == cases.DISPATCHABLE else "battery",
            implied={"battery": ("capital_per_kw", "bess_component", "")},
            title="Plants with batteries, 2026 method",
        ),
    ),
)
