"""Lays one case out as rows of live formulas: its inputs, years, lines, and a closing check.

Columns A to C hold a row's name, meaning and unit. Column D holds a single value, and the years
run from column E on.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from feedin.model.case import Case, IndexMean, Output
from feedin.model.operations import retraced
from feedin.model.tracing import Traced, plain
from feedin.model.worksheet import Line
from feedin.reports.formulas import is_yearly
from feedin.reports.workbook.cell_formulas import (
    OPERATIONS_ON_CELLS,
    SCALAR_COLUMN,
    CellMap,
)
from feedin.reports.workbook.input_sheets import IndicesSheet, InputsSheet
from feedin.reports.workbook.sheet_writer import SheetWriter, number_format_for

COLUMN_WIDTHS = (26, 52, 14, 16)
# What a check cell shows when all is well. Otherwise it says what is wrong.
CHECK_PASSED = "ok"
# Half a cent in a rate of 50 is 1e-4, so this flags any change that could show.
_SOLVED_WITHIN = 1e-7
# Secant steps are exact on a straight line, and tax bends it only a few times.
_SECANT_PASSES = 8


class _Cell(NamedTuple):
    """One cell of a row that is being written, with feedin's own value for it."""

    years_back: int
    column: int
    value: float
    number_format: str


class _Check(NamedTuple):
    """A formula that must be TRUE, and what to tell the reader if it is not."""

    condition: str
    message: str


class _Trial(NamedTuple):
    """One pass of solving: a value that was tried, and the residual that it gave."""

    value: Any
    residual: Any


class CaseLayout:
    """Writes a case from the sheet's current row down, and then knows where its results are.

    `upstream` must hold the layout of every case whose results this one takes as inputs.
    """

    def __init__(
        self,
        case: Case,
        sheet: SheetWriter,
        inputs: InputsSheet,
        indices: IndicesSheet,
        upstream: Mapping[Case, "CaseLayout"],
    ) -> None:
        self._case = case
        self._sheet = sheet
        self._upstream = upstream
        self._worksheet = case.run(traced=True)
        lines = list(self._worksheet.lines.values())
        year_count = max((len(line.value) for line in lines if line.yearly), default=0)
        self._cells = CellMap(sheet, year_count)

        sheet.write_row([case.label] + [""] * (SCALAR_COLUMN + year_count), "heading")
        sheet.write_line(case.method.publication, "note")
        for name, node in self._worksheet.inputs.items():
            self._write_input(name, node, inputs, indices)
        checks = []
        if self._worksheet.year is not None:
            checks.append(self._write_years(self._worksheet.year))
        for line in lines:
            self._write_line(line)
        for line in lines:
            if _operation_of(line) == "solved":
                self._write_solver(line)
        for condition, message in self._worksheet.requirements:
            checks.append(_Check(self._cells.formula(condition), message))
        for line in lines:
            if _operation_of(line) in ("solved", "markov"):
                checks.append(self._write_up_to_date_check(line))
        self._check_row = sheet.row
        self._write_check_row(checks)
        sheet.next_row()

    def line(self, name: str) -> Line:
        """Return one of the case's lines, with its unit, meaning and values."""
        return self._worksheet.lines[name]

    def years(self) -> range:
        """Return the years that have a column. Year 1 is the first of operation."""
        last_year = self._worksheet.last_year
        return range(last_year - self._cells.year_count + 1, last_year + 1)

    def address_of(self, name: str, seen_from: SheetWriter, years_back: int = 0) -> str:
        """Return the address of a line's value, for a formula on the sheet `seen_from`."""
        return self._cells.address(self.line(name).content, years_back, seen_from)

    def address_of_check(self, seen_from: SheetWriter) -> str:
        """Return the address of the cell that says whether this case's results can be trusted."""
        return self._sheet.reference(self._check_row, SCALAR_COLUMN, seen_from=seen_from)

    def _start_row(self, node: Traced, name: str, meaning: str, unit: str) -> list[_Cell]:
        """Write a row's labels, and return the cells that its values go in."""
        self._cells.place(node)
        for column, text in enumerate((name, meaning, unit)):
            self._sheet.write_value(column, text, "plain" if node.name else "note")
        values = node.value.astype(float).ravel()
        number_format = number_format_for(unit, float(np.abs(np.nan_to_num(values)).max()))
        if not is_yearly(node):
            return [_Cell(0, SCALAR_COLUMN, float(values[0]), number_format)]
        return [
            _Cell(years_back, self._cells.year_column(years_back), float(value), number_format)
            for years_back, value in enumerate(values[::-1])
        ]

    def _write_input(
        self, name: str, node: Any, inputs: InputsSheet, indices: IndicesSheet
    ) -> None:
        """Write a row that refers to the input's own cells, wherever they are."""
        sheet = self._sheet
        source = self._case.inputs.get(name)
        quantity = self._case.method.quantities[name]
        is_option = isinstance(node, str)
        if is_option:
            sheet.write_row([name, quantity.meaning, "fixed at export", node])
            return
        for cell in self._start_row(node, name, quantity.meaning, quantity.unit):
            if isinstance(source, Output):
                layout = self._upstream[source.case]
                formula = layout.address_of(source.name, sheet, cell.years_back)
            elif isinstance(source, IndexMean):
                formula = indices.mean_formula(source, sheet)
            else:
                by_year = inputs.cells_for(self._case, name, node.value.ravel().tolist(), sheet)
                formula = by_year[-1 - cell.years_back]
            sheet.write_formula(cell.column, formula, cell.value, "plain", cell.number_format)
        sheet.next_row()

    def _write_years(self, year: Any) -> _Check:
        """Write the row of year numbers. Returns the check that the life fits the columns."""
        sheet = self._sheet
        last_year = self._worksheet.last_year
        self._start_row(year, self._worksheet.axis, "", "")
        for years_back in range(self._cells.year_count):
            sheet.write_value(self._cells.year_column(years_back), last_year - years_back, "result")
        # A life longer than the columns must fail visibly, not be cut short.
        life = self._cells.formula(year.operands[0])
        too_long = f"{life} > {last_year}"
        message = (
            f"This sheet has room for {last_year} years. For more, change it in feedin and export"
        )
        column_of_year_1 = self._cells.year_column(last_year - 1)
        sheet.write_formula(column_of_year_1, f"IF({too_long}, NA(), 1)", 1, "result")
        sheet.write_formula(1, f'IF({too_long}, "{message}", "Year")', "Year", "result")
        sheet.next_row()
        return _Check(f"{life} <= {last_year}", message)

    def _write_line(self, line: Line) -> None:
        operation = _operation_of(line)
        if operation == "markov":
            # A spreadsheet cannot run the reliability model.
            self._write_values(line, f"FIXED AT EXPORT: {line.meaning}")
        elif operation == "solved":
            # It holds the place until the rows that solve for it have been written.
            self._write_values(line, line.meaning)
        else:
            expression = _expression_of(line)
            self._write_formulas(line.content, expression, line.name, line.meaning, line.unit)

    def _write_values(self, line: Line, meaning: str) -> None:
        for cell in self._start_row(line.content, line.name, meaning, line.unit):
            self._sheet.write_value(cell.column, cell.value, "solved", cell.number_format)
        self._sheet.next_row()

    def _write_formulas(
        self, node: Traced, expression: Any, name: str, meaning: str, unit: str
    ) -> None:
        """Write a row in which `node` is computed by `expression`, below any working rows."""
        self._write_working_rows(expression, name)
        style = "result" if name in self._case.method.headline else "plain"
        if isinstance(expression, Traced) and expression.operation == "pushed":
            # It refers to its own value in the year before.
            self._cells.place(expression)
        for cell in self._start_row(node, name, meaning, unit):
            formula = self._cells.formula(expression, cell.years_back)
            if node.value.dtype == bool:
                # SUMPRODUCT counts TRUE as 0.
                formula = f"1 * ({formula})"
            self._sheet.write_formula(cell.column, formula, cell.value, style, cell.number_format)
        self._sheet.next_row()

    def _write_working_rows(self, expression: Any, line_name: str) -> None:
        """Give a row to each unnamed part of an expression that Excel must refer to by address."""
        if not isinstance(expression, Traced) or expression.name:
            return
        for operand in expression.operands:
            if expression.operation in OPERATIONS_ON_CELLS and not self._cells.is_placed(operand):
                meaning = f"Working for {line_name or 'the next row'}"
                self._write_formulas(operand, operand, name="", meaning=meaning, unit="")
            else:
                self._write_working_rows(operand, line_name)

    def _write_solver(self, line: Line) -> None:
        """Make a solved value follow its inputs: secant steps from the exported value."""
        sheet = self._sheet
        exported = float(line.value.item())
        note = f"Solving for {line.name}: {_SECANT_PASSES} passes, in the folded rows"
        sheet.write_row(["", note], "note")
        first_row = sheet.row
        first = self._write_trial(line, exported, number=1)
        # Any nearby value will do for the second, so long as it differs even from 0.
        trials = [first, self._write_trial(line, first.value * 1.05 + 0.01, number=2)]
        for number in range(3, _SECANT_PASSES + 1):
            trials.append(self._write_trial(line, _secant_step(trials[-2], trials[-1]), number))
        for row in range(first_row, sheet.row):
            sheet.xlsx.set_row(row, options={"level": 1, "hidden": True})
        solution = self._cells.formula(_secant_step(trials[-2], trials[-1]))
        number_format = number_format_for(line.unit, abs(exported))
        with sheet.back_at_row(self._cells.row_of(line.content)):
            sheet.write_formula(SCALAR_COLUMN, solution, exported, "result", number_format)

    def _write_trial(self, line: Line, guess: Any, number: int) -> _Trial:
        """Write a guess at a solved line, and a copy of each line between it and its residual."""
        value = Traced(np.atleast_1d(plain(guess)), "line", (guess,), line.name)
        self._write_formulas(value, guess, "", f"Pass {number}: {line.name}", line.unit)
        residual_line = self.line(self._worksheet.residuals[line.name])
        with np.errstate(all="ignore"):
            residual, copies = retraced(residual_line.content, line.content, value)
        for copy in copies:
            meaning = f"Pass {number}: {copy.name}"
            self._write_formulas(copy, copy.operands[0], "", meaning, self.line(copy.name).unit)
        return _Trial(value, residual)

    def _write_up_to_date_check(self, line: Line) -> _Check:
        """Return the check that a solved or fixed line still holds. A single value shows it too."""
        if _operation_of(line) == "solved":
            residual = self.address_of(self._worksheet.residuals[line.name], self._sheet)
            condition = f"ABS({residual}) < {_SOLVED_WITHIN:.7f}"
            remedy = "it has not settled, so export again"
        else:
            changes_since_export = [
                f"ABS({self._cells.formula(operand)} - {float(plain(operand).item())!r})"
                for operand in _expression_of(line).operands
            ]
            condition = f"{' + '.join(changes_since_export)} < 1E-9"
            remedy = "export again"
        message = f"{line.name} is out of date: {remedy}"
        if not line.yearly:
            formula = f'IF({condition}, "{CHECK_PASSED}", "{message}")'
            with self._sheet.back_at_row(self._cells.row_of(line.content)):
                self._sheet.write_formula(SCALAR_COLUMN + 1, formula, CHECK_PASSED, "warning")
        return _Check(condition, message)

    def _write_check_row(self, checks: list[_Check]) -> None:
        """Write one cell that shows the first failed check, of this case or of any upstream."""
        sheet = self._sheet
        formula = f'"{CHECK_PASSED}"'
        for case in dict.fromkeys(self._case.source_cases()):
            upstream_check = self._upstream[case].address_of_check(sheet)
            formula = f'IF({upstream_check} = "{CHECK_PASSED}", {formula}, {upstream_check})'
        for check in reversed(dict.fromkeys(checks)):
            formula = f'IF({check.condition}, {formula}, "{check.message}")'
        sheet.write_value(0, "check")
        sheet.write_value(1, "The inputs are possible and solved values still hold")
        sheet.write_formula(SCALAR_COLUMN, formula, CHECK_PASSED, "warning")
        sheet.next_row()


def _expression_of(line: Line) -> Any:
    """Return what a traced line was set to: a traced expression, or a constant."""
    return line.content.operands[0]


def _operation_of(line: Line) -> str | None:
    expression = _expression_of(line)
    return expression.operation if isinstance(expression, Traced) else None


def _secant_step(earlier: _Trial, later: _Trial) -> Any:
    """Return the next guess, as a traced expression. Once the residual is steady, it stays put."""
    x0, f0 = earlier
    x1, f1 = later
    with np.errstate(all="ignore"):
        return np.where(abs(f1 - f0) < 1e-13, x1, x1 - f1 * (x1 - x0) / (f1 - f0))
