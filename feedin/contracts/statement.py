"""The rows of `feedin payments`: for each reading, what is due, what was paid, and any fault."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from feedin.columns import Coded, Columns, Flags, Integers, Scaled, encode
from feedin.contracts import arrears
from feedin.contracts.agreement import RowProblem
from feedin.contracts.matched_readings import MatchedReadings, match_readings
from feedin.contracts.money import currency_of, rounded, to_cents
from feedin.contracts.payments import AmountsDue, amounts_due, by_price_number
from feedin.contracts.priced_register import PricedRegister
from feedin.contracts.readings import Readings
from feedin.records import Row

_TOTAL_KWH_DECIMALS = 6


@dataclass(frozen=True)
class Statement:
    """The payments for a file of readings."""

    # One row for each reading, in the file's order.
    rows: Columns
    # A row for each distinct price that is paid, from which the caveats are read.
    price_rows: list[Row]
    # The readings that are not paid.
    problems: list[RowProblem]


class _Paid(NamedTuple):
    """What was paid for each reading."""

    cents: Integers
    # False where nothing says what was paid.
    known: Flags
    # By row, why that differs from what is due.
    causes: dict[int, str]


def make_statement(
    priced_register: PricedRegister,
    readings: Readings,
    refused: Sequence[RowProblem],
    paid_as_of: date | None,
) -> Statement:
    """Return each reading's amount and arrears.

    Args:
        priced_register: The register, on today's data.
        readings: The metered energy, and perhaps what was paid for it.
        refused: The register's bad rows, which explain why some readings have no contract.
        paid_as_of: A reading with no `paid` cell counts as paid at the rates known on this day.
    """
    matched = match_readings(priced_register, readings, refused)
    due = amounts_due(priced_register, matched, matched.sound_rows)
    faults = matched.faults | due.faults
    paid = _what_was_paid(due, matched, paid_as_of)
    price_rows = priced_register.price_rows()

    rows = Columns(len(readings.lines), _columns(due, matched, paid, price_rows, faults))
    used_numbers = np.unique(due.price_numbers[due.is_priced]).tolist()
    return Statement(
        rows=rows,
        price_rows=[price_rows[number] for number in used_numbers],
        problems=[matched.problem(row, faults[row]) for row in sorted(faults)],
    )


def _what_was_paid(due: AmountsDue, matched: MatchedReadings, paid_as_of: date | None) -> _Paid:
    """A reading's `paid` cell comes first, and then the amount that was due on `paid_as_of`."""
    cents = np.zeros(len(due.cents), np.int64)
    known = np.zeros(len(due.cents), bool)
    paid_column = matched.readings.paid
    if paid_column:
        cents = paid_column.map(lambda amount: to_cents(amount) if amount else 0).to_array()
        known = paid_column.map(lambda amount: amount is not None).to_array()
    unexplained = due.is_priced & known & (cents != due.cents)

    causes: dict[int, str] = {}
    if paid_as_of:
        market = arrears.market_on(due.priced_register.market.ledger, paid_as_of)
        earlier_register = PricedRegister(market, due.priced_register.agreements)
        then = amounts_due(earlier_register, matched, np.flatnonzero(due.is_priced))
        cents = np.where(then.is_priced & ~known, then.cents, cents)
        known = known | then.is_priced
        was_right_then = then.is_priced & (cents == then.cents)
        changed_rows = np.flatnonzero(was_right_then & (cents != due.cents))
        causes = arrears.explain_changes(due, then, changed_rows)
        for row, fault in then.faults.items():
            if not known[row]:
                causes[row] = f"no rate on {paid_as_of}: {fault}"
        unexplained &= ~was_right_then

    causes |= arrears.explain_payments(due, matched, cents, np.flatnonzero(unexplained))
    return _Paid(cents, known, causes)


def _columns(
    due: AmountsDue,
    matched: MatchedReadings,
    paid: _Paid,
    price_rows: Sequence[Row],
    faults: Mapping[int, str],
) -> dict[str, Coded | Scaled]:
    def of_price(name: str) -> Coded:
        return _column_by_price(due, [row[name] for row in price_rows])

    traces = [price.trace for price in due.priced_register.prices]
    late_notes = [trace.late[0] if trace.late_inputs else None for trace in traces]
    cap_notes = {row: f"capped at {rounded(kwh, 2):,} kWh" for row, kwh in due.capped_kwh.items()}
    is_provisional = [
        bool(trace.late_inputs or row["provisional"])
        for trace, row in zip(traces, price_rows, strict=True)
    ]
    no_causes = _column_by_price(due, [None] * len(price_rows))
    # The extra last item serves a reading with no contract, whose position is -1.
    technologies = encode([*(name or None for name in due.priced_register.technologies()), None])
    return {
        "id": matched.readings.ids,
        "month": matched.months.map(lambda month: f"{month:%Y-%m}" if month else None),
        "hours": matched.readings.hours,
        "kwh": matched.readings.kwh,
        "rate": _overridden(of_price("rate"), due.own_rates),
        "amount": Scaled(due.cents, due.is_priced),
        "paid": Scaled(paid.cents, paid.known),
        "arrears": Scaled(due.cents - paid.cents, due.is_priced & paid.known),
        "currency": of_price("unit").map(currency_of),
        "unit": of_price("unit"),
        "status": _statuses(due, paid),
        "provisional": _column_by_price(due, is_provisional, no_price=False),
        "cause": _overridden(no_causes, paid.causes),
        "note": _overridden(_column_by_price(due, late_notes), {**cap_notes, **faults}),
        "technology": technologies.of_rows(matched.contracts),
        "standing": of_price("standing"),
        "decision": of_price("decision"),
        "stand_ins": of_price("stand_ins"),
        "sample": of_price("sample"),
        "assumed": of_price("assumed"),
        "provisional_months": of_price("provisional"),
    }


def _column_by_price(due: AmountsDue, values: Sequence[Any], no_price: Any = None) -> Coded:
    """Return the column in which each reading has the item of `values` that its price has."""
    return Coded([*values, no_price], np.where(due.is_priced, due.price_numbers, len(values)))


def _overridden(column: Coded, value_by_row: Mapping[int, Any]) -> Coded:
    """Return a column with other values in some of its rows."""
    new = encode(list(value_by_row.values()))
    codes = column.codes.copy()
    codes[list(value_by_row)] = new.codes + len(column.values)
    return Coded([*column.values, *new.values], codes)


def _statuses(due: AmountsDue, paid: _Paid) -> Coded:
    is_late = [bool(price.trace.late_inputs) for price in due.priced_register.prices]
    # A reading has the first status that holds. If none does, it is due.
    holds = {
        "not paid": ~due.is_priced,
        "provisional": by_price_number(is_late, due.price_numbers, no_price=False),
        "settled": paid.known & (paid.cents == due.cents),
    }
    codes = np.select(list(holds.values()), list(range(len(holds))), default=len(holds))
    return Coded([*holds, "due"], codes)


def totals(rows: Columns, *names: str) -> list[Row]:
    """Sum a statement's paid readings, for each currency and each value of the named columns."""
    amounts = {name: column for name, column in rows.columns.items() if isinstance(column, Scaled)}
    paid_rows = np.flatnonzero(amounts["amount"].known)
    key_columns = {name: rows.coded(name) for name in (*names, "currency")}
    keys = _sort_keys(list(key_columns.values()), len(rows))
    _, firsts, groups = np.unique(keys[paid_rows], return_index=True, return_inverse=True)
    group_rows = Columns(len(rows), key_columns).take(paid_rows[firsts])

    kwh = rows.coded("kwh").map(lambda value: float(value or 0)).of_rows(paid_rows).to_array()
    sums = {
        "readings": np.bincount(groups).tolist(),
        "kwh": [round(total, _TOTAL_KWH_DECIMALS) for total in np.bincount(groups, kwh).tolist()],
    }
    for name, column in amounts.items():
        # np.bincount would add in floats, which are not exact.
        cents = np.zeros(len(group_rows), np.int64)
        np.add.at(cents, groups, np.where(column.known, column.units, 0)[paid_rows])
        any_known = np.bincount(groups, column.known[paid_rows]) > 0
        sums[name] = Scaled(cents, any_known).take(slice(None))
    return [
        row | {name: values[group] for name, values in sums.items()}
        for group, row in enumerate(group_rows)
    ]


def _sort_keys(columns: Sequence[Coded], row_count: int) -> Integers:
    """Return a whole number for each row, which orders the rows by the text of these columns."""
    keys = np.zeros(row_count, np.int64)
    for column in columns:
        rank_of = {value: rank for rank, value in enumerate(sorted(set(column.values), key=str))}
        keys = keys * len(rank_of) + column.map(rank_of.get).to_array()
    return keys
