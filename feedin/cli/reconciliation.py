"""The command that checks feedin against published figures."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def reconcile(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="List the matches too.")] = False,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Check feedin's figures against those that regulators have published.

    It fails if any difference is not explained.
    """
    call_workspace(
        context, home, lambda workspace: workspace.reconcile(everything=everything), output_format
    )
