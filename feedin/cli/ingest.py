"""The command for a user's own files of series."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import (
    DateColumn,
    DateOrder,
    Dates,
    DecimalMark,
    FormatOption,
    Frequency,
    Hidden,
    HomeOption,
    Pick,
    Sheet,
    Where,
    Year,
)
from feedin.cli.output import Format


def ingest(
    context: typer.Context,
    source: Annotated[
        str,
        typer.Argument(
            metavar="SERIES|DIR|FILE",
            help="A series' name, or a folder or file in which to find series.",
        ),
    ],
    file: Annotated[Path | None, typer.Argument(help="The file that holds SERIES.")] = None,
    known_on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="When the file was published. Default: today."),
    ] = None,
    pick: Pick = None,
    where: Where = None,
    sheet: Sheet = None,
    date_column: DateColumn = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    frequency: Frequency = None,
    dates: Dates = None,
    year: Year = None,
    hidden: Hidden = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be read and revised; store nothing.")
    ] = False,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Check and store your own file of a series, or a folder of such files.

    A file that fails the checks is quarantined, and changes no result.
    """
    call_workspace(
        context,
        home,
        lambda workspace: workspace.ingest(
            source,
            file,
            known_on=known_on,
            dry_run=dry_run,
            pick=pick,
            where=where,
            sheet=sheet,
            date_column=date_column,
            date_order=date_order,
            decimal=decimal,
            frequency=frequency,
            dates=dates,
            year=year,
            hidden=hidden,
        ),
        output_format,
    )
