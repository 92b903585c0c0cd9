"""Commands that bring data in."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.options import (
    DateColumn,
    DateOrder,
    Dates,
    DecimalMark,
    Format,
    FormatOption,
    Frequency,
    Hidden,
    Home,
    Pick,
    Sheet,
    Where,
    Year,
    ask,
)


def ingest(
    context: typer.Context,
    source: Annotated[
        str,
        typer.Argument(metavar="SERIES|DIR|FILE", help="A series; or a folder or file to search."),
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
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Validate and store a file, or each file in a folder that is named after a series."""
    ask(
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
        form,
    )


def fetch(
    context: typer.Context,
    series: Annotated[
        list[str] | None, typer.Argument(help="Default: all that have a route.")
    ] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Download series from their publishers, and ingest what is new."""
    ask(context, home, lambda workspace: workspace.fetch(*series or ()), form)


def template(
    context: typer.Context,
    series: Annotated[str, typer.Argument(help="Such as cida_steel.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="xlsx or csv. Default: SERIES.xlsx here.")
    ] = None,
    first: Annotated[
        str, typer.Option("--from", metavar="YYYY-MM", help="First month.")
    ] = "2018-01",
    home: Home = None,
) -> None:
    """Write a sheet to fill in, for a series that cannot be downloaded."""
    ask(context, home, lambda workspace: workspace.template(series, out, first=first))
