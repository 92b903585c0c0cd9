"""Runs one method on a user's own inputs, as `feedin calc` does. It needs no workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from feedin.api.answer import Answer
from feedin.api.arguments import File, NamedValues, as_assignments
from feedin.api.method_inputs import (
    WorkspaceContext,
    build_case,
    fraction_lines,
    method_with_currency,
    read_values,
    settings_of,
)
from feedin.api.output_files import write_output
from feedin.errors import FeedinError, unknown_name
from feedin.model import solving
from feedin.model.case import Case, Fixed
from feedin.model.input_files import split_setting
from feedin.model.method import Method
from feedin.model.quantity import ANY_NUMBER
from feedin.model.worksheet import Worksheet
from feedin.records import Row
from feedin.reports.display import Display, DisplayTable


def calculate(
    method: str,
    inputs: NamedValues = (),
    *,
    params: File | None = None,
    solve_for: str | None = None,
    target: NamedValues = (),
    show: Sequence[str] = (),
    explain: str | None = None,
    out: File | None = None,
    home: File | None = None,
) -> Answer:
    """Run one method on your own inputs, with every option of `feedin calc`.

    For plain results and a cash flow as a DataFrame, `calc` is simpler.

    Args:
        method: One of `methods()`, such as "rooftop" or "project".
        inputs: Values by name, such as `{"awpr": 0.12}`. Rates are fractions: 0.12 is 12%. They
            override those in `params`.
        params: A TOML file with an [inputs] table, or a sheet that `Workspace.parameters` wrote.
        solve_for: The name of an input to find, so that a result meets `target`.
        target: With `solve_for`, one result and its value, such as `{"tariff": 30}`.
        show: Return other rows than the results: `["inputs"]` lists the method's inputs,
            `["cash_flow"]` gives its yearly lines, and `["states"]` those of "reliability".
        explain: Return the derivation of the result with this name.
        out: Also write the calculation to this .xlsx workbook of live formulas.
        home: The workspace to read, if an input names an offer or a plant design. By default
            FEEDIN_HOME, or else ./workspace.

    Returns:
        A row for each result, with its name, value, unit and meaning, unless `show` or `explain`
        asks for others. Its `record` has the results by name, and the warnings.

    Raises:
        FeedinError: If a name is unknown, an input is missing or out of range, or no value meets
            the target.

    Example:
        >>> answer = feedin.calculate("rooftop", {"awpr": 0.12}, params="examples/rooftop.toml")
        >>> round(answer.record["tariff"], 2)
        31.49
    """
    model = method_with_currency(method)
    if "inputs" in show:
        return _list_inputs(model)
    context = WorkspaceContext(home)
    case = build_case(model, read_values(model, params, as_assignments(inputs)), context, params)
    given = case.input_values()

    targets = as_assignments(target)
    solved: dict[str, float] = {}
    solved_source = ""
    if solve_for or targets:
        solved = _solve(model, given, solve_for, targets)
        solved_source = f"Solved for {targets[0]}"
        fixed = {name: Fixed(value, solved_source) for name, value in solved.items()}
        case = replace(case, inputs={**case.inputs, **fixed})

    sheet = model.run({**given, **solved})
    details = _detail_tables(model, sheet, show)
    warnings = [*model.unused(given), *sheet.warnings]
    record = {**sheet.results(), **solved, **details, "warnings": warnings}
    notes = []
    if details:
        # The table of results, which has the solved input, is not shown.
        notes += [f"Solved: {name} = {value:.10g}" for name, value in solved.items()]
    notes += [*case.notes, *(f"Warning: {warning}" for warning in warnings)]
    if out:
        # It loads XlsxWriter, which a plain calculation does not need.
        from feedin.reports.workbook.calculation import write_calculation

        notes.append(write_output(out, (".xlsx",), write_calculation(case, context.snapshot)))

    if explain:
        if explain not in sheet.lines:
            raise unknown_name(f"result of {model.name}", explain, sheet.results())
        return _explain_result(case, explain, context, notes)
    if details:
        rows = list(details.values())[-1]
        if not rows:
            raise FeedinError("This method has no year-by-year lines. Leave out --cash-flow.")
        shown: Display = [DisplayTable(rows, fractions=fraction_lines(sheet))]
    else:
        rows = [
            _result_row(name, value, model.quantities[name].unit, solved_source)
            for name, value in solved.items()
        ]
        for name, value in sheet.results().items():
            rows.append(_result_row(name, value, sheet.lines[name].unit, sheet.lines[name].meaning))
        table = _with_first(rows, [*solved, *model.headline])
        shown = [*model.in_words(sheet), DisplayTable(table, in_unit=["value"])]
    return Answer(rows, notes=notes, shown=shown, record=record)


def _list_inputs(method: Method) -> Answer:
    settings = settings_of(method)
    rows = []
    for name, quantity in {**method.quantities, **settings}.items():
        default = None if name in settings else method.defaults.get(name, "required")
        rows.append(
            {
                "input": name,
                "unit": " | ".join(quantity.choices) or quantity.unit,
                "default": "optional" if default is None else str(default),
                "meaning": quantity.meaning,
            }
        )
    table = [row | {"meaning": f"{row['meaning']} [{row['unit']}]"} for row in rows]
    return Answer(rows, shown=[DisplayTable(table, ("input", "default", "meaning"))])


def _solve(
    method: Method, given: Mapping[str, object], input_name: str | None, targets: list[str]
) -> dict[str, float]:
    """Return the value of one input, by its name, at which a result meets its target."""
    if not input_name or len(targets) != 1:
        raise FeedinError("--solve-for and --target go together.")
    result_name, text = split_setting(targets[0], "--target")
    target = ANY_NUMBER.number(result_name, text)
    return {input_name: solving.solve_for(method, given, input_name, result_name, target)}


def _detail_tables(method: Method, sheet: Worksheet, names: Sequence[str]) -> dict[str, Any]:
    """Return the rows of each table asked for: the cash flow first, then the method's own."""
    tables: dict[str, Any] = {}
    if "cash_flow" in names:
        tables["cash_flow"] = sheet.cash_flow()
    for name in names:
        if name == "cash_flow":
            continue
        if name not in method.details:
            raise FeedinError(f"The {method.name} method has no --{name}.")
        tables[name] = method.details[name](sheet)
    return tables


def _explain_result(case: Case, name: str, context: WorkspaceContext, notes: list[str]) -> Answer:
    # These load contract pricing and the sealed formats, which a plain calculation does not need.
    from feedin.api.derivations import derivation_answer
    from feedin.reports.explanation import Explanation

    steps = Explanation(context.snapshot).add_output(case.output(name)).rows
    return derivation_answer(steps, notes, full=True)


def _result_row(name: str, value: float | None, unit: str, meaning: str) -> Row:
    return {"name": name, "value": value, "unit": unit, "meaning": meaning}


def _with_first(rows: list[Row], first_names: list[str]) -> list[Row]:
    """Return the rows with those of the given names first, in that order."""
    position = {name: index for index, name in enumerate(first_names)}
    return sorted(rows, key=lambda row: position.get(row["name"], len(position)))
