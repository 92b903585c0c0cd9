"""Commands that read the warehouse's tables."""

from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import FormatOption, HomeOption
from feedin.cli.output import Format


def show(
    context: typer.Context,
    table: Annotated[str | None, typer.Argument(help="Leave out to list the tables.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Only such rows, as in year=2026."),
    ] = None,
    wide: Annotated[bool, typer.Option("--wide", help="Print every column of a table.")] = False,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Print a table of results, or list the tables."""
    conditions = []
    for condition in where or ():
        column, _, value = condition.partition("=")
        conditions.append((column, value))
    call_workspace(
        context, home, lambda workspace: workspace.show(table, conditions, wide=wide), output_format
    )


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(help="One SELECT statement.")],
    max_memory: Annotated[
        int | None,
        typer.Option(
            metavar="MB", min=64, max=10**7, help="The most memory to use. Default: 1000."
        ),
    ] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Run a SQL query on the tables of results. It cannot change them."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.query(query, max_memory=max_memory),
        output_format,
    )
