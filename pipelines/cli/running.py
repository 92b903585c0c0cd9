"""Commands that run the pipeline."""

import os
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from feedin import periods
from feedin.errors import FeedinError
from feedin.store.workspace import MARKER, Workspace
from pipelines.cli import output
from pipelines.cli.ingesting import say_findings
from pipelines.cli.options import (
    AsOf,
    Format,
    FormatOption,
    Home,
    day_or_today,
    home_of,
    open_workspace,
)
from pipelines.cli.querying import print_latest_tariffs


def demo(context: typer.Context, home: Home = None, form: FormatOption = Format.table) -> None:
    """Run the whole pipeline on the built-in sample, offline, in ./demo-workspace."""
    from feedin.catalogue import Catalogue
    from feedin.ingest import intake, sample

    folder = home or context.obj or Path(os.environ.get("FEEDIN_HOME") or "demo-workspace")
    workspace = Workspace.create(folder, sample=True)
    catalogue = Catalogue.load(workspace.home)
    with output.progress() as progress:
        progress("Generating the sample and loading Great Expectations")
        intake.take(
            workspace, catalogue, sample.sample_offers(catalogue, periods.today()), progress
        )
    _refresh(workspace, periods.today(), periods.Window(), form, offline=True)
    output.say(f"Next: `feedin status --home {folder}` or `feedin ui --home {folder}`.")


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
    """Fetch, take the inbox, recompute and rebuild the warehouse, as Dagster runs."""
    window, day = periods.Window.between(first, last), day_or_today(as_of)
    folder = home_of(context, home)
    # A refresh that downloads needs nothing to start from.
    workspace = (
        Workspace.open(folder)
        if offline or (folder / MARKER).exists()
        else Workspace.create(folder)
    )
    _refresh(workspace, day, window, form, offline=offline)


def _refresh(
    workspace: Workspace, as_of: date, window: periods.Window, form: Format, *, offline: bool
) -> None:
    with output.progress() as progress:
        progress("Loading Dagster")
        from pipelines.refresh import refresh as run

        outcome = run(workspace, as_of, window, progress, offline=offline)
    say_findings(outcome.receipts)
    for note in outcome.notes:
        output.say(f"Note: {note}")
    if outcome.errors:
        raise FeedinError("\n".join(outcome.errors))
    print_latest_tariffs(workspace, form)


def ui(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port on 127.0.0.1.")] = 3000,
    offline: Annotated[bool, typer.Option("--offline", help="Never download.")] = False,
    home: Home = None,
) -> None:
    """Start the Dagster UI and daemon, on the same run history as the command line."""
    from pipelines.server import serve

    workspace = open_workspace(context, home)
    raise typer.Exit(serve(workspace, port, output.say, offline=offline))
