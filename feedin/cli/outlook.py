"""The command that estimates the range of coming tariffs."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, FormatOption, HomeOption
from feedin.cli.output import Format


def outlook(
    context: typer.Context,
    back_test: Annotated[
        bool, typer.Option("--back-test", help="Count how often past ranges held.")
    ] = False,
    stress: Annotated[
        list[int] | None,
        typer.Option(metavar="YEAR", min=1900, max=2100, help="Replay this year too."),
    ] = None,
    as_of: AsOf = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Estimate the range of the rooftop tariff in the next four quarters."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.outlook(back_test=back_test, stress=stress or (), as_of=as_of),
        output_format,
    )
