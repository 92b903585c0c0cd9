"""The command that tries the alert addresses."""

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def send_test_alert(
    context: typer.Context, home: HomeOption = None, output_format: FormatOption = Format.table
) -> None:
    """Send a test alert to every alert address, and say which received it."""
    call_workspace(context, home, lambda workspace: workspace.test_alert(), output_format)
