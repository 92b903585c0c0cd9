"""Opens the workspace that a command names, makes the command's call, and prints the answer."""

from collections.abc import Callable
from pathlib import Path

import typer

import feedin
from feedin.cli.output import Format, print_message, run_and_print
from feedin.progress import Progress
from feedin.store.workspace import default_home


def typed_home(context: typer.Context, home: Path | None) -> Path | None:
    """Return the value of --home, which may stand after the command or before it, or else None."""
    home_before_command: Path | None = context.obj
    return home or home_before_command


def chosen_home(context: typer.Context, home: Path | None) -> Path:
    """Return the workspace's folder: that of --home, or else FEEDIN_HOME, or else ./workspace."""
    return typed_home(context, home) or default_home()


def call_workspace(
    context: typer.Context,
    home: Path | None,
    call: Callable[[feedin.Workspace], feedin.Answer],
    output_format: Format = Format.table,
) -> None:
    """Make one call on the workspace, which need not exist yet, and print its answer."""

    def open_and_call(progress: Progress) -> feedin.Answer:
        workspace = feedin.open_workspace(
            chosen_home(context, home), create=True, progress=progress, notify=print_message
        )
        return call(workspace)

    run_and_print(open_and_call, output_format, typed_home(context, home))
