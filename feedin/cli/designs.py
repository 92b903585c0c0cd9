"""Commands about plant designs."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import AsOf, FormatOption, HomeOption
from feedin.cli.output import Format

Weather = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Simulate the yield from an EPW or TMY3 file.")
]


def compare(
    context: typer.Context,
    designs: Annotated[
        list[str] | None, typer.Argument(help="Names or files. Default: all.")
    ] = None,
    quarter: Annotated[
        str | None,
        typer.Option(help="At this quarter's costs and tariff. Default: each design's own."),
    ] = None,
    case: Annotated[str, typer.Option(help="worst, average or best energy.")] = "average",
    reading: Annotated[str, typer.Option(help="corrected or as-published.")] = "corrected",
    weather: Weather = None,
    as_of: AsOf = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Compare plant designs on cost, availability, failures, LCOE, returns and risk."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.compare(
            designs or (), quarter=quarter, case=case, reading=reading, weather=weather, as_of=as_of
        ),
        output_format,
    )


def energy_yield(
    context: typer.Context,
    design: Annotated[str, typer.Argument(help="A name or a file.")],
    weather: Weather = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """List a plant design's energy in each year, as stated or simulated from weather."""
    call_workspace(
        context, home, lambda workspace: workspace.energy_yield(design, weather), output_format
    )


def grid_check(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="An inverter's datasheet values, in TOML.")],
    code: Annotated[str | None, typer.Option(help="Check only this grid code.")] = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Check an inverter against the grid codes. It fails if a requirement is not met."""
    call_workspace(context, home, lambda workspace: workspace.grid_check(file, code), output_format)
