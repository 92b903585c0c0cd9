"""Commands that run the pipeline."""

import gc
import os
from pathlib import Path
from typing import Annotated

import typer

from feedin.cli import output
from feedin.cli.options import (
    AsOf,
    Format,
    FormatOption,
    Home,
    ask,
    home_of,
)


def demo(context: typer.Context, home: Home = None, form: FormatOption = Format.table) -> None:
    """Run the whole pipeline on the built-in sample, offline, in ./demo-workspace."""
    folder = home or context.obj or Path(os.environ.get("FEEDIN_HOME") or "demo-workspace")
    ask(context, folder, lambda workspace: workspace.demo(), form)


def refresh(
    context: typer.Context,
    first: Annotated[
        str | None, typer.Option("--from", metavar="QUARTER", help="Default: the first possible.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="QUARTER", help="Default: the last possible.")
    ] = None,
    as_of: AsOf = None,
    offline: Annotated[bool, typer.Option("--offline", help="Download nothing.")] = False,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Fetch, take the inbox, recompute and rebuild the warehouse, as a Dagster run."""
    # Nearly all that a refresh makes is in use until it exits, so looking for garbage is waste.
    gc.disable()
    ask(
        context,
        home,
        lambda workspace: workspace.refresh(first, last, as_of=as_of, offline=offline),
        form,
    )


def ui(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port on 127.0.0.1.")] = 3000,
    offline: Annotated[bool, typer.Option("--offline", help="Never download.")] = False,
    home: Home = None,
) -> None:
    """Start the Dagster UI and daemon, on the same run history as the command line."""
    from pipelines.server import serve

    raise typer.Exit(serve(home_of(context, home), port, output.say, offline=offline))


def send_test_alert(
    context: typer.Context, home: Home = None, form: FormatOption = Format.table
) -> None:
    """Send a test alert to every address, and say which took it."""
    ask(context, home, lambda workspace: workspace.test_alert(), form)
