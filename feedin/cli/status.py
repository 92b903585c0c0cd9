"""The command that reports the state of a workspace."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def status(
    context: typer.Context,
    period: Annotated[
        str | None,
        typer.Option(
            "--for", metavar="PERIOD", help="Show whether this period's inputs have arrived."
        ),
    ] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show how far each series reaches, what needs attention, and the latest rates."""
    call_workspace(context, home, lambda workspace: workspace.status(period), output_format)
