"""Commands that write a workbook or a web page to hand over."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, HomeOption, PeriodArgument, Published


def export(
    context: typer.Context,
    period: PeriodArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: tariffs-PERIOD.xlsx.")
    ] = None,
    published: Published = False,
    as_of: AsOf = None,
    home: HomeOption = None,
) -> None:
    """Write a period's tariffs as an Excel workbook, with live formulas."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.export(period, out, published=published, as_of=as_of),
    )


def report(
    context: typer.Context,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path(
        "report.html"
    ),
    home: HomeOption = None,
) -> None:
    """Write one web page of the rates, their history, the series and the data's quality."""
    call_workspace(context, home, lambda workspace: workspace.report(out))
