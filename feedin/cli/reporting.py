"""Commands that explain a figure, or hand it over as a workbook or a page."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.options import (
    AsOf,
    DateOrder,
    Format,
    FormatOption,
    Home,
    PeriodArgument,
    ask,
)

Published = Annotated[
    bool, typer.Option("--published", help="As sealed by `publish`, not from today's data.")
]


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
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Why a rate is what it is: on a page, or equation by equation down to its source files."""
    if contract:
        ask(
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
            form,
        )
        return
    ask(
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
        form,
    )


def export(
    context: typer.Context,
    period: PeriodArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: tariffs-PERIOD.xlsx.")
    ] = None,
    published: Published = False,
    as_of: AsOf = None,
    home: Home = None,
) -> None:
    """Write a period's tariffs as a workbook of live formulas."""
    ask(
        context,
        home,
        lambda workspace: workspace.export(period, out, published=published, as_of=as_of),
    )


def report(
    context: typer.Context,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path(
        "report.html"
    ),
    home: Home = None,
) -> None:
    """Write one HTML page of rates, history, indices and data quality. It opens offline."""
    ask(context, home, lambda workspace: workspace.report(out))
