"""Commands that hold feedin's figures against the outside: publications and signed agreements."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from feedin import periods
from feedin.errors import FeedinError
from pipelines.cli import output
from pipelines.cli.options import (
    AsOf,
    DateOrder,
    DecimalMark,
    Format,
    FormatOption,
    Home,
    Sheet,
    basis_if_any,
    day_or_today,
    home_of,
)


def reconcile(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="List the matches too.")] = False,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Set every published figure beside ours. Fails on a difference that is not explained."""
    from feedin.results import reconciliation
    from feedin.store.schema import tables

    folder = home_of(context, home)
    rows = reconciliation.reconcile(basis_if_any(folder, periods.today()), folder)
    shown = (
        rows if everything or form != Format.table else [r for r in rows if r["status"] != "match"]
    )
    output.print_rows(shown, form, brief=tables()["reconciliation"].brief)
    counts = Counter(row["status"] for row in rows)
    output.say(", ".join(f"{count} {status}" for status, count in counts.items()) + ".")
    if form == Format.table:
        output.say("--all lists the matches; --format csv adds tolerances and explanations.")
    if problem := reconciliation.mismatches(rows):
        raise FeedinError(problem)


def contracts(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A table of signed agreements.")],
    month: Annotated[
        str | None,
        typer.Option("--month", "--from", metavar="YYYY-MM", help="Default: this month."),
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="YYYY-MM", help="List each month up to this one.")
    ] = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """The rate in force under each signed agreement, month by month."""
    from feedin.records import parse_record
    from feedin.results.contracts.pricing import COLUMNS, contract_rows
    from feedin.results.contracts.register import read_register
    from feedin.store.ledger import Ledger, ReadOptions
    from feedin.store.workspace import Workspace

    day = day_or_today(as_of)
    first = periods.parse_month(month) if month else day.replace(day=1)
    final = periods.parse_month(last) if last else first
    if final < first:
        raise FeedinError(f"--to {last} is before {first:%Y-%m}. Give --from as well.")
    months = periods.months_ending(final, periods.months_between(first, final) + 1)
    given = {"date_order": date_order, "decimal": decimal, "sheet": sheet}
    with output.progress() as progress:
        progress(f"Reading {file.name}")
        agreements, notes = read_register(file, parse_record(ReadOptions, given, "Options"))
        basis = basis_if_any(home_of(context, home), day)
        progress(f"Pricing {len(agreements):,} contracts")
        try:
            rows = list(
                contract_rows(
                    basis, agreements, months, Ledger.read(Workspace(home_of(context, home)))
                )
            )
        except FeedinError as error:
            raise FeedinError(f"{file}, {error}") from None
    output.print_rows(rows, form, columns=COLUMNS, brief=COLUMNS[:8])
    for note in notes:
        output.say(note)
    output.say_caveats(rows)
