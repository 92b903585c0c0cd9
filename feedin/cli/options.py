"""Options and arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.output import Format

HomeOption = Annotated[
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
    list[str] | None,
    typer.Option("--where", metavar="COLUMN=VALUE", help="Keep only rows with this value."),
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
Revisions = Annotated[
    list[str] | None,
    typer.Option(
        "--publication",
        metavar="NAME",
        help="Use this revision, such as 2024Q1-r1.",
    ),
]
Published = Annotated[
    bool, typer.Option("--published", help="As sealed by `publish`, not from today's data.")
]
MethodName = Annotated[str, typer.Argument(metavar="METHOD", help="Such as rooftop.")]
ParamsFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A TOML file with an [inputs] table.")
]
Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set or override one input.")
]
