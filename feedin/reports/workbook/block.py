"""One case laid out as rows of live formulas: a scalar in column D, years from column E on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from feedin.errors import FeedinError
from feedin.model.case import Case, IndexMean, Output
from feedin.model.operations import retraced
from feedin.model.tracing import Traced, plain
from feedin.model.worksheet import Line
from feedin.reports.formulas import render
from feedin.reports.workbook import input_sheets
from feedin.reports.workbook.page import Page, number_format

SCALAR = 3
OK = "ok"
# Half a cent in a rate of 50 is 1e-4, so this flags any change that could show.
SOLVED_WITHIN = 1e-7
_ELEMENTWISE = {"where": "IF", "maximum": "MAX", "minimum": "MIN", "absolute": "ABS", "exp": "EXP"}
_ELEMENTWISE |= {"floor": "INT", "log": "LN", "sqrt": "SQRT", "sign": "SIGN"}
_ELEMENTWISE |= {"bitwise_and": "AND", "bitwise_or": "OR", "invert": "NOT"}
# Secant steps are exact on a straight line, and tax bends it only a few times.
PASSES = 8
_OVER_ROWS = {"total": "SUM", "least": "MIN", "present_value": "SUMPRODUCT"}
_RUNNING = {"cumulative": "SUM", "running_peak": "MAX"}
# These need their operands in cells, so an unnamed operand gets a working row.
_NEED_CELLS = {*_OVER_ROWS, *_RUNNING, "change", "irr", "following", "total_until", "pushed"}


@dataclass(frozen=True)
class _Cells:
    """The spreadsheet's dialect, for the formula of one year (counted back from the last)."""

    block: "CaseLayout"
    back: int

    def name(self, node: Traced) -> str:
        return self.block.cell(node, self.back)

    def number(self, value: float) -> str:
        return "NA()" if value != value else repr(value).removesuffix(".0").upper()

    def call(self, node: Traced) -> str:
        operation, operands, block = node.operation, node.operands, self.block
        if operation in _ELEMENTWISE:
            return f"{_ELEMENTWISE[operation]}({', '.join(render(o, self) for o in operands)})"
        if operation in ("payable", "ceil"):
            function, places = ("ROUND", 2) if operation == "payable" else ("ROUNDUP", 0)
            return f"{function}({render(operands[0], self)}, {places})"
        if operation in _OVER_ROWS:
            return f"{_OVER_ROWS[operation]}({', '.join(block.cells(o) for o in operands)})"
        if operation in _RUNNING:
            return f"{_RUNNING[operation]}({block.cells(operands[0], self.back)})"
        if operation == "change":
            now = block.cell(operands[0], self.back)
            is_first = self.back == len(node.value) - 1
            return now if is_first else f"({now} - {block.cell(operands[0], self.back + 1)})"
        if operation == "following":
            return block.cell(operands[0], self.back - 1) if self.back else "0"
        if operation == "total_until":
            flow, year, last = operands
            test = f'"<=" & {block.cell(last, self.back)}'
            return f"SUMIF({block.cells(year)}, {test}, {block.cells(flow)})"
        if operation == "pushed":
            before = block.cell(node, self.back + 1) if self.back < len(node.value) - 1 else "0"
            low, high = (block.cell(bound, self.back) for bound in operands)
            return f"MIN(MAX({before}, {low}), {high})"
        if operation == "irr":
            found = float(node.value.item())
            return "NA()" if found != found else f"IRR({block.cells(operands[0])}, {found:.3f})"
        if operation == "after_outlay":
            outlay, flow, _ = operands
            if self.back < len(plain(flow)):
                return f"({render(flow, self)})"
            return f"-({render(outlay, self)})" if self.back == len(node.value) - 1 else "0"
        raise FeedinError(f"The method uses {operation}, which a workbook cannot hold.")


class CaseLayout:
    def __init__(
        self,
        case: Case,
        page: Page,
        inputs: input_sheets.Inputs,
        indices: input_sheets.Indices,
        earlier: Mapping[Case, "CaseLayout"],
    ) -> None:
        self.page, self._case, self._sheet = page, case, case.run(traced=True)
        self._earlier = earlier
        self._rows: dict[int, int] = {}
        self._limits: list[tuple[str, str]] = []
        # Rows are known by their nodes' ids, so copied nodes must stay alive.
        self._copies: list[Traced] = []
        self._span = max((len(x.value) for x in self._sheet.lines.values() if x.yearly), default=0)
        page.line(case.label, *[""] * (SCALAR + self._span), style="heading")
        page.line(case.method.publication, style="note")
        for name, node in self._sheet.inputs.items():
            self._input(name, node, inputs, indices)
        if (year := self._sheet.year) is not None:
            self._timeline(year)
        solved = []
        for line in self._sheet.lines.values():
            expression = line.content.operands[0]
            how = expression.operation if isinstance(expression, Traced) else ""
            if how in ("solved", "markov"):
                solved.append((line.content, expression))
                self._constants(line.content, line.meaning, line.unit, fixed=how == "markov")
            else:
                self._row(line.content, expression, line.name, line.meaning, line.unit)
        for node in (node for node, how in solved if how.operation == "solved"):
            self._iterations(node)
        self._status(solved)
        page.row += 1

    def result(self, name: str, seen_from: Page, back: int = 0) -> str:
        return self.cell(self._sheet.lines[name].content, back, seen_from)

    def line(self, name: str) -> Line:
        return self._sheet.lines[name]

    def years(self) -> range:
        return range(self._sheet.last_year - self._span + 1, self._sheet.last_year + 1)

    def status(self, seen_from: Page) -> str:
        return self.page.cell(self._status_row, SCALAR, seen_from=seen_from)

    def cell(self, node: Traced, back: int = 0, seen_from: Page | None = None) -> str:
        yearly = node.value.ndim == 2
        column = SCALAR + self._span - back if yearly else SCALAR
        return self.page.cell(
            self._rows[id(node)], column, seen_from=seen_from or self.page, fixed=not yearly
        )

    def cells(self, node: Traced, until_back: int = 0) -> str:
        return f"{self.cell(node, len(node.value) - 1)}:{self.cell(node, until_back)}"

    def _label(
        self, node: Traced, name: str, meaning: str, unit: str
    ) -> list[tuple[int, int, float, str]]:
        """Starts a row. Returns each cell's years back, column, value and number format."""
        self._rows[id(node)] = self.page.row
        for column, text in enumerate((name, meaning, unit)):
            self.page.put(column, text, "plain" if node.name else "note")
        values = node.value.astype(float).ravel()
        numbers = number_format(unit, float(np.abs(np.nan_to_num(values)).max()))
        if node.value.ndim < 2:
            return [(0, SCALAR, float(values[0]), numbers)]
        return [
            (back, SCALAR + self._span - back, float(v), numbers)
            for back, v in enumerate(values[::-1])
        ]

    def _input(
        self, name: str, node: Any, inputs: input_sheets.Inputs, indices: input_sheets.Indices
    ) -> None:
        source, quantity, page = (
            self._case.inputs.get(name),
            self._case.method.quantities[name],
            self.page,
        )
        if isinstance(node, str):
            page.line(name, quantity.meaning, "fixed at export", node)
            return
        for back, column, value, numbers in self._label(
            node, name, quantity.meaning, quantity.unit
        ):
            if isinstance(source, Output):
                text = self._earlier[source.case].result(source.name, page, back)
            elif isinstance(source, IndexMean):
                text = indices.formula(source, page)
            else:
                values = tuple(node.value.ravel().tolist())
                row = inputs.row_of(self._case, name, values if quantity.yearly else values[0])
                place = (
                    input_sheets.FIRST_OF_LIST + len(values) - 1 - back
                    if quantity.yearly
                    else input_sheets.VALUE
                )
                text = inputs.page.cell(row, place, seen_from=page)
            page.formula(column, text, value, numbers=numbers)
        page.row += 1

    def _timeline(self, year: Any) -> None:
        last = self._sheet.last_year
        self._label(year, self._sheet.axis, "", "")
        for back in range(self._span):
            self.page.put(SCALAR + self._span - back, last - back, "result")
        # A life longer than the columns must fail visibly, not be cut short.
        length = render(year.operands[0], _Cells(self, 0))
        self.page.formula(
            SCALAR + self._span - last + 1, f"IF({length} > {last}, NA(), 1)", 1, "result"
        )
        message = f"This sheet has room for {last} years. For more, change it in feedin and export"
        self._limits.append((f"{length} <= {last}", message))
        self.page.formula(1, f'IF({length} > {last}, "{message}", "Year")', "Year", "result")
        self.page.row += 1

    def _row(self, node: Traced, expression: Any, name: str, meaning: str, unit: str) -> None:
        self._working_rows(expression, name)
        style = "result" if name in self._case.method.headline else "plain"
        if isinstance(expression, Traced) and expression.operation == "pushed":
            self._rows[id(expression)] = self.page.row
        for back, column, value, numbers in self._label(node, name, meaning, unit):
            text = render(expression, _Cells(self, back))
            # SUMPRODUCT counts TRUE as 0.
            self.page.formula(
                column, f"1 * ({text})" if node.value.dtype == bool else text, value, style, numbers
            )
        self.page.row += 1

    def _working_rows(self, node: Any, name: str) -> None:
        if isinstance(node, Traced) and not node.name:
            for operand in node.operands:
                if node.operation in _NEED_CELLS and id(operand) not in self._rows:
                    self._row(operand, operand, "", f"Working for {name or 'the next row'}", "")
                else:
                    self._working_rows(operand, name)

    def _constants(self, node: Traced, meaning: str, unit: str, *, fixed: bool) -> None:
        label = f"FIXED AT EXPORT: {meaning}" if fixed else meaning
        for _, column, value, numbers in self._label(node, node.name, label, unit):
            self.page.put(column, value, "solved", numbers)
        self.page.row += 1

    def _iterations(self, node: Traced) -> None:
        """Finds a solved value again, by secant steps from the exported one, in folded rows."""
        page, line, start = self.page, self._sheet.lines[node.name], float(node.value.item())
        residual = self._sheet.lines[self._sheet.residuals[node.name]].content
        page.line("", f"Solving for {node.name}: {PASSES} passes, in the folded rows", style="note")
        top, tried = page.row, list[tuple[Any, Any]]()
        for number in range(PASSES + 1):
            guess: Any = start if not tried else tried[0][0] * 1.05 + 0.01
            if tried[1:]:
                (x0, f0), (x1, f1) = tried[-2:]
                with np.errstate(all="ignore"):
                    guess = np.where(abs(f1 - f0) < 1e-13, x1, x1 - f1 * (x1 - x0) / (f1 - f0))
            if number == PASSES:
                break
            trial = Traced(np.atleast_1d(plain(guess)), "line", (guess,), node.name)
            self._row(trial, guess, "", f"Pass {number + 1}: {node.name}", line.unit)
            with np.errstate(all="ignore"):
                miss, copies = retraced(residual, node, trial)
            for copy in copies:
                unit = self._sheet.lines[copy.name].unit
                self._row(copy, copy.operands[0], "", f"Pass {number + 1}: {copy.name}", unit)
            self._copies += [trial, *copies]
            tried.append((trial, miss))
        for row in range(top, page.row):
            page.sheet.set_row(row, None, None, {"level": 1, "hidden": True})
        end, page.row = page.row, self._rows[id(node)]
        numbers = number_format(line.unit, abs(start))
        page.formula(SCALAR, render(guess, _Cells(self, 0)), start, "result", numbers)
        page.row = end

    def _status(self, solved: list[tuple[Traced, Traced]]) -> None:
        """A check beside each solved value, and one cell for all of the block's requirements."""
        page, dialect, end = self.page, _Cells(self, 0), self.page.row
        tests = [*self._limits]
        tests += [(render(holds, dialect), message) for holds, message in self._sheet.requirements]
        for node, how in solved:
            if how.operation == "solved":
                residual = self.result(self._sheet.residuals[node.name], page)
                holds, remedy = (
                    f"ABS({residual}) < {SOLVED_WITHIN:.7f}",
                    "it has not settled, so export again",
                )
            else:
                same = (f"{render(o, dialect)} - {float(plain(o).item())!r}" for o in how.operands)
                holds, remedy = f"{' + '.join(f'ABS({s})' for s in same)} < 1E-9", "export again"
            tests.append((holds, f"{node.name} is out of date: {remedy}"))
            if node.value.ndim < 2:
                page.row = self._rows[id(node)]
                page.formula(SCALAR + 1, f'IF({holds}, "{OK}", "{tests[-1][1]}")', OK, "warning")
        page.row = self._status_row = end
        text = f'"{OK}"'
        for case in dict.fromkeys(
            s.case for s in self._case.inputs.values() if isinstance(s, Output)
        ):
            above = self._earlier[case].status(page)
            text = f'IF({above} = "{OK}", {text}, {above})'
        for holds, message in reversed(dict.fromkeys(tests)):
            text = f'IF({holds}, {text}, "{message}")'
        page.put(0, "check")
        page.put(1, "The inputs are possible and solved values still hold")
        page.formula(SCALAR, text, OK, "warning")
        page.row += 1
