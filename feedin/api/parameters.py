"""The parameters of the tariff methods, with their dates and sources."""

from feedin.api.answer import Answer
from feedin.api.arguments import Day, File, any_day
from feedin.api.handle import WorkspaceHandle
from feedin.api.output_files import write_output
from feedin.bundled import bundled
from feedin.reports.display import DisplayTable
from feedin.reports.workbook.parameters import parameter_rows, write_parameters


def parameters(
    workspace: WorkspaceHandle,
    method: str | None = None,
    on: Day = None,
    *,
    out: File | None = None,
) -> Answer:
    """List the parameters in force on a day: those shipped, and the workspace's own in data/.

    Args:
        method: Only this method's, such as "rooftop". By default, every method's.
        on: The day, which may be in the future. By default, today.
        out: Write them to this .xlsx sheet, to edit and then give to `what_if` or put in data/.

    Returns:
        A row for each value, with its unit, start date, status, file and source.

    Raises:
        FeedinError: If the method is unknown, or a parameter file is faulty.

    Example:
        >>> rows = workspace.parameters("rooftop", on="2023-07-01")
        >>> [row["value"] for row in rows if row["name"] == "debt_share"]
        [0.6]
    """
    snapshot = workspace.snapshot_without_series()
    day = any_day(on)
    rows = list(parameter_rows(snapshot, day, method.lower() if method else None))
    if out:
        wrote = write_output(out, (".xlsx",), write_parameters(rows, day))
        note = f"{wrote} Edit it, then give it to --params or put it in data/."
        return Answer(rows, notes=[note], shown=[])
    columns: tuple[str, ...] = ("name", "scope", "value", "unit", "start", "status")
    if not method:
        columns = ("method", *columns)
    note = f"In force on {day}; --format csv adds each source. Shipped files: {bundled('data')}"
    shown = [DisplayTable(rows, columns, in_unit=["value"])]
    return Answer(rows, (*columns, "file", "source"), notes=[note], shown=shown)
