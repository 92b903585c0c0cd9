"""Reads meter readings. A bad row is kept, with its cause."""

from dataclasses import dataclass
from pathlib import Path

from feedin.columns import Coded
from feedin.contracts.register import ID_SPELLINGS
from feedin.contracts.sheets import Sheet, reference, spelt, word
from feedin.errors import located
from feedin.store.ledger import ReadOptions

HOURS = ("all", "priority", "other")
_HOURS_OF = {"": "all", "peak": "priority", "off-peak": "other", "offpeak": "other"}
_COLUMN_OF = spelt(
    {
        "id": ID_SPELLINGS,
        "month": "month billingmonth period",
        "kwh": "kwh energykwh exportkwh exportedkwh unitskwh",
        "hours": "hours",
        "availability": "availability",
        "paid": "paid amountpaid",
    }
)


@dataclass(frozen=True)
class Readings:
    lines: list[int]
    ids: Coded
    months: Coded
    hours: Coded
    kwh: Coded
    availability: Coded
    paid: Coded | None
    # By row.
    faults: dict[int, str]
    notes: list[str]


def read_readings(path: Path, options: ReadOptions) -> Readings:
    with located(path):
        sheet = Sheet(path, options, _COLUMN_OF, ("id", "month", "kwh"))
        (days,) = sheet.days("month")
        kwh = sheet.amounts("kwh", 1e10)
        availability = sheet.amounts("availability", 1, share=True)
        paid = sheet.amounts("paid", 1e13, -1e13) if "paid" in sheet.headings else None
    cells = enumerate(zip(sheet.cells("month").values, days.values, strict=True))
    sheet.fault(days, {n: f"'{cell}' is not a month." for n, (cell, day) in cells if not day})
    kinds = sheet.cells("hours")
    hours = [_HOURS_OF.get(word(cell), word(cell)) for cell in kinds.values]
    sheet.fault(
        kinds,
        {
            n: f"its hours are '{h}', not all, priority or other."
            for n, h in enumerate(hours)
            if h not in HOURS
        },
    )
    ids = sheet.cells("id")
    return Readings(
        sheet.lines,
        Coded([*map(reference, ids.values)], ids.codes),
        Coded([day and day.date.replace(day=1) for day in days.values], days.codes),
        Coded(hours, kinds.codes),
        kwh,
        availability,
        paid,
        sheet.faults,
        sheet.notes,
    )
