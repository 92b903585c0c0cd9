"""The command that checks publications."""

from pathlib import Path
from typing import Annotated

import typer

import feedin
from feedin.cli import output
from feedin.cli.calls import call_workspace
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def verify(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(help="A bundle. Default: the workspace's publications.")
    ] = None,
    fingerprint: Annotated[
        str | None, typer.Option(help="Check the publication that a notice quotes.")
    ] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Check that publications are unaltered, and that their calculations give their rates.

    It also checks the workspace's ledger and stored files, and says where today's version of
    feedin would compute a publication differently.
    """
    if file:
        output.run_and_print(
            lambda _progress: feedin.verify_bundle(file, fingerprint), output_format
        )
    else:
        call_workspace(
            context, home, lambda workspace: workspace.verify(fingerprint), output_format
        )
