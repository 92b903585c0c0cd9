"""What figures rest on: assumed parameters, stand-in series, provisional months and warnings."""

from feedin.api.answer import Answer
from feedin.api.arguments import Day
from feedin.api.handle import WorkspaceHandle
from feedin.api.named_periods import find_period_rates
from feedin.errors import FeedinError
from feedin.reports import caveat_lists
from feedin.reports.caveats import SAMPLE_NOTICE
from feedin.store import freshness
from feedin.store.schema import tables


def caveats(
    workspace: WorkspaceHandle, period: str | int | None = None, *, as_of: Day = None
) -> Answer:
    """List the assumed parameters, stand-ins, provisional months and warnings behind figures.

    Args:
        period: A quarter, a year, a published revision, or the name of a warehouse table. By
            default, all the computed tables.
        as_of: With a quarter or year, use only what was known on this day. By default, today.

    Returns:
        A row for each caveat, with its kind.

    Raises:
        FeedinError: If the period lacks its data, or `as_of` is given without one.

    Example:
        >>> "ccpi for cida_concrete" in [row["caveat"] for row in workspace.caveats("2023Q3")]
        True
    """
    folder = workspace.open()
    if table := tables().get(str(period).lower()):
        rows = caveat_lists.of_table(folder, table)
        note = freshness.out_of_date_notice(folder)
    elif period is not None:
        period_rates, note = find_period_rates(workspace, str(period), as_of, published=False)
        rows = caveat_lists.of_period(period_rates)
    elif as_of:
        raise FeedinError("--as-of goes with a period, such as 2026Q3.")
    else:
        rows = caveat_lists.of_warehouse(folder, workspace.snapshot())
        note = freshness.out_of_date_notice(folder)
    notes = [note]
    if folder.sample:
        notes.append(SAMPLE_NOTICE)
    return Answer(rows, caveat_lists.COLUMNS, notes=notes, shown=caveat_lists.shown(rows))
