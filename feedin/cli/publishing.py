"""Commands that seal a period, prove it, and say what has changed."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import feedin
from feedin.cli import output
from feedin.cli.options import (
    AsOf,
    Format,
    FormatOption,
    Home,
    PeriodArgument,
    ask,
)


def publish(
    context: typer.Context,
    period: Annotated[str, typer.Argument(metavar="PERIOD", help="Such as 2026Q3, or a year.")],
    accept_estimates: Annotated[
        bool, typer.Option("--accept-estimates", help="Allow stand-ins and assumed parameters.")
    ] = False,
    reason: Annotated[str | None, typer.Option(help="Why a published period is corrected.")] = None,
    zip_file: Annotated[
        Path | None, typer.Option("--bundle", metavar="FILE", help="Also write it as one ZIP file.")
    ] = None,
    effective_from: Annotated[
        str | None, typer.Option(metavar="DAY", help="When it begins. Default: with its period.")
    ] = None,
    inputs_to: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The last month of its inputs.")
    ] = None,
    base: Annotated[
        list[str] | None,
        typer.Option(metavar="SERIES=LEVEL", help="Default: the last input month's."),
    ] = None,
    accept_implausible: Annotated[
        str | None, typer.Option(metavar="REASON", help="Allow values outside their usual range.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the rates beside those in force; seal nothing.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask, even at a terminal.")] = False,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Seal a period's rates, with the whole calculation behind them."""
    asks = not yes and form == Format.table and sys.stdin.isatty() and sys.stdout.isatty()
    ask(
        context,
        home,
        lambda workspace: workspace.publish(
            period,
            accept_estimates=accept_estimates,
            reason=reason,
            bundle=zip_file,
            as_of=as_of,
            effective_from=effective_from,
            inputs_to=inputs_to,
            base=base or (),
            accept_implausible=accept_implausible,
            dry_run=dry_run,
            confirm=_confirm if asks else None,
        ),
        form,
    )


def _confirm(preview: feedin.Answer) -> bool:
    output.answer(lambda _: preview)
    return typer.confirm("Publish these rates? They can then only be revised", err=True)


def bundle(
    context: typer.Context,
    period: PeriodArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: its name, such as 2026Q3-r1.zip.")
    ] = None,
    home: Home = None,
) -> None:
    """Write a publication and its source files as one ZIP file, which verifies anywhere."""
    ask(context, home, lambda workspace: workspace.bundle(period, out))


def verify(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(help="A bundle. Default: the workspace's publications.")
    ] = None,
    fingerprint: Annotated[
        str | None, typer.Option(help="Check the publication that a notice quotes.")
    ] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Is each publication intact, and reproduced? Also says whether today's code agrees."""
    if file:
        output.answer(lambda _: feedin.verify_bundle(file, fingerprint), form)
    else:
        ask(context, home, lambda workspace: workspace.verify(fingerprint), form)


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
    ask(context, home, lambda workspace: workspace.diff(period, other, as_of=as_of), form)
