"""Writes a recorded calculation's operations as Excel formulas.

Yearly lines all end in the last year, but some begin with years of construction. So a year is
named by `years_back`: 0 is the last year, and 1 the year before it.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from feedin.errors import FeedinError
from feedin.model.tracing import Traced, plain
from feedin.reports.formulas import is_yearly, render
from feedin.reports.workbook.sheet_writer import SheetWriter

# Column D holds a line's single value. The years follow it.
SCALAR_COLUMN = 3

_FUNCTIONS_OF_ONE_YEAR = {
    "where": "IF",
    "maximum": "MAX",
    "minimum": "MIN",
    "absolute": "ABS",
    "exp": "EXP",
    "floor": "INT",
    "log": "LN",
    "sqrt": "SQRT",
    "sign": "SIGN",
    "bitwise_and": "AND",
    "bitwise_or": "OR",
    "invert": "NOT",
}
_FUNCTIONS_OF_ALL_YEARS = {"total": "SUM", "least": "MIN", "present_value": "SUMPRODUCT"}
_FUNCTIONS_OF_YEARS_SO_FAR = {"cumulative": "SUM", "running_peak": "MAX"}
# These refer to their operands by address, so each operand needs a row of its own.
OPERATIONS_ON_CELLS = {
    *_FUNCTIONS_OF_ALL_YEARS,
    *_FUNCTIONS_OF_YEARS_SO_FAR,
    "change",
    "following",
    "irr",
    "pushed",
    "total_until",
}


@dataclass
class CellMap:
    """Knows the row and the columns of each value of one case on a sheet."""

    sheet: SheetWriter
    year_count: int
    # By id(node), since == on a traced value is itself traced. Each node is kept beside its row,
    # so that its id cannot pass to another.
    _placed: dict[int, tuple[Traced, int]] = field(default_factory=dict)

    def place(self, node: Traced) -> None:
        """Record that a value is in the sheet's current row."""
        self._placed[id(node)] = (node, self.sheet.row)

    def is_placed(self, node: Any) -> bool:
        """Return whether a value has a row yet."""
        return id(node) in self._placed

    def row_of(self, node: Traced) -> int:
        """Return the row of a value that has been placed."""
        _, row = self._placed[id(node)]
        return row

    def year_column(self, years_back: int) -> int:
        """Return the column of a year."""
        return SCALAR_COLUMN + self.year_count - years_back

    def address(
        self, node: Traced, years_back: int = 0, seen_from: SheetWriter | None = None
    ) -> str:
        """Return the address of a value in one year, or of a single value in any year."""
        column = self.year_column(years_back) if is_yearly(node) else SCALAR_COLUMN
        return self.sheet.reference(
            self.row_of(node),
            column,
            seen_from=seen_from or self.sheet,
            absolute=not is_yearly(node),
        )

    def year_range(self, node: Traced, until_years_back: int = 0) -> str:
        """Return the range of a yearly value, from its first year."""
        first = self.address(node, _years_back_of_first_year(node))
        return f"{first}:{self.address(node, until_years_back)}"

    def formula(self, expression: Any, years_back: int = 0) -> str:
        """Return a traced expression, or a constant, as the formula of one year's cell."""
        return render(expression, _ExcelDialect(self, years_back))


def _years_back_of_first_year(node: Traced) -> int:
    return len(node.value) - 1


@dataclass(frozen=True)
class _ExcelDialect:
    """Writes the parts of one year's formula."""

    cells: CellMap
    years_back: int

    def name(self, node: Traced) -> str:
        return self._this_year(node)

    def number(self, value: float) -> str:
        return "NA()" if math.isnan(value) else repr(value).removesuffix(".0").upper()

    def call(self, node: Traced) -> str:
        """Write one of the operations that `feedin.model.tracing` records, or refuse it."""
        operation, operands = node.operation, node.operands
        if operation in _FUNCTIONS_OF_ONE_YEAR:
            arguments = ", ".join(render(operand, self) for operand in operands)
            return f"{_FUNCTIONS_OF_ONE_YEAR[operation]}({arguments})"
        if operation in _FUNCTIONS_OF_ALL_YEARS:
            ranges = ", ".join(self.cells.year_range(operand) for operand in operands)
            return f"{_FUNCTIONS_OF_ALL_YEARS[operation]}({ranges})"
        if operation in _FUNCTIONS_OF_YEARS_SO_FAR:
            so_far = self.cells.year_range(operands[0], self.years_back)
            return f"{_FUNCTIONS_OF_YEARS_SO_FAR[operation]}({so_far})"
        match operation:
            case "payable":
                return f"ROUND({render(operands[0], self)}, 2)"
            case "ceil":
                return f"ROUNDUP({render(operands[0], self)}, 0)"
            case "change":
                return self._change_since_last_year(node)
            case "following":
                return self._next_year(operands[0])
            case "total_until":
                return self._total_until(node)
            case "pushed":
                return self._last_year_within_bounds(node)
            case "irr":
                return self._irr(node)
            case "after_outlay":
                return self._flow_after_outlay(node)
        raise FeedinError(f"The method uses {operation}, which a workbook cannot hold.")

    def _is_first_year(self, node: Traced) -> bool:
        return self.years_back >= _years_back_of_first_year(node)

    def _this_year(self, node: Traced) -> str:
        return self.cells.address(node, self.years_back)

    def _previous_year(self, node: Traced) -> str:
        return self.cells.address(node, self.years_back + 1)

    def _next_year(self, node: Traced) -> str:
        return "0" if self.years_back == 0 else self.cells.address(node, self.years_back - 1)

    def _change_since_last_year(self, node: Traced) -> str:
        balance = node.operands[0]
        if self._is_first_year(node):
            return self._this_year(balance)
        return f"({self._this_year(balance)} - {self._previous_year(balance)})"

    def _total_until(self, node: Traced) -> str:
        flow, year, last_year = node.operands
        condition = f'"<=" & {self._this_year(last_year)}'
        return f"SUMIF({self.cells.year_range(year)}, {condition}, {self.cells.year_range(flow)})"

    def _last_year_within_bounds(self, node: Traced) -> str:
        low, high = node.operands
        previous = "0" if self._is_first_year(node) else self._previous_year(node)
        return f"MIN(MAX({previous}, {self._this_year(low)}), {self._this_year(high)})"

    def _irr(self, node: Traced) -> str:
        exported = float(node.value.item())
        if math.isnan(exported):
            return "NA()"
        # As Excel's first guess, the exported rate leads it to the same root.
        return f"IRR({self.cells.year_range(node.operands[0])}, {exported:.3f})"

    def _flow_after_outlay(self, node: Traced) -> str:
        outlay, flow, _ = node.operands
        is_operating = self.years_back < len(plain(flow))
        if is_operating:
            return f"({render(flow, self)})"
        return f"-({render(outlay, self)})" if self._is_first_year(node) else "0"
