"""The `feedin` command."""

import atexit
import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from feedin.cli.contents import CONTENTS, name_of
from feedin.cli.help import CommandHelp, MainHelp
from feedin.cli.options import Home
from feedin.cli.output import say
from feedin.errors import FeedinError
from feedin.version import VERSION

app = typer.Typer(
    cls=MainHelp,
    help="Renewable feed-in tariffs from published index series.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (command for commands in CONTENTS.values() for command in commands):
    app.command(name_of(command), cls=CommandHelp)(command)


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
    atexit.register(gc.freeze)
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
