"""The command that lists the methods' parameters."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def parameters(
    context: typer.Context,
    name: Annotated[str | None, typer.Argument(metavar="METHOD", help="Default: all.")] = None,
    on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="List those in force on this day. Default: today."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a sheet to edit.")] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """List the methods' parameters, each with its date, status and source."""
    call_workspace(
        context, home, lambda workspace: workspace.parameters(name, on, out=out), output_format
    )
