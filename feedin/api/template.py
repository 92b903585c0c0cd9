"""Writes a blank sheet of a series, for a user to fill in."""

from pathlib import Path

from feedin import periods
from feedin.api.answer import Answer, notes_only
from feedin.api.arguments import File
from feedin.api.handle import WorkspaceHandle
from feedin.catalogue import Catalogue
from feedin.ingest.template import write_template


def template(
    workspace: WorkspaceHandle, series: str, out: File | None = None, *, first: str = "2018-01"
) -> Answer:
    """Write a sheet to fill in by hand, for a series that cannot be downloaded.

    Args:
        series: Such as "cida_steel".
        out: The .xlsx or .csv file to write. By default, SERIES.xlsx in the working folder.
        first: The sheet's first month. It runs to last month.

    Returns:
        No rows, and a note that names the file.

    Raises:
        FeedinError: If the series is unknown, or the file cannot be written.

    Example:
        >>> workspace.template("cida_steel", "steel.xlsx", first="2022-01").notes
        ["Wrote steel.xlsx. Fill it in, then ingest it or drop it in the workspace's inbox/."]
    """
    definition = Catalogue.load(workspace.path)[series.lower()]
    path = Path(out or f"{definition.name}.xlsx")
    last_month = periods.add_months(periods.today(), -1)
    write_template(definition, path, periods.parse_month(first), last_month)
    return notes_only(
        [f"Wrote {path}. Fill it in, then ingest it or drop it in the workspace's inbox/."]
    )
