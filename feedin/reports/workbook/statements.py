"""`feedin payments --out`: totals, a statement for each contract, and the rows left unpaid."""

import io
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any

import numpy as np
import xlsxwriter
from numpy.typing import NDArray

from feedin.columns import BATCH, Coded
from feedin.contracts.statement import Statement, totals
from feedin.records import Row
from feedin.reports.workbook.sheet_writer import SheetWriter

# The columns of a contract's statement, in order, with their widths.
_STATEMENT_COLUMNS = {
    "id": 16,
    "month": 9,
    "hours": 9,
    "kwh": 13,
    "rate": 10,
    "unit": 15,
    "amount": 16,
    "paid": 16,
    "arrears": 14,
    "currency": 9,
    "status": 12,
    "standing": 11,
    "cause": 44,
    "note": 44,
}
_MONEY_COLUMNS = ("amount", "paid", "arrears")
_NUMBER_FORMATS = {
    **dict.fromkeys(_MONEY_COLUMNS, "#,##0.00"),
    "rate": "#,##0.00####",
    "kwh": "#,##0.00####",
}
# A sheet holds 1,048,576 rows. A statement that begins before this one ends on the same sheet.
_ROWS_A_SHEET = 1_000_000


def write_statements(statement: Statement, problems: Sequence[str], notes: Sequence[str]) -> bytes:
    """Return an .xlsx file with the sheets Totals, Statements and "Not paid"."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as workbook:
        _write_totals(workbook, statement, notes)
        _write_contract_statements(workbook, statement)
        unpaid = SheetWriter(workbook, "Not paid", [150])
        unpaid.write_line("Rows that are not paid", "title")
        for problem in problems[:_ROWS_A_SHEET] or ["None."]:
            unpaid.write_line(problem)
    return content.getvalue()


def _write_totals(workbook: Any, statement: Statement, notes: Sequence[str]) -> None:
    sheet = SheetWriter(workbook, "Totals", [20, 10, 10, 10, 16, 18, 18, 16])
    sheet.write_line("Payments by technology and month", "title")
    for note in notes:
        sheet.write_line(note, "warning")
    rows = totals(statement.rows, "technology", "month")
    columns = list(rows[0]) if rows else []
    sheet.write_row(columns, "heading")
    for row in rows:
        _write_payment(sheet, row, columns)


def _write_contract_statements(workbook: Any, statement: Statement) -> None:
    sheets: list[SheetWriter] = []
    for contract, group in groupby(_by_contract_and_month(statement), key=lambda row: row["id"]):
        if not sheets or sheets[-1].row > _ROWS_A_SHEET:
            sheets.append(_add_statements_sheet(workbook, number=len(sheets) + 1))
        sheet = sheets[-1]
        payments = list(group)
        for payment in payments:
            _write_payment(sheet, payment, _STATEMENT_COLUMNS)
        _write_payment(sheet, _total_row(contract, payments), _STATEMENT_COLUMNS, "result")
        sheet.next_row()


def _add_statements_sheet(workbook: Any, number: int) -> SheetWriter:
    name = "Statements" if number == 1 else f"Statements {number}"
    sheet = SheetWriter(workbook, name, list(_STATEMENT_COLUMNS.values()))
    sheet.write_row(list(_STATEMENT_COLUMNS), "heading")
    sheet.freeze(columns=1)
    return sheet


def _by_contract_and_month(statement: Statement) -> Iterator[Row]:
    """Yield the payments in order. There may be millions, so they become rows a batch at a time."""
    # lexsort sorts by its last key first.
    order = np.lexsort([_text_ranks(statement, "month"), _text_ranks(statement, "id")])
    for start in range(0, len(order), BATCH):
        yield from statement.rows.take(order[start : start + BATCH])


def _text_ranks(statement: Statement, column_name: str) -> NDArray[Any]:
    """Return, for each payment, the place of its value in the alphabetical order of a column."""
    column = statement.rows.columns[column_name]
    assert isinstance(column, Coded)
    _, rank_of_code = np.unique([str(value) for value in column.values], return_inverse=True)
    ranks: NDArray[Any] = rank_of_code[column.codes]
    return ranks


def _total_row(contract: str, payments: Sequence[Row]) -> Row:
    total: Row = {"id": contract, "month": "Total"}
    for column in _MONEY_COLUMNS:
        amounts = [payment[column] for payment in payments if payment[column] is not None]
        total[column] = sum(amounts) if amounts else None
    return total


def _write_payment(
    sheet: SheetWriter, row: Row, columns: Iterable[str], style: str = "plain"
) -> None:
    for number, column in enumerate(columns):
        value = row.get(column)
        if isinstance(value, Decimal):
            value = float(value)
        if value is not None:
            sheet.write_value(number, value, style, _NUMBER_FORMATS.get(column, "General"))
    sheet.next_row()
