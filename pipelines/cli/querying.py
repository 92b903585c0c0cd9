"""Commands that read the store and the warehouse."""

from typing import Annotated

import typer

from feedin import periods
from feedin.errors import unknown
from feedin.reports.caveats import SAMPLE_NOTICE
from feedin.store import changes
from feedin.store.workspace import Workspace
from pipelines.cli import output
from pipelines.cli.options import AsOf, Format, FormatOption, Home, open_workspace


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
    from feedin.results.series import COLUMNS, series_rows

    workspace = open_workspace(context, home)
    day = periods.parse_day(as_of) if as_of else periods.today()
    rows = series_rows(workspace, name.lower(), day, monthly=monthly)
    output.print_rows(rows, form, columns=COLUMNS)
    if not rows:
        output.say(f"Nothing was known of {name} on {day}.")
    output.say_caveats([{"sample": workspace.sample}])


def show(
    context: typer.Context,
    table: Annotated[str | None, typer.Argument(help="Leave out to list the tables.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Only such rows, as in year=2026. Repeatable."),
    ] = None,
    wide: Annotated[bool, typer.Option("--wide", help="Print every column of a table.")] = False,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Print a table of the warehouse."""
    from feedin.store.database import literal
    from feedin.store.schema import table_named, tables

    if table is None:
        rows = [{"table": t.name, "description": t.description} for t in tables().values()]
        output.print_rows(rows, form)
        return
    declared = table_named(table.lower())
    names, query, fixed = [c.name for c in declared.columns], f"FROM {declared.name} WHERE true", []
    for column, _, value in (condition.partition("=") for condition in where or ()):
        fixed.append(column.strip().lower())
        if fixed[-1] not in names:
            raise unknown(f"column of {declared.name}", column, names)
        query += f' AND lower("{fixed[-1]}"::VARCHAR) = {literal(value.strip().lower())}'
    brief = () if wide else tuple(name for name in declared.brief if name not in fixed)
    print_query(open_workspace(context, home), query, form, brief)


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(help="One SELECT statement.")],
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Query the warehouse. It cannot be changed from here."""
    print_query(open_workspace(context, home), query, form)


def print_query(
    workspace: Workspace, query: str, form: Format, brief: tuple[str, ...] = ()
) -> None:
    from feedin.store import queries
    from feedin.store.database import rows_of

    queries.require_query(query)
    with queries.reading(workspace) as connection:
        rows = rows_of(connection, query)
        columns = [column[0] for column in connection.description]
    output.print_rows(rows, form, columns=columns, brief=brief)
    if workspace.sample and not any(row.get("sample") for row in rows):
        output.say(SAMPLE_NOTICE)
    output.say_caveats(rows)
    if stale := changes.staleness(workspace):
        output.say(stale)


def print_latest_tariffs(workspace: Workspace, form: Format) -> None:
    from feedin.store import queries
    from feedin.store.schema import tables

    latest = "(SELECT max(quarter) FROM tariffs_quarterly)"
    brief = tables()["tariffs_quarterly"].brief
    print_query(workspace, f"FROM tariffs_quarterly WHERE quarter = {latest}", form, brief)
    with queries.reading(workspace) as connection:
        published = connection.execute(
            "SELECT period, revision, string_agg(band || ' kW ' || rate, '; ' ORDER BY rate DESC) "
            f"FROM rates WHERE period = {latest} AND revision IS NOT NULL GROUP BY ALL"
        ).fetchall()
    for quarter, revision, rates in published:
        output.say(
            f"These are recomputed. {quarter} stands as published in revision {revision}: {rates}."
        )


def status(context: typer.Context, home: Home = None, form: FormatOption = Format.table) -> None:
    """Coverage, staleness, quarantine, stand-ins and the latest results."""
    from feedin.ingest.quality import listed
    from feedin.results.basis import Basis
    from feedin.results.status import series_status, waiting_for
    from feedin.store.ledger import Ledger

    workspace = open_workspace(context, home)
    basis, ledger = Basis.load(workspace, periods.today()), Ledger.read(workspace)
    brief = ("series", "first", "last", "state", "age_days", "stand_in", "quarantined")
    output.print_rows(series_status(basis, ledger), form, brief=brief)
    for delivery in ledger.in_state("quarantined"):
        output.say(
            f"\nIn quarantine: delivery {delivery.number}, {delivery.origin} as {delivery.series}"
        )
        for line in listed(delivery, "failure", 2):
            output.say(f"  {line}")
    if form == Format.table and workspace.warehouse.exists():
        print("\nLatest rooftop tariff in the warehouse (LKR/kWh)")
        print_latest_tariffs(workspace, form)
    elif workspace.sample:
        output.say(SAMPLE_NOTICE)
    if not workspace.warehouse.exists():
        output.say("There is no warehouse yet. Build it with `feedin refresh --offline`.")
    if waiting := waiting_for(basis):
        output.say(waiting)
