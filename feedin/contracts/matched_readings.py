"""Ties each meter reading to its contract, and finds what is wrong with it whatever the price."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feedin.columns import Coded, Integers, encode
from feedin.contracts.agreement import RowProblem
from feedin.contracts.money import to_scaled_integers
from feedin.contracts.priced_register import PricedRegister
from feedin.contracts.readings import HOURS, Readings
from feedin.contracts.terms import Terms
from feedin.periods import month_end

# In arrays, a kind of hours is its position in HOURS.
ALL_HOURS = HOURS.index("all")
_NO_CONTRACT = -1
_MOST_KWH_DECIMALS = 6
# A plant that runs flat out is not refused for the rounding of a float.
_FLOAT_TOLERANCE = 1e-12


@dataclass(frozen=True)
class MatchedReadings:
    """Readings in the form that payments are worked out on. Each array has an item a reading."""

    readings: Readings
    # The position of its agreement in the register, or -1 where it has none.
    contracts: Integers
    # Unlike the readings' own column, it holds each month once, however that was spelt.
    months: Coded
    hours: Integers
    # The energy in whole units of its last decimal place, and that place. An empty cell is 0.
    kwh_units: NDArray[Any]
    kwh_decimals: int
    # Why a reading cannot be paid, by row.
    faults: dict[int, str]

    @property
    def sound_rows(self) -> Integers:
        """The rows that have no fault."""
        is_sound = np.ones(len(self.contracts), bool)
        is_sound[list(self.faults)] = False
        return np.flatnonzero(is_sound)

    def problem(self, row: int, cause: str) -> RowProblem:
        """Return a row's fault with its line and its contract's id."""
        return RowProblem(self.readings.lines[row], self.readings.ids.at(row), cause)


def match_readings(
    priced_register: PricedRegister, readings: Readings, refused: Sequence[RowProblem]
) -> MatchedReadings:
    """Match readings to a register, whose `refused` rows explain why some have no contract."""
    contract_of_id = {agreement.id: n for n, agreement in enumerate(priced_register.agreements)}
    contracts = readings.ids.map(lambda name: contract_of_id.get(name, _NO_CONTRACT))
    hours = readings.hours.map(lambda name: HOURS.index(name) if name in HOURS else ALL_HOURS)
    months = encode(readings.months.values)
    kwh_units, kwh_decimals = to_scaled_integers(readings.kwh.values, _MOST_KWH_DECIMALS)
    matched = MatchedReadings(
        readings=readings,
        contracts=contracts.to_array(),
        months=months.of_rows(readings.months.codes),
        hours=hours.to_array(),
        kwh_units=kwh_units[readings.kwh.codes],
        kwh_decimals=kwh_decimals,
        faults=dict(readings.faults),
    )

    rows = np.flatnonzero(matched.contracts != _NO_CONTRACT)
    groups = _group_by_contract_and_month(matched, rows)
    _add_faults(matched, _without_contract(matched, refused))
    _add_faults(matched, _repeated(matched, rows, groups))
    _add_faults(matched, _beyond_capacity(priced_register, matched, rows, groups))
    return matched


def _add_faults(matched: MatchedReadings, faults: Mapping[int, str]) -> None:
    """A row keeps the first fault that is found in it."""
    for row, cause in faults.items():
        matched.faults.setdefault(row, cause)


def _group_by_contract_and_month(matched: MatchedReadings, rows: Integers) -> Integers:
    """Return, for each of those rows, a number that it shares with its contract's month."""
    contracts = matched.contracts[rows].astype(np.int64)
    pairs = contracts * len(matched.months.values) + matched.months.codes[rows]
    _, groups = np.unique(pairs, return_inverse=True)
    return groups


def _without_contract(matched: MatchedReadings, refused: Sequence[RowProblem]) -> dict[int, str]:
    causes = {problem.id: f"its contract is refused: register {problem}" for problem in refused}
    return {
        row: causes.get(matched.readings.ids.at(row), "no contract in the register has its id.")
        for row in np.flatnonzero(matched.contracts == _NO_CONTRACT).tolist()
    }


def _repeated(matched: MatchedReadings, rows: Integers, groups: Integers) -> dict[int, str]:
    hours = matched.hours[rows]
    # How many readings each kind of hours has in each group.
    counts = np.stack([np.bincount(groups, hours == kind) for kind in range(len(HOURS))])
    same_hours_twice = counts.max(axis=0, initial=0) > 1
    # A reading for all hours covers the other kinds too.
    overlaps_all_hours = (counts[ALL_HOURS] > 0) & (counts.sum(axis=0) > 1)
    repeated_rows = rows[(same_hours_twice | overlaps_all_hours)[groups]].tolist()
    return dict.fromkeys(repeated_rows, "its contract and month are repeated. Keep one reading.")


def _beyond_capacity(
    priced_register: PricedRegister, matched: MatchedReadings, rows: Integers, groups: Integers
) -> dict[int, str]:
    """Find the months whose readings add up to more than the plant can make."""
    hours_in_month = matched.months.map(lambda month: 24 * month_end(month).day if month else 1)
    most_kw = np.array(_most_mean_kw(priced_register))[matched.contracts[rows]]
    possible_kwh = most_kw * hours_in_month.to_array()[rows]
    units_of_group = np.bincount(groups, matched.kwh_units[rows].astype(float))
    metered_kwh = units_of_group[groups] / 10**matched.kwh_decimals
    return {
        int(rows[n]): (
            f"{metered_kwh[n]:,.10g} kWh is more than its plant can make, "
            f"{possible_kwh[n]:,.0f} kWh."
        )
        for n in np.flatnonzero(metered_kwh > possible_kwh * (1 + _FLOAT_TOLERANCE)).tolist()
    }


def _most_mean_kw(priced_register: PricedRegister) -> list[float]:
    """Return the highest mean output over a month, in kW, that each plant can have."""
    highest_plant_factor = priced_register.market.snapshot.ranges.most_output
    most_kw = []
    for agreement, terms, technology in zip(
        priced_register.agreements,
        priced_register.terms,
        priced_register.technologies(),
        strict=True,
    ):
        kw = agreement.kw
        if not kw:
            kw = terms.offer.most_kw if isinstance(terms, Terms) and terms.offer else math.inf
        most_kw.append(kw * highest_plant_factor.get(technology, 1))
    return most_kw
