"""The command that prints an index series."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, FormatOption, HomeOption
from feedin.cli.output import Format


def series(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help="A series, or ccpi for the chain-linked index.")],
    as_of: AsOf = None,
    monthly: Annotated[
        bool, typer.Option("--monthly", help="Whole-month means in place of days and steps.")
    ] = False,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Print an index series, as it is known today or was on an earlier day."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.observations(name, as_of=as_of, monthly=monthly),
        output_format,
    )
