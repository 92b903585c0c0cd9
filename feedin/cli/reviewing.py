"""Commands that take a tariff review from its parameters to its decision paper."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli import output
from feedin.cli.options import (
    AsOf,
    DateOrder,
    DecimalMark,
    Format,
    FormatOption,
    Home,
    PeriodArgument,
    ask,
    home_of,
)
from feedin.extras import require

Narrowing = Annotated[str | None, typer.Option(help="Narrow every --set to this one.")]


def parameters(
    context: typer.Context,
    name: Annotated[str | None, typer.Argument(metavar="METHOD", help="Default: all.")] = None,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="Default: today.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a sheet to edit.")] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """List the parameters, each with its date, status and source."""
    ask(context, home, lambda workspace: workspace.parameters(name, on, out=out), form)


def what_if(
    context: typer.Context,
    period: PeriodArgument,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="A parameter, such as wind.plant_factor=0.4."
        ),
    ] = None,
    series: Annotated[
        list[str] | None, typer.Option(metavar="NAME=+10%", help="Move the period's own months.")
    ] = None,
    params: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="An edited sheet, or a TOML file.")
    ] = None,
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="'NAME: CHANGES'", help="Set several side by side.")
    ] = None,
    method: Narrowing = None,
    band: Narrowing = None,
    technology: Narrowing = None,
    register: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For the yearly bill.")
    ] = None,
    readings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For the yearly bill.")
    ] = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    explain: Annotated[
        str | None, typer.Option(metavar="RATE", help="Derive this new rate, such as 0-20.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the new rates as a live workbook.")
    ] = None,
    parameters_out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the changed parameters as a sheet.")
    ] = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Every rate before and after a change of parameters or series. It stores nothing."""
    ask(
        context,
        home,
        lambda workspace: workspace.what_if(
            period,
            settings or (),
            series=series or (),
            params=params or (),
            scenarios=scenario or (),
            only=[word for word in (method, band, technology) if word],
            register=register,
            readings=readings,
            explain=explain,
            out=out,
            parameters_out=parameters_out,
            as_of=as_of,
            date_order=date_order,
            decimal=decimal,
        ),
        form,
    )


def paper(
    context: typer.Context,
    period: PeriodArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: decision-PERIOD.docx.")
    ] = None,
    template: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Default: the workspace's templates/paper.docx."),
    ] = None,
    as_of: AsOf = None,
    home: Home = None,
) -> None:
    """Draft the decision paper, in Word."""
    ask(
        context,
        home,
        lambda workspace: workspace.paper(period, out, template=template, as_of=as_of),
    )


def workbench(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=1, max=65535, help="On 127.0.0.1.")] = 8050,
    home: Home = None,
) -> None:
    """What-if and a plant's finance in a browser. It saves nothing."""
    require("workbench", "The workbench", "dash")
    from feedin.workbench.server import serve

    serve(home_of(context, home), port, output.say)
