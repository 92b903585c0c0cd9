"""Commands that review the files received, and decide about them."""

import re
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
    Reason,
    Sheet,
    Where,
    Year,
    ask,
)

Which = Annotated[
    str, typer.Argument(metavar="DELIVERY", help="Its number, series or snapshot hash.")
]


def deliveries(
    context: typer.Context,
    number: Annotated[int | None, typer.Argument(help="Show this one's findings.")] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """List every file received, or what validation found in one."""
    ask(context, home, lambda workspace: workspace.deliveries(number), form)


def accept(context: typer.Context, which: Which, reason: Reason, home: Home = None) -> None:
    """Let a quarantined file through, with a recorded reason."""
    ask(context, home, lambda workspace: workspace.accept(which, reason))


def withdraw(
    context: typer.Context,
    which: Annotated[
        str,
        typer.Argument(
            metavar="DELIVERY|PUBLICATION", help="A number, series or hash; or such as 2026Q3-r1."
        ),
    ],
    reason: Reason,
    home: Home = None,
) -> None:
    """Withdraw a wrongly ingested file, or a publication made in error. Its history stays."""
    if re.fullmatch(r"\d{4}(?:[- ]?q\d(?:-r\d+)?|-r\d+)", which.strip().lower()):
        ask(context, home, lambda workspace: workspace.withdraw_publication(which, reason))
    else:
        ask(context, home, lambda workspace: workspace.withdraw_delivery(which, reason))


def reread(
    context: typer.Context,
    which: Annotated[
        list[str] | None,
        typer.Argument(metavar="DELIVERY", help="Default: all that read differently today."),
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
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Read stored files again with today's reader. Each new reading replaces the old one."""
    ask(
        context,
        home,
        lambda workspace: workspace.reread(
            which or (),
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
