"""The command that runs everything on sample data."""

import os
from pathlib import Path

import typer

from feedin.cli.calls import call_workspace, typed_home
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def demo(
    context: typer.Context, home: HomeOption = None, output_format: FormatOption = Format.table
) -> None:
    """Try feedin on generated sample data, offline, in the folder ./demo-workspace."""
    default_folder = Path(os.environ.get("FEEDIN_HOME") or "demo-workspace")
    folder = typed_home(context, home) or default_folder
    call_workspace(context, folder, lambda workspace: workspace.demo(), output_format)
