"""The command that lists what figures rest on."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, FormatOption, HomeOption
from feedin.cli.output import Format


def caveats(
    context: typer.Context,
    period: Annotated[
        str | None, typer.Argument(metavar="PERIOD|TABLE", help="Default: all the computed tables.")
    ] = None,
    as_of: AsOf = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """List what the figures rest on: assumptions, stand-in series, provisional months."""
    call_workspace(
        context, home, lambda workspace: workspace.caveats(period, as_of=as_of), output_format
    )
