"""Commands that bring data in."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from feedin import periods
from feedin.errors import FeedinError
from feedin.store.workspace import MARKER, Workspace
from pipelines.cli import output
from pipelines.cli.options import (
    DateOrder,
    DecimalMark,
    Format,
    FormatOption,
    Home,
    Sheet,
    day_or_today,
    home_of,
)

if TYPE_CHECKING:
    from feedin.ingest.intake import Receipt


def ingest(
    context: typer.Context,
    source: Annotated[
        str,
        typer.Argument(metavar="SERIES|DIR|FILE", help="A series; or a folder or file to search."),
    ],
    file: Annotated[Path | None, typer.Argument(help="The file that holds SERIES.")] = None,
    known_on: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="When the file was published. Default: today."),
    ] = None,
    pick: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The heading of the column or row to read.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only such rows.")
    ] = None,
    sheet: Sheet = None,
    date_column: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Which of several columns holds the dates.")
    ] = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    frequency: Annotated[
        str | None, typer.Option(help="monthly, weekly or daily, where the dates cannot tell.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be read and revised; store nothing.")
    ] = False,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Validate and store a file, or each file in a folder that is named after a series."""
    from feedin.catalogue import Catalogue
    from feedin.ingest import intake, local_files
    from feedin.records import parse_record
    from feedin.store.ledger import Ledger, ReadOptions

    folder, day = home_of(context, home), day_or_today(known_on)
    if (folder / MARKER).exists():
        Workspace.open(folder).require_kind(sample=False)
    catalogue = Catalogue.load(folder)
    given = {"pick": pick, "where": where or (), "sheet": sheet, "date_column": date_column}
    given |= {"date_order": date_order, "decimal": decimal, "frequency": frequency}
    options = parse_record(ReadOptions, given, "Options")
    path = Path(source)
    if file:
        offers = local_files.offers_from(file, catalogue, day, options, catalogue[source.lower()])
    elif path.is_dir():
        offers, passed_over = local_files.offers_in(path, catalogue, day, options)
        for other in passed_over:
            output.say(f"Passed over {other.name}: it is not named after a series.")
    elif path.is_file():
        offers = local_files.offers_from(path, catalogue, day, options)
    else:
        raise FeedinError(f"'{source}' is not a file or folder. Try `feedin ingest SERIES FILE`.")
    if dry_run:
        ledger = Ledger.read(Workspace(folder))
        receipts = [intake.judge(ledger, catalogue, offer) for offer in offers]
    else:
        with output.progress() as progress:
            receipts = intake.take(Workspace.create(folder), catalogue, offers, progress)
    _print_receipts(receipts, form)
    if say_findings(receipts, dry_run=dry_run):
        raise typer.Exit(1)


def fetch(
    context: typer.Context,
    series: Annotated[
        list[str] | None, typer.Argument(help="Default: all that have a route.")
    ] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Download series from their publishers, and ingest what is new."""
    from feedin.ingest.fetching import collect

    workspace = Workspace.create(home_of(context, home))
    with output.progress() as progress:
        collected = collect.fetch(workspace, [name.lower() for name in series or ()], progress)
    _print_receipts(collected.receipts, form)
    stopped = say_findings(collected.receipts)
    if collected.failures:
        raise FeedinError(
            "\n".join(f"{name}: {cause}" for name, cause in collected.failures.items())
        )
    if stopped:
        raise typer.Exit(1)


def template(
    context: typer.Context,
    series: Annotated[str, typer.Argument(help="Such as cida_steel.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="xlsx or csv. Default: SERIES.xlsx here.")
    ] = None,
    first: Annotated[
        str, typer.Option("--from", metavar="YYYY-MM", help="First month.")
    ] = "2018-01",
    home: Home = None,
) -> None:
    """Write a sheet to fill in, for a series that cannot be downloaded."""
    from feedin.catalogue import Catalogue
    from feedin.ingest.template import write_template

    entry = Catalogue.load(home_of(context, home))[series.lower()]
    path = out or Path(f"{entry.name}.xlsx")
    write_template(entry, path, periods.parse_month(first), periods.add_months(periods.today(), -1))
    output.say(f"Wrote {path}. Fill it in, then ingest it or drop it in the workspace's inbox/.")


def _print_receipts(receipts: list["Receipt"], form: Format) -> None:
    brief = ("series", "state", "frequency", "first", "last", "rows", "new", "revised", "warnings")
    if receipts or form != Format.table:
        output.print_rows([receipt.summary() for receipt in receipts], form, brief=brief)


def say_findings(receipts: list["Receipt"], *, dry_run: bool = False) -> bool:
    """Returns whether any file is in quarantine."""
    from feedin.ingest.quality import listed

    for receipt in receipts:
        delivery = receipt.delivery
        lines = [] if receipt.state == "unchanged" else list(receipt.offer.reading.notes)
        shown = receipt.revised if dry_run else receipt.revised[-5:]
        lines += [f"revises {day}: {old:.10g} to {new:.10g}" for day, old, new in shown]
        if len(shown) < len(receipt.revised):
            lines.append(f"and {len(receipt.revised) - len(shown)} earlier periods")
        if receipt.superseded:
            lines.append(
                f"{receipt.superseded} value(s) give way to a file known later, "
                "and change no result today"
            )
        warnings = [f for f in delivery.findings if f.severity == "warning"]
        if receipt.state == "stored" and warnings:
            more = f" (`feedin deliveries {delivery.number}` lists all)" if warnings[1:] else ""
            lines.append(f"warning, line {warnings[-1].line}: {warnings[-1].message}{more}")
        for line in lines:
            output.say(f"{delivery.series}: {line}")
    if dry_run:
        output.say("Dry run: nothing was stored.")
    stopped = [receipt.delivery for receipt in receipts if receipt.state == "quarantined"]
    for delivery in stopped:
        verb = "would be" if dry_run else "is"
        output.say(f"Error: {delivery.origin} {verb} quarantined as {delivery.series}:")
        for line in listed(delivery, "failure", 20):
            output.say(f"  {line}")
        if not dry_run:
            output.say(
                "Correct the file and ingest it again or, if it is right, run "
                f'`feedin accept {delivery.number} --reason "..."`.'
            )
    return bool(stopped)
