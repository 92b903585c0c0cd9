"""Commands about plant designs."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from feedin import periods
from feedin.errors import FeedinError, located, unknown
from pipelines.cli import output
from pipelines.cli.options import (
    AsOf,
    Format,
    FormatOption,
    Home,
    basis_if_any,
    day_or_today,
    home_of,
)

if TYPE_CHECKING:
    from feedin.results.plants.designs import Design

Weather = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Simulate the yield from an EPW or TMY3 file.")
]


def _with_weather(design: "Design", weather: Path | None) -> "Design":
    if weather is None:
        return design
    from feedin.plant.energy_yield import Array, simulate
    from feedin.records import parse_record
    from feedin.text_files import decode, read_bytes

    array = parse_record(Array, design.content.array, f"{design.file}, [array]")
    dc_kw, ac_kw = design.dc_kw, design["inverters"].number * design["inverter_kw"].number
    text = decode(read_bytes(weather), str(weather))
    with located(weather):
        energy = simulate(array, dc_kw, ac_kw, text, len(design.energy))
    return design.with_energy(energy, f"Simulated from {weather.name}")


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
    from feedin.results.plants.comparison import MEASURES, comparison

    basis = basis_if_any(home_of(context, home), day_or_today(as_of), quiet=not quarter)
    chosen = [basis.designs.named_or_read(name) for name in designs or ()] or list(basis.designs)
    if designs and len({design.name for design in chosen}) < len(chosen):
        chosen = [replace(design, name=name) for design, name in zip(chosen, designs, strict=True)]
    when = periods.Quarter.parse(quarter) if quarter else None
    rows = [
        comparison(basis, _with_weather(design, weather), when, case, reading) for design in chosen
    ]
    if form == Format.table:
        turned = [
            {"measure": name, "unit": unit, **{row["design"]: row[name] for row in rows}}
            for name, unit in MEASURES.items()
        ]
        output.print_rows(turned, form)
    else:
        output.print_rows(rows, form)
    if when:
        output.say(
            f"The tariff and AWPR are those of {when}, not the design's tariff and interest_rate. "
            "A design changes them with signed_tariff and awpr_premium."
        )
    output.say_caveats(rows)


def energy_yield(
    context: typer.Context,
    design: Annotated[str, typer.Argument(help="A name or a file.")],
    weather: Weather = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """A design's energy in each year, as given or simulated with pvlib."""
    from feedin.results.plants.designs import Designs

    found = _with_weather(Designs.load(home_of(context, home)).named_or_read(design), weather)
    rows = [{"year": year, "energy_kwh": kwh} for year, kwh in enumerate(found.energy, start=1)]
    output.print_rows(rows, form)


def grid_check(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="An inverter's datasheet values, in TOML.")],
    code: Annotated[str | None, typer.Option(help="Check only this grid code.")] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Check an inverter against the grid codes. Fails if any requirement does."""
    from feedin.plant.grid_codes import Datasheet, GridCode, check
    from feedin.records import parse_record
    from feedin.text_files import read_toml, settings_files

    sheet = parse_record(Datasheet, read_toml(file), str(file))
    codes = [
        parse_record(GridCode, entry, source.label)
        for source in settings_files("data/grid-codes", home_of(context, home))
        for entry in source.parse().get("code", [])
    ]
    bands = [band for entry in codes for band in entry.clearing_seconds]
    for band in sheet.clearing_seconds.keys() - set(bands):
        raise unknown("band of clearing_seconds", band, bands, str(file))
    wanted = [entry for entry in codes if (code or "").lower() in entry.name.lower()]
    if not wanted:
        raise unknown("grid code", code or "", [entry.name for entry in codes])
    rows = [row for entry in wanted for row in check(sheet, entry)]
    if all(row["result"] == "not given" for row in rows):
        raise FeedinError(
            f"{file} gives nothing to check. Add: {', '.join(Datasheet.model_fields)}."
        )
    output.print_rows(rows, form)
    if failed := sum(row["result"] == "fail" for row in rows):
        raise FeedinError(f"{failed} requirement(s) are not met.")
