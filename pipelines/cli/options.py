"""Options that several commands share."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from feedin import periods
from feedin.store.workspace import Workspace, default_home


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
Reason = Annotated[str, typer.Option("--reason", help="Why. It is kept with the decision.")]


def home_of(context: typer.Context, home: Path | None) -> Path:
    """--home may stand before or after the command."""
    return home or context.obj or default_home()


def open_workspace(context: typer.Context, home: Path | None) -> Workspace:
    return Workspace.open(home_of(context, home))


def day_or_today(text: str | None) -> date:
    return periods.parse_day(text) if text else periods.today()
