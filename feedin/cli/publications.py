"""Commands that publish a period's rates, and write them as a bundle."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import feedin
from feedin.cli import output
from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, FormatOption, HomeOption, PeriodArgument
from feedin.cli.output import Format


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
        str | None,
        typer.Option(metavar="DAY", help="When the rates begin. Default: with the period."),
    ] = None,
    inputs_to: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The last month of its inputs.")
    ] = None,
    base: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SERIES=LEVEL", help="A base for escalation. Default: the last input month's."
        ),
    ] = None,
    accept_implausible: Annotated[
        str | None, typer.Option(metavar="REASON", help="Allow values outside their usual range.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the rates beside those in force; seal nothing.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask, even at a terminal.")] = False,
    as_of: AsOf = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Publish a period's rates, so that later data can no longer change them.

    The whole calculation is sealed with them, for anyone to verify.
    """
    at_terminal = sys.stdin.isatty() and sys.stdout.isatty()
    should_ask = at_terminal and output_format == Format.table and not yes
    call_workspace(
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
            confirm=_ask_to_publish if should_ask else None,
        ),
        output_format,
    )


def _ask_to_publish(preview: feedin.Answer) -> bool:
    output.print_answer(preview)
    return typer.confirm("Publish these rates? They can then only be revised", err=True)


def bundle(
    context: typer.Context,
    period: PeriodArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: its name, such as 2026Q3-r1.zip.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Write a publication and its source files as one ZIP file, for others to verify."""
    call_workspace(context, home, lambda workspace: workspace.bundle(period, out))
