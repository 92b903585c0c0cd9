"""Payments as a workbook: totals, a statement for each contract, and the rows left unpaid."""

import io
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

import numpy as np
import xlsxwriter

from feedin.columns import BATCH, Coded
from feedin.contracts.statement import Statement, totals
from feedin.records import Row
from feedin.reports.workbook.page import Page

_LINE: tuple[str, ...] = (
    "id",
    "month",
    "hours",
    "kwh",
    "rate",
    "unit",
    "amount",
    "paid",
    "arrears",
    "currency",
)
_LINE += ("status", "standing", "cause", "note")
_WIDTHS: list[float] = [16, 9, 9, 13, 10, 15, 16, 16, 14, 9, 12, 11, 44, 44]
_SUMS = ("amount", "paid", "arrears")
# A sheet holds 1,048,576 rows. A statement that begins before this one ends on the same sheet.
_ROWS_A_SHEET = 1_000_000


def write_statements(statement: Statement, problems: Sequence[str], notes: Sequence[str]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        page = Page(book, "Totals", [20, 10, 10, 10, 16, 18, 18, 16])
        page.line("Payments by technology and month", style="title")
        for note in notes:
            page.line(note, style="warning")
        found = totals(statement.rows, "technology", "month")
        page.line(*(found[0] if found else ()), style="heading")
        for row in found:
            _line(page, row, list(row))
        _statements(book, statement)
        page = Page(book, "Not paid", [150])
        page.line("Rows that are not paid", style="title")
        for problem in problems[:_ROWS_A_SHEET] or ["None."]:
            page.line(problem)
    return content.getvalue()


def _statements(book: object, statement: Statement) -> None:
    rows, keys = statement.rows, []
    for name in ("month", "id"):
        column = rows.columns[name]
        assert isinstance(column, Coded)
        keys.append(
            np.unique([str(v) for v in column.values], return_inverse=True)[1][column.codes]
        )
    order = np.lexsort(keys)
    ordered = (
        row for at in range(0, len(order), BATCH) for row in rows.take(order[at : at + BATCH])
    )
    pages: list[Page] = []
    for name, group in groupby(ordered, key=lambda row: row["id"]):
        if not pages or pages[-1].row > _ROWS_A_SHEET:
            pages.append(
                Page(book, f"Statements {len(pages) + 1}" if pages else "Statements", _WIDTHS)
            )
            pages[-1].line(*_LINE, style="heading")
            pages[-1].sheet.freeze_panes(1, 1)
        own = list(group)
        for row in own:
            _line(pages[-1], row, _LINE)
        known = {n: [row[n] for row in own if row[n] is not None] for n in _SUMS}
        sums: Row = {n: sum(values) if values else None for n, values in known.items()}
        _line(pages[-1], sums | {"id": name, "month": "Total"}, _LINE, "result")
        pages[-1].row += 1


def _line(page: Page, row: Row, names: Sequence[str], style: str = "plain") -> None:
    for column, name in enumerate(names):
        if (value := row.get(name)) is not None:
            numbers = (
                "#,##0.00"
                if name in _SUMS
                else "#,##0.00####"
                if name in ("rate", "kwh")
                else "General"
            )
            page.put(column, float(value) if isinstance(value, Decimal) else value, style, numbers)
    page.row += 1
