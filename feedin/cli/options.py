"""Options that several commands share."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import feedin
from feedin.cli.output import Format as Format
from feedin.cli.output import answer, say
from feedin.store.workspace import default_home

Home = Annotated[
    Path | None,
    typer.Option(
        "--home", metavar="DIR", help="The workspace. Default: FEEDIN_HOME, or ./workspace."
    ),
]
FormatOption = Annotated[
    Format,
    typer.Option(
        "--format", metavar="table|json|csv", case_sensitive=False, help="How to print the result."
    ),
]
AsOf = Annotated[
    str | None, typer.Option("--as-of", metavar="DATE", help="Use only what was known on this day.")
]
Sheet = Annotated[
    str | None, typer.Option("--sheet", help="A workbook's sheet, by name or number.")
]
Pick = Annotated[
    str | None,
    typer.Option("--pick", metavar="LABEL", help="The heading of the column or row to read."),
]
Where = Annotated[
    list[str] | None, typer.Option("--where", metavar="COLUMN=VALUE", help="Keep only such rows.")
]
DateColumn = Annotated[
    str | None,
    typer.Option(
        "--date-column", metavar="LABEL", help="Which of several columns holds the dates."
    ),
]
Frequency = Annotated[
    str | None,
    typer.Option("--frequency", help="monthly, weekly or daily, where the dates cannot tell."),
]
DateOrder = Annotated[
    str | None,
    typer.Option(
        "--date-order", metavar="ORDER", help="dmy, mdy or ymd, where the dates cannot tell."
    ),
]
DecimalMark = Annotated[
    str | None,
    typer.Option(
        "--decimal", metavar="MARK", help="point or comma, where the numbers cannot tell."
    ),
]
Dates = Annotated[
    str | None,
    typer.Option(
        "--dates",
        metavar="HOW",
        help="kept, swapped or day-is-year, where a spreadsheet altered them.",
    ),
]
Year = Annotated[int | None, typer.Option("--year", help="The year of months that have none.")]
Hidden = Annotated[
    str | None,
    typer.Option(
        "--hidden", metavar="HOW", help="read or skip a workbook's hidden rows and columns."
    ),
]
PeriodArgument = Annotated[
    str,
    typer.Argument(
        metavar="PERIOD", help="A quarter such as 2026Q3, a year, or a revision: 2026Q3-r1."
    ),
]
Reason = Annotated[str, typer.Option("--reason", help="Why. It is kept with the decision.")]


def home_of(context: typer.Context, home: Path | None) -> Path:
    """--home may stand before or after the command."""
    return home or context.obj or default_home()


def ask(
    context: typer.Context,
    home: Path | None,
    call: Callable[[feedin.Workspace], feedin.Answer],
    form: Format = Format.table,
) -> None:
    """Makes one call to the public interface, and prints its answer."""
    opened = partial(feedin.open_workspace, home_of(context, home), create=True, notify=say)
    answer(lambda progress: call(opened(progress=progress)), form, home or context.obj)
