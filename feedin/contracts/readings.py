"""Reads a file of monthly meter readings. A bad row is kept, with its cause."""

from dataclasses import dataclass
from pathlib import Path

from feedin.columns import Coded
from feedin.contracts.cell_text import ID_SPELLINGS, HeadingSpellings, contract_id, plain_text
from feedin.contracts.input_table import InputTable
from feedin.errors import errors_prefixed
from feedin.store.ledger import ReadOptions

# The kinds of hours, in the order in which they fill an energy cap.
HOURS = ("all", "priority", "other")
_HOURS_SYNONYMS = {"": "all", "peak": "priority", "off-peak": "other", "offpeak": "other"}
_HEADINGS = HeadingSpellings(
    {
        "id": ID_SPELLINGS,
        "month": "month billingmonth period",
        "kwh": "kwh energykwh exportkwh exportedkwh unitskwh",
        "hours": "hours",
        "availability": "availability",
        "paid": "paid amountpaid",
    }
)
_MOST_KWH = 1e10
_MOST_PAID = 1e13


@dataclass(frozen=True)
class Readings:
    """The columns of a file of readings. An empty or faulty figure or month is None."""

    # Each row's line in the file.
    lines: list[int]
    ids: Coded
    # The first day of the month.
    months: Coded
    hours: Coded
    kwh: Coded
    # A share from 0 to 1.
    availability: Coded
    # The amount that was paid, in whole currency. None where the file has no such column.
    paid: Coded | None
    # Why a reading cannot be used, by row.
    faults: dict[int, str]
    notes: list[str]


def read_readings(path: Path, options: ReadOptions) -> Readings:
    """Read a CSV file or a spreadsheet with the columns id, month and kwh."""
    with errors_prefixed(path):
        table = InputTable(
            path, options, _HEADINGS.column_of, required=("id", "month", "kwh"), date_column="month"
        )
        (days,) = table.days("month")
        kwh = table.amounts("kwh", most=_MOST_KWH)
        availability = table.shares("availability")
        paid = None
        if "paid" in table.column_names:
            paid = table.amounts("paid", least=-_MOST_PAID, most=_MOST_PAID)
    months = _months(table, days)
    hours = _hours(table)
    return Readings(
        lines=table.lines,
        ids=table.cells("id").map(contract_id),
        months=months,
        hours=hours,
        kwh=kwh,
        availability=availability,
        paid=paid,
        faults=table.faults,
        notes=table.notes,
    )


def _months(table: InputTable, days: Coded) -> Coded:
    causes = {
        code: f"'{cell}' is not a month."
        for code, cell in enumerate(table.cells("month").values)
        if days.values[code] is None
    }
    table.mark_faults("month", causes)
    return days.map(lambda day: day.date.replace(day=1) if day else None)


def _hours(table: InputTable) -> Coded:
    typed = table.cells("hours").map(plain_text)
    hours = typed.map(lambda name: _HOURS_SYNONYMS.get(name, name))
    causes = {
        code: f"its hours are '{name}', not all, priority or other."
        for code, name in enumerate(hours.values)
        if name not in HOURS
    }
    table.mark_faults("hours", causes)
    return hours
