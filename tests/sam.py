"""A project's inputs, run through the Single Owner model of NREL's System Advisor Model."""

import math
import re

import numpy_financial
from PySAM import Singleowner

# SAM's inputs that feedin's model does not have.
_SET_TO_ZERO = re.compile(
    r"cost_(debt|other)|construction_financing|months_(working|receivables)|inflation_rate|salvage_p"
    r"|insurance_rate|prop_tax_cost|property_tax_rate|equip\d_reserve_cost|depr_(alloc|bonus)_"
    r"|(itc|ptc)_(fed|sta)_(amount|percent)$|state_tax_rate|om_(fixed|production)$"
)


def single_owner():
    """Return SAM's model with no incentives, fees or other taxes."""
    model = Singleowner.default("PVWattsSingleOwner")
    for group in model.export().values():
        for name, value in group.items():
            if _SET_TO_ZERO.match(name):
                model.value(name, (0,) if isinstance(value, tuple) else 0)
    return model


def run(model, plant, *, solve=False):
    """Return SAM's results under feedin's names. With `solve`, SAM finds the tariff."""
    given = {"grace_years": 0, "reserve_months": 0, "reserve_interest_rate": 0} | plant
    sculpted = given["repayment"] == "sculpted"
    years = given["depreciation_years"]
    values = {
        "analysis_period": given["life_years"],
        "system_capacity": given["capacity_kw"],
        "total_installed_cost": given["capital_cost"],
        "gen": [given["first_year_kwh"] / 8760] * 8760,
        "degradation": [100 * given["degradation"]],
        "ppa_soln_mode": 0 if solve else 1,
        "ppa_soln_tolerance": 1e-9,
        "ppa_soln_max": 10_000,
        "ppa_price_input": [given["tariff"]],
        "ppa_escalation": 100 * given["tariff_escalation"],
        "flip_target_percent": 100 * given.get("target_equity_irr", 0.1),
        "flip_target_year": given["life_years"],
        "om_capacity": [given["om_per_kw"]],
        "om_capacity_escal": 100 * given["om_escalation"],
        "federal_tax_rate": [100 * given["tax_rate"]],
        "real_discount_rate": 100 * given["discount_rate"],
        "depr_alloc_custom_percent": 100,
        "depr_custom_schedule": [100 / years] * years,
        "debt_option": int(sculpted),
        "payment_option": int(given["repayment"] == "equal_principal"),
        "debt_percent": 100 * given.get("debt_share", 0),
        "dscr": given.get("target_dscr", 1.3),
        "dscr_limit_debt_fraction": int("max_debt_share" in given),
        "dscr_maximum_debt_fraction": 100 * given.get("max_debt_share", 1),
        "term_int_rate": 100 * given["interest_rate"],
        "term_tenor": given["loan_years"],
        "loan_moratorium": given["grace_years"],
        "dscr_reserve_months": given["reserve_months"],
        "reserves_interest": 100 * given["reserve_interest_rate"],
        "equip1_reserve_cost": given.get("replacement_cost", 0) / given["capacity_kw"] / 1000,
        "equip1_reserve_freq": given.get("replacement_every_years", 0),
        "equip_reserve_depr_fed": 6,
        "equip_reserve_depr_sta": 6,
    }
    for name, value in values.items():
        model.value(name, value)
    model.execute()
    outputs = model.Outputs
    irr = outputs.project_return_aftertax_irr / 100
    if math.isnan(irr):
        # SAM's own search sometimes gives up on its cash flow.
        irr = numpy_financial.irr(outputs.cf_project_return_aftertax)
    return {
        "equity_irr": irr,
        "equity_npv": outputs.project_return_aftertax_npv,
        "debt": outputs.size_of_debt,
        "min_dscr": outputs.min_dscr,
        "lcoe": outputs.lcoe_nom / 100,
    }
