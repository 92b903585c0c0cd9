"""Commands that read the store and the warehouse."""

from typing import Annotated

import typer

from feedin.cli.options import AsOf, Format, FormatOption, Home, ask


def series(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help="A series, or ccpi for the chain-linked index.")],
    as_of: AsOf = None,
    monthly: Annotated[
        bool, typer.Option("--monthly", help="Whole-month means in place of days and steps.")
    ] = False,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Print a series as it was known on a day. Needs no refresh."""
    ask(
        context,
        home,
        lambda workspace: workspace.observations(name, as_of=as_of, monthly=monthly),
        form,
    )


def show(
    context: typer.Context,
    table: Annotated[str | None, typer.Argument(help="Leave out to list the tables.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Only such rows, as in year=2026."),
    ] = None,
    wide: Annotated[bool, typer.Option("--wide", help="Print every column of a table.")] = False,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Print a table of the warehouse."""
    conditions = [condition.partition("=")[::2] for condition in where or ()]
    ask(context, home, lambda workspace: workspace.show(table, conditions, wide=wide), form)


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(help="One SELECT statement.")],
    max_memory: Annotated[
        int | None, typer.Option(metavar="MB", min=64, max=10**7, help="Default: 1000.")
    ] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Query the warehouse. It cannot be changed from here."""
    ask(context, home, lambda workspace: workspace.query(query, max_memory=max_memory), form)


def caveats(
    context: typer.Context,
    period: Annotated[
        str | None, typer.Argument(metavar="PERIOD|TABLE", help="Default: all the computed tables.")
    ] = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """What the figures rest on: assumed parameters, stand-ins, provisional months, warnings."""
    ask(context, home, lambda workspace: workspace.caveats(period, as_of=as_of), form)


def status(
    context: typer.Context,
    period: Annotated[
        str | None, typer.Option("--for", metavar="PERIOD", help="Are this period's inputs in?")
    ] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Coverage, staleness, quarantine, stand-ins and the latest results."""
    ask(context, home, lambda workspace: workspace.status(period), form)
