"""The command that drafts the decision paper."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, HomeOption, PeriodArgument


def paper(
    context: typer.Context,
    period: PeriodArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: decision-PERIOD.docx.")
    ] = None,
    template: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Default: the workspace's templates/paper.docx."),
    ] = None,
    as_of: AsOf = None,
    home: HomeOption = None,
) -> None:
    """Draft the decision paper for a period's rates, in Word."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.paper(period, out, template=template, as_of=as_of),
    )
