"""The checks that many tables share."""

import math
from collections.abc import Callable, Sequence

from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.methodology import ResultTable
from feedin.records import Row
from feedin.store import staging
from feedin.tables.coverage import missing_periods
from feedin.tables.spec import BuildInputs, Check, Problem, TableSpec


def complete(result_table: ResultTable) -> Check:
    """Return the check that a table has every period up to the present one."""
    return Check(
        "complete",
        "It has every period from its first to the present one.",
        lambda inputs, _: missing_periods(inputs.snapshot, result_table, inputs.window),
    )


def every_method_complete(methods: Sequence[ResultTable]) -> Check:
    """Return the check that a table which gathers several methods lacks no period of any."""

    def find_problem(inputs: BuildInputs, _: list[Row]) -> Problem | None:
        sentences = []
        for method in methods:
            if problem := missing_periods(inputs.snapshot, method, inputs.window):
                sentences.append(problem.sentence(method.name))
        return Problem(" ".join(sentences), serious=False) if sentences else None

    description = "It has each method's rates up to the present period."
    return Check("complete", description, find_problem, repeats_upstream=True)


def serious_check(
    name: str, description: str, fault: Callable[[InputSnapshot, list[Row]], str]
) -> Check:
    """Return a check made of a function that says what is wrong with the rows, or says nothing."""

    def find_problem(inputs: BuildInputs, rows: list[Row]) -> Problem | None:
        cause = fault(inputs.snapshot, rows)
        return Problem(cause) if cause else None

    return Check(name, description, find_problem)


def agrees_with_upstream(upstream: Sequence[TableSpec]) -> Check:
    """Return the check that ties a table to the stored tables whose figures it works out again."""

    def find_problem(inputs: BuildInputs, _: list[Row]) -> Problem | None:
        for spec in upstream:
            if spec.name not in inputs.stored_rows_agree:
                inputs.stored_rows_agree[spec.name] = _stored_rows_agree(inputs, spec)
        differing = [spec.name for spec in upstream if not inputs.stored_rows_agree[spec.name]]
        if not differing:
            return None
        cause = f"It rests on other figures than are stored in {', '.join(differing)}."
        return Problem(f"{cause} Run a whole refresh.", serious=False)

    names = ", ".join(spec.name for spec in upstream)
    description = f"The figures that it works out again are those stored in {names}."
    return Check("agrees_with_upstream", description, find_problem)


def _stored_rows_agree(inputs: BuildInputs, spec: TableSpec) -> bool:
    table = staging.latest_rows(inputs.workspace, spec.name)
    if table is None:
        return False
    columns = table.to_pydict()
    if spec.cadence:
        columns = _within_window(inputs, columns, period_column=spec.schema.columns[0].name)
    rows = list(spec.rows(inputs))
    return all(
        _same_values(columns.get(column.name, []), [row[column.name] for row in rows])
        for column in spec.schema.columns
        if column.name != "as_of"
    )


def _within_window(
    inputs: BuildInputs, columns: dict[str, list[object]], period_column: str
) -> dict[str, list[object]]:
    periods = columns[period_column]
    outside = {period for period in set(periods) if str(period) not in inputs.window}
    if not outside:
        return columns
    return {
        name: [value for value, p in zip(values, periods, strict=True) if p not in outside]
        for name, values in columns.items()
    }


def _same_values(stored: list[object], computed: list[object]) -> bool:
    if stored == computed:
        return True
    return len(stored) == len(computed) and all(map(_same_value, stored, computed))


def _same_value(stored: object, computed: object) -> bool:
    # Cases that are run as a batch may differ in the last bit from those run one by one.
    if isinstance(stored, float) and isinstance(computed, float):
        return math.isclose(stored, computed, rel_tol=1e-12, abs_tol=1e-12)
    return stored == computed
