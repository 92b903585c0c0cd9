"""The command that tries other parameters or series."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import (
    AsOf,
    DateOrder,
    DecimalMark,
    FormatOption,
    HomeOption,
    PeriodArgument,
)
from feedin.cli.output import Format

OnlyFor = Annotated[str | None, typer.Option(help="Apply --set only to the one with this name.")]


def what_if(
    context: typer.Context,
    period: PeriodArgument,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="A parameter, such as wind.plant_factor=0.4."
        ),
    ] = None,
    series: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=+10%", help="Move a series in the period's input months."),
    ] = None,
    params: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="An edited sheet, or a TOML file.")
    ] = None,
    scenario: Annotated[
        list[str] | None,
        typer.Option(metavar="'NAME: CHANGES'", help="Name some changes, to compare with others."),
    ] = None,
    method: OnlyFor = None,
    band: OnlyFor = None,
    technology: OnlyFor = None,
    register: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Signed agreements, to add the yearly bill.")
    ] = None,
    readings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Meter readings, to add the yearly bill.")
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
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """See how every rate would change with other parameters or series. It stores nothing."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.what_if(
            period,
            assignments or (),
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
        output_format,
    )
