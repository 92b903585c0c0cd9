"""Commands that hold feedin's figures against the outside: publications and signed agreements."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.options import (
    AsOf,
    DateOrder,
    DecimalMark,
    Format,
    FormatOption,
    Home,
    Sheet,
    ask,
)

Revisions = Annotated[
    list[str] | None,
    typer.Option(
        "--publication",
        metavar="NAME",
        help="Use this revision, such as 2024Q1-r1.",
    ),
]


def rate(
    context: typer.Context,
    technology: Annotated[str, typer.Option(help="Such as rooftop_solar or wind.")],
    kw: Annotated[float | None, typer.Option(help="The plant's size. Default: every band.")] = None,
    on: Annotated[
        str | None, typer.Option(metavar="DAY", help="Of signing. Default: today.")
    ] = None,
    option: Annotated[str | None, typer.Option(help="Such as variable. Default: all.")] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """The rate on offer to a plant, with its source. Needs no workspace."""
    ask(context, home, lambda workspace: workspace.rate(technology, kw, on, option=option), form)


def reconcile(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="List the matches too.")] = False,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Set every published figure beside ours. Fails on a difference that is not explained."""
    ask(context, home, lambda workspace: workspace.reconcile(everything=everything), form)


def contracts(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A table of signed agreements.")],
    month: Annotated[
        str | None,
        typer.Option("--month", "--from", metavar="YYYY-MM", help="Default: this month."),
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="YYYY-MM", help="List each month up to this one.")
    ] = None,
    revisions: Revisions = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """The rate in force under each signed agreement, month by month."""
    ask(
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
        form,
    )


def payments(
    context: typer.Context,
    register: Annotated[Path, typer.Argument(help="A table of signed agreements.")],
    readings: Annotated[
        Path, typer.Argument(help="id, month, kwh; and hours, availability, paid.")
    ],
    paid_as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Take as paid what was due on this day's data."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write statements, as a workbook.")
    ] = None,
    revisions: Revisions = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Turn meter readings into amounts due, and arrears."""
    ask(
        context,
        home,
        lambda workspace: workspace.payments(
            register,
            readings,
            paid_as_of=paid_as_of,
            out=out,
            publications=revisions or (),
            as_of=as_of,
            date_order=date_order,
            decimal=decimal,
            sheet=sheet,
        ),
        form,
    )
