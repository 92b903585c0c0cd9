"""The command that compares two sets of rates."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, FormatOption, HomeOption, PeriodArgument
from feedin.cli.output import Format


def diff(
    context: typer.Context,
    period: PeriodArgument,
    other: Annotated[
        str | None,
        typer.Argument(
            help="A second period. Leave out to compare a publication with today's data."
        ),
    ] = None,
    as_of: AsOf = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Compare the rates of two periods, and show how much each input moved them."""
    call_workspace(
        context, home, lambda workspace: workspace.diff(period, other, as_of=as_of), output_format
    )
