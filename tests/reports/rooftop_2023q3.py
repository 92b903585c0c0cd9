"""The rates that these tests show. In `steady_series` they can be worked out by hand.

2023Q3 reads January to March 2023, against a base of July to September 2022. In between, the dollar
rose from 200 to 220. The loan costs 12% + 2% and equity 13% + 3%, so at 60% debt the WACC is 14.8%.
"""

from feedin.decisions.period_rates import PeriodRates
from feedin.estimates.rates import totals_in_force
from feedin.periods import Quarter
from feedin.risk import what_if
from feedin.risk.scenarios import Scenario

QUARTER = Quarter(2023, 3)


def smallest_band(snapshot, quarter=QUARTER):
    """Return the total rate for 0 to 20 kW."""
    return totals_in_force(snapshot, quarter, "rooftop")[0]


def period_rates(snapshot, period=QUARTER):
    return PeriodRates(period, snapshot, "")


def outcome_of(snapshot, *, settings=(), series=(), files=(), period=QUARTER, only=()):
    """Return the result of one what-if."""
    scenario = Scenario("", tuple(settings), tuple(series), tuple(files))
    (outcome,), _ = what_if.try_scenarios(snapshot, period, [scenario], only)
    return outcome
