"""A sheet to fill in, for a series that no publisher offers as a file."""

from datetime import date
from pathlib import Path

from feedin.catalogue import Series
from feedin.errors import FeedinError
from feedin.periods import Months, months_from
from feedin.plain_text import csv_safe
from feedin.store.files import replacing


def write_template(series: Series, path: Path, first: date, last: date) -> None:
    if path.exists():
        raise FeedinError(f"{path} exists already. Choose another name with --out.")
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise FeedinError(f"{path} must end in .xlsx or .csv.")
    is_step = series.frequency == "step"
    days = () if is_step else months_from(first, last)
    advice = (
        "Enter each new value with the date from which it holds, like 2026-03-15."
        if is_step
        else "Enter each month's figure. Leave a month empty if you have none."
    )
    lines = [f"{series.title}, in {series.unit}", advice]
    with replacing(path) as scratch:
        if path.suffix.lower() == ".csv":
            quoted = ['"' + csv_safe(line).replace('"', '""') + '"' for line in lines]
            rows = [*quoted, f"date,{series.name}", *(f"{day}," for day in days)]
            scratch.write_text("\n".join(rows) + "\n", encoding="utf-8-sig")
        else:
            _write_workbook(scratch, series, lines, days)


def _write_workbook(path: Path, series: Series, lines: list[str], days: Months) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(str(path), {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        dated = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        sheet.set_column(0, 0, 14, dated)
        sheet.set_column(1, 1, 16)
        sheet.write_string(0, 0, lines[0], bold)
        sheet.write_string(1, 0, lines[1])
        sheet.write_row(3, 0, ["date", series.name], bold)
        sheet.freeze_panes(4, 0)
        for row, day in enumerate(days, start=4):
            sheet.write_datetime(row, 0, day, dated)
