"""The `feedin` command."""

import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from feedin.errors import FeedinError
from feedin.version import VERSION
from pipelines.cli import (
    auditing,
    calculating,
    deciding,
    ingesting,
    plants,
    publishing,
    querying,
    reporting,
    running,
    sweeping,
)
from pipelines.cli.options import Home
from pipelines.cli.output import say

app = typer.Typer(
    help="Renewable feed-in tariffs from published index series. Start with `feedin demo`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)

for panel, commands in {
    "Run": (running.demo, running.refresh, running.ui),
    "Bring data in": (
        ingesting.fetch,
        ingesting.ingest,
        ingesting.template,
        deciding.deliveries,
        deciding.accept,
        deciding.withdraw,
    ),
    "Look": (querying.status, querying.series, querying.show, querying.sql, calculating.parameters),
    "Calculate": (
        calculating.calc,
        sweeping.sweep,
        sweeping.outlook,
        auditing.contracts,
        auditing.reconcile,
    ),
    "Check and hand over": (reporting.explain, reporting.export, reporting.report),
    "Publish": (publishing.publish, publishing.verify, publishing.diff),
    "Plant designs": (plants.compare, plants.energy_yield, plants.grid_check),
}.items():
    for command in commands:
        app.command("yield" if command is plants.energy_yield else None, rich_help_panel=panel)(
            command
        )


def _print_version(wanted: bool) -> None:
    if wanted:
        print(VERSION)
        raise typer.Exit


@app.callback()
def _before_command(
    context: typer.Context,
    home: Home = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    context.obj = home


def main(arguments: Sequence[str] | None = None) -> None:
    # Imports and tables make many objects that live on; the collector need not rescan them.
    gc.set_threshold(50_000)
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    for stream in (sys.stdout, sys.stderr):
        # Windows would write a redirected result in its legacy code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(args=arguments, prog_name="feedin")
    except FeedinError as error:
        say(f"Error: {error}")
        sys.exit(1)
    except Exception as error:
        # SQLite, DuckDB and Arrow each report a full disk in their own way.
        full = re.search(
            "No space left|disk is full|disk I/O error|File too large|quota", str(error)
        )
        if not (full or isinstance(error, OSError)):
            raise
        remedy = "Free some disk space" if full else "Mend that"
        say(f"Error: {str(error).splitlines()[0]}. {remedy} and retry; nothing stored is lost.")
        sys.exit(1)
