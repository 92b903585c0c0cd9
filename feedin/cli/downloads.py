"""The command that downloads series."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def fetch(
    context: typer.Context,
    series: Annotated[
        list[str] | None, typer.Argument(help="Default: all that can be downloaded.")
    ] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Download series from their publishers, and store what is new."""
    call_workspace(context, home, lambda workspace: workspace.fetch(*(series or ())), output_format)
