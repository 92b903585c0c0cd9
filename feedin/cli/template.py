"""The command that writes a blank sheet of a series."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import HomeOption


def template(
    context: typer.Context,
    series: Annotated[str, typer.Argument(help="Such as cida_steel.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="xlsx or csv. Default: SERIES.xlsx here.")
    ] = None,
    first: Annotated[
        str, typer.Option("--from", metavar="YYYY-MM", help="First month.")
    ] = "2018-01",
    home: HomeOption = None,
) -> None:
    """Write a sheet to fill in by hand, for a series that cannot be downloaded."""
    call_workspace(context, home, lambda workspace: workspace.template(series, out, first=first))
