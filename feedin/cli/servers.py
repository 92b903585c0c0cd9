"""Commands that serve pages to a browser. They have no match in the Python interface."""

from typing import Annotated

import typer

from feedin.cli import output
from feedin.cli.calls import chosen_home
from feedin.cli.options import HomeOption
from feedin.extras import require


def ui(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port on 127.0.0.1.")] = 3000,
    offline: Annotated[bool, typer.Option("--offline", help="Never download.")] = False,
    home: HomeOption = None,
) -> None:
    """Start Dagster's web pages and scheduler, to watch refreshes and run them daily."""
    # It loads Dagster, which `--help` and most commands do not need.
    from pipelines.server import serve

    raise typer.Exit(serve(chosen_home(context, home), port, output.print_message, offline=offline))


def workbench(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port on 127.0.0.1.")] = 8050,
    home: HomeOption = None,
) -> None:
    """Open pages in a browser to try what-ifs and a plant's finances. It saves nothing."""
    require("workbench", "The workbench", "dash")
    # It imports the optional extra, so it must come after the check for that.
    from feedin.workbench.server import serve

    serve(chosen_home(context, home), port, output.print_message)
