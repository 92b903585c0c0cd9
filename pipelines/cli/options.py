"""Options that several commands share."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from feedin import periods
from feedin.errors import FeedinError
from feedin.store.workspace import MARKER, Workspace, default_home

if TYPE_CHECKING:
    from feedin.results.basis import Basis


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


Home = Annotated[
    Path | None,
    typer.Option(
        "--home", metavar="DIR", help="The workspace. Default: FEEDIN_HOME, or ./workspace."
    ),
]
FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to print the result.")
]
AsOf = Annotated[
    str | None, typer.Option("--as-of", metavar="DATE", help="Use only what was known on this day.")
]
Sheet = Annotated[
    str | None, typer.Option("--sheet", help="A workbook's sheet, by name or number.")
]
DateOrder = Annotated[
    str | None, typer.Option("--date-order", help="dmy, mdy or ymd, where the dates cannot tell.")
]
DecimalMark = Annotated[
    str | None, typer.Option("--decimal", help="point or comma, where the numbers cannot tell.")
]
PeriodArgument = Annotated[
    str, typer.Argument(metavar="PERIOD", help="A quarter such as 2026Q3, or a year.")
]
Reason = Annotated[str, typer.Option("--reason", help="Why. It is kept with the decision.")]


def home_of(context: typer.Context, home: Path | None) -> Path:
    """--home may stand before or after the command."""
    return home or context.obj or default_home()


def open_workspace(context: typer.Context, home: Path | None) -> Workspace:
    return Workspace.open(home_of(context, home))


def basis_if_any(folder: Path, day: date, *, quiet: bool = False) -> "Basis":
    from feedin.results.basis import Basis

    if (folder / MARKER).exists():
        return Basis.load(Workspace.open(folder), day)
    if not quiet:
        typer.echo(f"There is no workspace at {folder}, so no index series are used.", err=True)
    return Basis.without_series(day, folder)


def day_or_today(text: str | None) -> date:
    day = periods.parse_day(text) if text else periods.today()
    if day > periods.today():
        raise FeedinError(f"{day} is in the future. Give today or earlier.")
    return day
