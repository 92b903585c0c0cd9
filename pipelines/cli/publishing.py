"""Commands that freeze a period, prove it, and say what has changed."""

from typing import TYPE_CHECKING, Annotated

import typer

from feedin import periods
from feedin.errors import FeedinError
from feedin.store import changes
from feedin.store.files import write_whole
from feedin.store.workspace import Workspace
from pipelines.cli import output
from pipelines.cli.options import (
    AsOf,
    Format,
    FormatOption,
    Home,
    PeriodArgument,
    day_or_today,
    open_workspace,
)

if TYPE_CHECKING:
    from feedin.store.database import Row


def publish(
    context: typer.Context,
    period: PeriodArgument,
    accept_estimates: Annotated[
        bool, typer.Option("--accept-estimates", help="Allow stand-ins and assumed parameters.")
    ] = False,
    reason: Annotated[str | None, typer.Option(help="Why a published period is corrected.")] = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Freeze a period's rates, with all that is needed to recompute them."""
    from feedin.results import publishing
    from feedin.store import publications
    from feedin.store.ledger import Ledger

    workspace, when = open_workspace(context, home), periods.parse_period(period)
    with output.progress() as progress, workspace.writing(progress):
        before = changes.fingerprint(workspace)
        done = publishing.publish(
            workspace, when, day_or_today(as_of), accept_estimates=accept_estimates, reason=reason
        )
        progress(f"Published {done.name}, as of {done.as_of}. Updating the warehouse")
        rows = publications.table_rows(Ledger.read(workspace))
        try:
            if _show_in_warehouse(workspace, rows):
                changes.carry_mark(workspace, before)
        except (OSError, FeedinError) as error:
            output.say(f"{done.name} is published, but the warehouse could not be updated: {error}")
    rows = [row for row in rows if (row["period"], row["revision"]) == (done.period, done.revision)]
    brief = ["method", "technology", "band", "option", "first_year", "hours", "rate", "unit"]
    totals = [row for row in rows if row["component"] == "total" and row["in_force"]]
    brief = ["period", "revision", *(brief if isinstance(when, int) else ["band", "rate", "unit"])]
    output.print_rows(totals if form == Format.table else rows, form, brief=brief)
    output.say_caveats(rows)
    if stale := changes.staleness(workspace):
        output.say(stale)


def _show_in_warehouse(workspace: Workspace, rows: list["Row"]) -> bool:
    from feedin.reports.html_report import write_report
    from feedin.store import warehouse

    updated = warehouse.update(workspace, "publications", rows)
    if updated and workspace.report.exists():
        write_whole(workspace.report, write_report(workspace))
    return updated


def verify(context: typer.Context, home: Home = None, form: FormatOption = Format.table) -> None:
    """Recompute every publication from the stored bytes. Fails if anything differs."""
    from feedin.results import publishing

    workspace = open_workspace(context, home)
    with output.progress() as progress:
        progress("Recomputing each publication from its snapshots")
        rows = publishing.verify(workspace)
    brief = ("period", "revision", "rates", "verified")
    output.print_rows(rows, form, columns=brief, brief=brief)
    if not rows:
        output.say("Nothing has been published.")
    if problems := dict.fromkeys(row["problems"] for row in rows if row["problems"]):
        raise FeedinError("\n".join(problems))


def diff(
    context: typer.Context,
    period: PeriodArgument,
    other: Annotated[
        str | None, typer.Argument(help="Leave out to compare with today's data.")
    ] = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """What changed, and which drivers moved the rate by how much."""
    from feedin.results.basis import Basis
    from feedin.results.differences import difference_rows, unmatched
    from feedin.results.publishing import frozen_basis
    from feedin.results.rates import rates_of
    from feedin.results.schedules import cases_of
    from feedin.store import publications
    from feedin.store.ledger import Ledger

    workspace = open_workspace(context, home)
    ledger, current = Ledger.read(workspace), Basis.load(workspace, day_or_today(as_of))
    first, second = periods.parse_period(period), periods.parse_period(other or period)
    frozen = [
        publications.latest(ledger, first),
        publications.latest(ledger, second) if other else None,
    ]
    if not other and not frozen[0]:
        raise FeedinError(f"{first} is not published. To compare two periods, name both.")
    sides, names = [], []
    for when, publication in zip((first, second), frozen, strict=True):
        sides.append(
            rates_of(frozen_basis(workspace, publication) if publication else current, when)
        )
        names.append(
            f"{publication.name}, as published" if publication else f"{when}, as of {current.as_of}"
        )
    rows = difference_rows(*sides)
    output.say(f"Before: {names[0]}. After: {names[1]}.")
    if alone := unmatched(*sides):
        output.say(f"Not compared, since only one side has them: {'; '.join(alone)}.")
    if form == Format.table:
        _print_differences(rows, quarterly=isinstance(first, periods.Quarter))
    else:
        output.print_rows(rows, form)
    output.say_caveats([current.provenance(*cases_of(sides[1])) | {"warnings": ""}])


def _print_differences(rows: list["Row"], *, quarterly: bool) -> None:
    table: dict[str, dict[str, object]] = {}
    for row in (row for row in rows if row["kind"] != "input"):
        name = f"{row['band']} kW" if quarterly else row["rate"]
        if row["kind"] == "rate":
            table[name] = {"before": row["before"], "after": row["after"], "change": row["change"]}
        else:
            table[name][row["driver"]] = round(row["change"], 4)
    measures = list(next(iter(table.values())))
    if quarterly:
        turned = [
            {"LKR/kWh": m, **{name: float(str(v[m])) for name, v in table.items()}}
            for m in measures
        ]
        output.print_rows(turned, Format.table)
    else:
        used = [m for m in measures if any(values[m] for values in table.values())]
        output.print_rows(
            [{"rate": n, **v} for n, v in table.items()], Format.table, brief=["rate", *used]
        )
    inputs = [row for row in rows if row["kind"] == "input"]
    print("\nChanged inputs" if inputs else "\nNo input has changed.")
    if inputs:
        output.print_rows(inputs, Format.table, brief=("driver", "name", "before", "after"))
