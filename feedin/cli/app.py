"""The `feedin` program: registers the commands, and turns expected failures into messages."""

import atexit
import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from feedin.cli.contents import COMMANDS
from feedin.cli.help import CommandHelp, MainHelp
from feedin.cli.options import HomeOption
from feedin.cli.output import print_message
from feedin.errors import FeedinError
from feedin.version import VERSION

# SQLite, DuckDB and Arrow each report a full disk in their own words, and not as an OSError.
_FULL_DISK = re.compile("No space left|disk is full|disk I/O error|File too large|quota")
_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000

app = typer.Typer(
    cls=MainHelp,
    help="Renewable feed-in tariffs from published index series.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in COMMANDS:
    app.command(command.name, cls=CommandHelp)(command.function)


def _print_version(is_set: bool) -> None:
    if is_set:
        print(VERSION)
        raise typer.Exit


@app.callback()
def _before_command(
    context: typer.Context,
    home: HomeOption = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    context.obj = home


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, by default that of `sys.argv`, and exit with its status."""
    _configure_process()
    try:
        app(args=arguments, prog_name="feedin")
    except FeedinError as error:
        print_message(f"Error: {error}")
        sys.exit(1)
    except Exception as error:
        if _FULL_DISK.search(str(error)):
            remedy = "Free some disk space"
        elif isinstance(error, OSError):
            remedy = "Mend that"
        else:
            raise
        cause = str(error).splitlines()[0]
        print_message(f"Error: {cause}. {remedy} and retry; nothing stored is lost.")
        sys.exit(1)


def _configure_process() -> None:
    # Imports and tables make many objects that live on; the collector need not rescan them.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    for stream in (sys.stdout, sys.stderr):
        # Windows would write a redirected result in its legacy code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
