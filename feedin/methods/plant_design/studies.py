"""The rows of the commands on plant designs: `compare`, `yield` and `grid-check`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from feedin import provenance
from feedin.errors import FeedinError, errors_prefixed, unknown_name
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.plant_design import cases, tables
from feedin.methods.plant_design.designs import Design, Designs, designs_of
from feedin.methods.plant_design.formulas.energy_yield import SolarArray, simulate
from feedin.methods.plant_design.formulas.grid_codes import NOT_GIVEN, Datasheet, GridCode, check
from feedin.model.case import Output
from feedin.periods import Quarter
from feedin.records import Row, parse_record
from feedin.settings_files import settings_files
from feedin.text_files import decode, read_bytes, read_toml

# The columns of a comparison, and their units.
MEASURES = {
    "investment": "currency",
    "first_year_kwh": "kWh",
    "lifetime_availability": "fraction",
    "total_cpn": "currency/year",
    "tariff": "currency/kWh",
    "discount_rate": "fraction",
    "lcoe": "currency/kWh",
    "lcoe_unlevered": "currency/kWh",
    "lcoe_capital_up": "currency/kWh",
    "lcoe_outage": "currency/kWh",
    "lcoe_interest_up": "currency/kWh",
    "break_even_tariff": "currency/kWh",
    "project_irr": "fraction",
    "equity_irr": "fraction",
    "npv": "currency",
    "payback_years": "years",
    "min_dscr": "ratio",
    "shock_index": "score",
    "arc_index": "score",
}


def _comparison_row(
    snapshot: InputSnapshot, design: Design, quarter: Quarter | None, case: str, reading: str
) -> Row:
    lcoe_rows = tables.lcoe_table(
        snapshot,
        quarter,
        [design],
        energy_cases=[case],
        readings=[reading],
        scenarios=cases.SCENARIOS,
    )
    by_scenario = {row["scenario"]: row for row in lcoe_rows}
    figures = {
        **tables.design_row(snapshot, design),
        **cases.reliability_case(snapshot, design).sheet.results(),
        **cases.failure_case(snapshot, design, quarter, reading).sheet.results(),
        "lcoe_capital_up": by_scenario["capital +10%"]["lcoe"],
        "lcoe_outage": by_scenario["6-month outage"]["lcoe"],
        "lcoe_interest_up": by_scenario["interest +4 points"]["lcoe"],
        **by_scenario["base"],
    }
    columns = ("design", "quarter", *MEASURES, "currency", *provenance.COLUMNS)
    return {name: figures[name] for name in columns}


def compare(
    snapshot: InputSnapshot,
    names: Sequence[str],
    quarter: Quarter | None,
    case: str,
    reading: str,
    weather: Path | None,
) -> list[Row]:
    """Return a row of `MEASURES` for each design.

    Args:
        snapshot: The series and settings.
        names: Designs by name or file. With none, every design is compared.
        quarter: The quarter whose prices and rates to use, or None for each design's own.
        case: The level of energy: "average", "worst" or "best".
        reading: "corrected" or "as-published".
        weather: An EPW or TMY3 file from which to simulate each design's energy.
    """
    return [
        _comparison_row(snapshot, _with_weather(design, weather), quarter, case, reading)
        for design in _chosen_designs(designs_of(snapshot), names)
    ]


def _chosen_designs(designs: Designs, names: Sequence[str]) -> list[Design]:
    if not names:
        return list(designs)
    chosen = [designs.named_or_read(name) for name in names]
    if len({design.name for design in chosen}) == len(chosen):
        return chosen
    # Two files share a name, so each design goes by what the user typed.
    return [replace(design, name=name) for design, name in zip(chosen, names, strict=True)]


def figure_of(
    snapshot: InputSnapshot, name: str, quarter: Quarter, case: str, reading: str, figure: str
) -> Output:
    """Return one line of a design's LCOE calculation in a quarter, for `explain`."""
    design = designs_of(snapshot).named_or_read(name)
    lcoe = cases.lcoe_case(snapshot, design, quarter, case, reading)
    if figure not in lcoe.sheet.lines:
        raise unknown_name("figure", figure, lcoe.sheet.results())
    return lcoe.output(figure)


def energy_rows(home: Path, name: str, weather: Path | None) -> list[Row]:
    """Return a design's kWh in each year: as its file states, or simulated from a weather file."""
    design = _with_weather(Designs.load(home).named_or_read(name), weather)
    return [{"year": year, "energy_kwh": kwh} for year, kwh in enumerate(design.energy, start=1)]


def _with_weather(design: Design, weather: Path | None) -> Design:
    if weather is None:
        return design
    array = parse_record(SolarArray, design.content.array, f"{design.file}, [array]")
    dc_kw = design.dc_kw
    ac_kw = design["inverters"].number * design["inverter_kw"].number
    text = decode(read_bytes(weather), str(weather))
    with errors_prefixed(weather):
        energy = simulate(array, dc_kw, ac_kw, text, len(design.energy))
    return design.with_energy(energy, f"Simulated from {weather.name}")


def grid_rows(home: Path, file: Path, code: str) -> list[Row]:
    """Check an inverter's datasheet against each grid code whose name contains `code`."""
    datasheet = parse_record(Datasheet, read_toml(file), str(file))
    grid_codes = [
        parse_record(GridCode, table, source.label)
        for source in settings_files("data/grid-codes", home)
        for table in source.parse().get("code", [])
    ]
    bands = [band for grid_code in grid_codes for band in grid_code.clearing_seconds]
    for band in datasheet.clearing_seconds:
        if band not in bands:
            raise unknown_name("band of clearing_seconds", band, bands, str(file))
    matching = [grid_code for grid_code in grid_codes if code.lower() in grid_code.name.lower()]
    if not matching:
        raise unknown_name("grid code", code, [grid_code.name for grid_code in grid_codes])
    rows = [row for grid_code in matching for row in check(datasheet, grid_code)]
    if all(row["result"] == NOT_GIVEN for row in rows):
        raise FeedinError(
            f"{file} gives nothing to check. Add: {', '.join(Datasheet.model_fields)}."
        )
    return rows
