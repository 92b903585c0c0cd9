"""The command that looks up the rate on offer."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def rate(
    context: typer.Context,
    technology: Annotated[str, typer.Option(help="Such as rooftop_solar or wind.")],
    kw: Annotated[
        float | None, typer.Option(help="The plant's size in kW. Default: every band.")
    ] = None,
    on: Annotated[
        str | None, typer.Option(metavar="DAY", help="The day of signing. Default: today.")
    ] = None,
    option: Annotated[str | None, typer.Option(help="Such as variable. Default: all.")] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Look up the rate on offer to a new plant, with its source. It needs no data."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.rate(technology, kw, on, option=option),
        output_format,
    )
