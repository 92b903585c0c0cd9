"""Commands about plant designs."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.options import (
    AsOf,
    Format,
    FormatOption,
    Home,
    ask,
)

Weather = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Simulate the yield from an EPW or TMY3 file.")
]


def compare(
    context: typer.Context,
    designs: Annotated[
        list[str] | None, typer.Argument(help="Names or files. Default: all.")
    ] = None,
    quarter: Annotated[
        str | None, typer.Option(help="At this quarter's costs and tariff. Default: the thesis's.")
    ] = None,
    case: Annotated[str, typer.Option(help="worst, average or best energy.")] = "average",
    reading: Annotated[str, typer.Option(help="corrected or as-published.")] = "corrected",
    weather: Weather = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Compare plant designs: cost, availability, failures, LCOE, returns and risk."""
    ask(
        context,
        home,
        lambda workspace: workspace.compare(
            designs or (), quarter=quarter, case=case, reading=reading, weather=weather, as_of=as_of
        ),
        form,
    )


def energy_yield(
    context: typer.Context,
    design: Annotated[str, typer.Argument(help="A name or a file.")],
    weather: Weather = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """A design's energy in each year, as given or simulated with pvlib."""
    ask(context, home, lambda workspace: workspace.energy_yield(design, weather), form)


def grid_check(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="An inverter's datasheet values, in TOML.")],
    code: Annotated[str | None, typer.Option(help="Check only this grid code.")] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Check an inverter against the grid codes. Fails if any requirement does."""
    ask(context, home, lambda workspace: workspace.grid_check(file, code), form)
