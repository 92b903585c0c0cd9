"""An index series, as it was known on a day."""

from typing import TYPE_CHECKING

from feedin.api.answer import Answer
from feedin.api.arguments import Day, any_day
from feedin.api.handle import WorkspaceHandle
from feedin.inputs.series import COLUMNS, series_rows
from feedin.reports.caveats import SAMPLE_NOTICE
from feedin.store.workspace import WorkspaceFolder

if TYPE_CHECKING:
    import pandas as pd


def series(workspace: WorkspaceHandle, name: str, as_of: Day = None) -> "pd.DataFrame":
    """Return an index series as a DataFrame. It needs no refresh.

    Args:
        name: The series, such as "usd_lkr", or "ccpi" for the chain-linked price index.
        as_of: Give the values that were known on this day. By default, today.

    Returns:
        The columns `period`, `value` and `known_on`. `attrs["sample"]` marks sample data.

    Raises:
        FeedinError: If the series is unknown.

    Example:
        >>> rupees_per_dollar = workspace.series("usd_lkr").set_index("period")["value"]
        >>> float(rupees_per_dollar["2023-01-01"])
        220.0
    """
    # Text may have a time after the day, as a pandas timestamp's does.
    day = str(as_of)[: len("YYYY-MM-DD")] if as_of else None
    frame = observations(workspace, name, as_of=day).frame
    frame.attrs = {"sample": WorkspaceFolder.open(workspace.path).sample}
    return frame.astype({"period": "datetime64[us]", "known_on": "datetime64[us]"})


def observations(
    workspace: WorkspaceHandle, name: str, *, as_of: Day = None, monthly: bool = False
) -> Answer:
    """Return an index series as `feedin series` prints it. It needs no refresh.

    Args:
        name: The series, such as "usd_lkr", or "ccpi" for the chain-linked price index.
        as_of: Give the values that were known on this day. By default, today.
        monthly: Give the mean of each whole month, in place of daily or weekly values.

    Returns:
        A row for each period, oldest first.

    Raises:
        FeedinError: If the series is unknown.

    Example:
        >>> newest = workspace.observations("usd_lkr", monthly=True)[-1]
        >>> str(newest["period"]), newest["value"]
        ('2023-12-01', 220.0)
    """
    folder = workspace.open()
    day = any_day(as_of)
    rows = series_rows(folder, name.lower(), day, monthly=monthly)
    notes = []
    if not rows:
        notes.append(f"Nothing was known of {name} on {day}.")
    if folder.sample:
        notes.append(SAMPLE_NOTICE)
    return Answer(rows, () if rows else COLUMNS, notes=notes)
