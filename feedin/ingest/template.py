"""A sheet to fill in, for a series that no publisher offers as a file."""

from datetime import date
from pathlib import Path

from feedin.catalogue import Series
from feedin.errors import FeedinError
from feedin.periods import Months, months_from
from feedin.plain_text import csv_safe
from feedin.store.files import replacing

# In a workbook, counted from 0: below the title, the advice and a blank row.
_HEADING_ROW = 3


def write_template(series: Series, path: Path, first: date, last: date) -> None:
    """Write a new xlsx or CSV file with an empty row for each month from `first` to `last`.

    A series that changes in steps, such as a fuel price, gets only the headings.
    """
    if path.exists():
        raise FeedinError(f"{path} exists already. Choose another name with --out.")
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise FeedinError(f"{path} must end in .xlsx or .csv.")
    title = f"{series.title}, in {series.unit}"
    months: Months
    if series.frequency == "step":
        months = ()
        advice = "Enter each new value with the date from which it holds, like 2026-03-15."
    else:
        months = months_from(first, last)
        advice = "Enter each month's figure. Leave a month empty if you have none."
    write = _write_csv if path.suffix.lower() == ".csv" else _write_workbook
    with replacing(path) as scratch:
        write(scratch, title, advice, series.name, months)


def _write_csv(path: Path, title: str, advice: str, heading: str, months: Months) -> None:
    lines = [_quoted(title), _quoted(advice), f"date,{heading}"]
    lines += [f"{month}," for month in months]
    # The byte order mark tells Excel that it is UTF-8.
    path.write_text("\n".join(lines) + "\n", encoding="utf-8-sig")


def _quoted(text: str) -> str:
    escaped = csv_safe(text).replace('"', '""')
    return f'"{escaped}"'


def _write_workbook(path: Path, title: str, advice: str, heading: str, months: Months) -> None:
    # Slow to import, and only this command needs it.
    import xlsxwriter

    with xlsxwriter.Workbook(str(path), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        bold = book.add_format({"bold": True})
        date_format = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        sheet.set_column("A:A", 14, date_format)
        sheet.set_column("B:B", 16)
        sheet.write_string("A1", title, bold)
        sheet.write_string("A2", advice)
        sheet.write_row(_HEADING_ROW, 0, ["date", heading], bold)
        sheet.freeze_panes(_HEADING_ROW + 1, 0)
        for row, month in enumerate(months, start=_HEADING_ROW + 1):
            sheet.write_datetime(row, 0, month, date_format)
