"""The command that lists the rates under signed agreements."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import (
    AsOf,
    DateOrder,
    DecimalMark,
    FormatOption,
    HomeOption,
    Revisions,
    Sheet,
)
from feedin.cli.output import Format


def contracts(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A table of signed agreements.")],
    month: Annotated[
        str | None,
        typer.Option(
            "--month",
            "--from",
            metavar="YYYY-MM",
            help="The month, or the first of several. Default: this month.",
        ),
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="YYYY-MM", help="List each month up to this one.")
    ] = None,
    revisions: Revisions = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    as_of: AsOf = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """List the rate in force under each signed agreement, month by month."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.contracts(
            file,
            month,
            last,
            publications=revisions or (),
            as_of=as_of,
            date_order=date_order,
            decimal=decimal,
            sheet=sheet,
        ),
        output_format,
    )
