"""Commands that list the files received, and record decisions about them."""

import re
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
    Reason,
    Sheet,
    Where,
    Year,
)
from feedin.cli.output import Format

DeliveryArgument = Annotated[
    str, typer.Argument(metavar="DELIVERY", help="Its number, series or snapshot hash.")
]


# A quarter, or a revision of a quarter or year. A bare year would be a delivery's number.
_PUBLICATION_NAME = re.compile(r"\d{4}(?:[- ]?q\d(?:-r\d+)?|-r\d+)")


def deliveries(
    context: typer.Context,
    number: Annotated[int | None, typer.Argument(help="Show this one's findings.")] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """List every file that has been received, or what validation found in one."""
    call_workspace(context, home, lambda workspace: workspace.deliveries(number), output_format)


def accept(
    context: typer.Context, name: DeliveryArgument, reason: Reason, home: HomeOption = None
) -> None:
    """Release a file from quarantine, when you know that its figures are right."""
    call_workspace(context, home, lambda workspace: workspace.accept(name, reason))


def withdraw(
    context: typer.Context,
    name: Annotated[
        str,
        typer.Argument(
            metavar="DELIVERY|PUBLICATION",
            help="A file's number, series or hash, or a revision such as 2026Q3-r1.",
        ),
    ],
    reason: Reason,
    home: HomeOption = None,
) -> None:
    """Withdraw a file or a publication that was a mistake. It stays in the history."""
    if _PUBLICATION_NAME.fullmatch(name.strip().lower()):
        call_workspace(
            context, home, lambda workspace: workspace.withdraw_publication(name, reason)
        )
    else:
        call_workspace(context, home, lambda workspace: workspace.withdraw_delivery(name, reason))


def reread(
    context: typer.Context,
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="DELIVERY",
            help="A number, series or hash. Default: all that read differently today.",
        ),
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
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Read stored files again, after an upgrade or with other options.

    The new values replace those that were read before.
    """
    call_workspace(
        context,
        home,
        lambda workspace: workspace.reread(
            names or (),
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
