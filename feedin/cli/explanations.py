"""The command that derives a rate, a contract's rate or a plant design's figure."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, DateOrder, FormatOption, HomeOption, PeriodArgument, Published
from feedin.cli.output import Format


def explain(
    context: typer.Context,
    period: PeriodArgument,
    band: Annotated[str | None, typer.Option(help="Such as 0-20, in kW.")] = None,
    method: Annotated[str | None, typer.Option(help="Such as plant-2026.")] = None,
    technology: Annotated[str | None, typer.Option(help="Such as wind.")] = None,
    option: Annotated[str | None, typer.Option(help="Such as flat.")] = None,
    component: Annotated[str | None, typer.Option(help="Such as om. Default: total.")] = None,
    hours: Annotated[str | None, typer.Option(help="all, priority or other.")] = None,
    reading: Annotated[str | None, typer.Option(help="corrected or as-published.")] = None,
    design: Annotated[str | None, typer.Option(help="Explain this design's LCOE instead.")] = None,
    case: Annotated[str, typer.Option(help="With --design: worst, average or best.")] = "average",
    figure: Annotated[str, typer.Option(help="With --design: such as equity_irr.")] = "lcoe",
    contract: Annotated[
        str | None, typer.Option(metavar="ID", help="Explain this contract, in a month: 2026-06.")
    ] = None,
    register: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --contract. Default: the workspace's.")
    ] = None,
    date_order: DateOrder = None,
    depth: Annotated[int | None, typer.Option(min=0, help="Show only this many levels.")] = None,
    step: Annotated[str | None, typer.Option(metavar="NAME", help="Derive only this step.")] = None,
    full: Annotated[bool, typer.Option("--full", help="Show the whole derivation.")] = False,
    published: Published = False,
    as_of: AsOf = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Show how a rate was worked out, on one page or down to its source files."""
    if contract:
        call_workspace(
            context,
            home,
            lambda workspace: workspace.explain_contract(
                contract,
                period,
                register,
                depth=depth,
                step=step,
                full=full,
                as_of=as_of,
                date_order=date_order,
            ),
            output_format,
        )
        return
    call_workspace(
        context,
        home,
        lambda workspace: workspace.explain(
            period,
            band=band,
            method=method,
            technology=technology,
            option=option,
            component=component,
            hours=hours,
            reading=reading,
            design=design,
            case=case,
            figure=figure,
            depth=depth,
            step=step,
            full=full,
            published=published,
            as_of=as_of,
        ),
        output_format,
    )
