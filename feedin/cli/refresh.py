"""The command that brings the warehouse up to date."""

import gc
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import (
    AsOf,
    FormatOption,
    HomeOption,
)
from feedin.cli.output import Format


def refresh(
    context: typer.Context,
    first: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="QUARTER",
            help="The first quarter to recompute. Default: the earliest.",
        ),
    ] = None,
    last: Annotated[
        str | None,
        typer.Option(
            "--to", metavar="QUARTER", help="The last quarter to recompute. Default: the latest."
        ),
    ] = None,
    as_of: AsOf = None,
    offline: Annotated[bool, typer.Option("--offline", help="Download nothing.")] = False,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Bring everything up to date: download the series and recompute the tariffs.

    It also ingests any files in the workspace's inbox/.
    """
    # Nearly all that a refresh makes is in use until it exits, so looking for garbage is waste.
    gc.disable()
    call_workspace(
        context,
        home,
        lambda workspace: workspace.refresh(first, last, as_of=as_of, offline=offline),
        output_format,
    )
