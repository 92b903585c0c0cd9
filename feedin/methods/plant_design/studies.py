"""What a user may ask about plant designs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from feedin import provenance
from feedin.errors import FeedinError, located, unknown
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.plant_design import cases, tables
from feedin.methods.plant_design.designs import Design, Designs, designs_of
from feedin.methods.plant_design.formulas.energy_yield import Array, simulate
from feedin.methods.plant_design.formulas.grid_codes import Datasheet, GridCode, check
from feedin.model.case import Output
from feedin.periods import Quarter
from feedin.records import Row, parse_record
from feedin.settings_files import settings_files
from feedin.text_files import decode, read_bytes, read_toml

_SCENARIO_COLUMNS = dict(
    zip(
        ("lcoe_capital_up", "lcoe_outage", "lcoe_interest_up"),
        list(cases.SCENARIOS)[1:],
        strict=True,
    )
)
MEASURES = {
    "investment": "currency",
    "first_year_kwh": "kWh",
    "lifetime_availability": "fraction",
    "total_cpn": "currency/year",
    "tariff": "currency/kWh",
    "discount_rate": "fraction",
    **dict.fromkeys(
        ("lcoe", "lcoe_unlevered", *_SCENARIO_COLUMNS, "break_even_tariff"), "currency/kWh"
    ),
    "project_irr": "fraction",
    "equity_irr": "fraction",
    "npv": "currency",
    "payback_years": "years",
    "min_dscr": "ratio",
    "shock_index": "score",
    "arc_index": "score",
}


def _comparison(
    snapshot: InputSnapshot, design: Design, quarter: Quarter | None, case: str, reading: str
) -> Row:
    choices = [(design, case, reading, scenario) for scenario in cases.SCENARIOS]
    returns = {row["scenario"]: row for row in tables.lcoe_table(snapshot, quarter, choices)}
    known = {
        **tables.design_row(snapshot, design),
        **cases.reliability_case(snapshot, design).sheet.results(),
        **cases.failure_case(snapshot, design, quarter, reading).sheet.results(),
        **{column: returns[scenario]["lcoe"] for column, scenario in _SCENARIO_COLUMNS.items()},
        **returns["base"],
    }
    return {
        name: known[name]
        for name in ("design", "quarter", *MEASURES, "currency", *provenance.COLUMNS)
    }


def compare(
    snapshot: InputSnapshot,
    names: Sequence[str],
    quarter: Quarter | None,
    case: str,
    reading: str,
    weather: Path | None,
) -> list[Row]:
    chosen = [designs_of(snapshot).named_or_read(name) for name in names] or list(
        designs_of(snapshot)
    )
    if names and len({design.name for design in chosen}) < len(chosen):
        chosen = [replace(design, name=name) for design, name in zip(chosen, names, strict=True)]
    return [
        _comparison(snapshot, _with_weather(d, weather), quarter, case, reading) for d in chosen
    ]


def figure_of(
    snapshot: InputSnapshot, name: str, quarter: Quarter, case: str, reading: str, figure: str
) -> Output:
    design = designs_of(snapshot).named_or_read(name)
    found = cases.lcoe_case(snapshot, design, quarter, case, reading, "base")
    if figure not in found.sheet.lines:
        raise unknown("figure", figure, found.sheet.results())
    return found.output(figure)


def energy_rows(home: Path, name: str, weather: Path | None) -> list[Row]:
    design = _with_weather(Designs.load(home).named_or_read(name), weather)
    return [{"year": year, "energy_kwh": kwh} for year, kwh in enumerate(design.energy, start=1)]


def _with_weather(design: Design, weather: Path | None) -> Design:
    if weather is None:
        return design
    array = parse_record(Array, design.content.array, f"{design.file}, [array]")
    dc_kw, ac_kw = design.dc_kw, design["inverters"].number * design["inverter_kw"].number
    text = decode(read_bytes(weather), str(weather))
    with located(weather):
        energy = simulate(array, dc_kw, ac_kw, text, len(design.energy))
    return design.with_energy(energy, f"Simulated from {weather.name}")


def grid_rows(home: Path, file: Path, code: str) -> list[Row]:
    sheet = parse_record(Datasheet, read_toml(file), str(file))
    codes = [
        parse_record(GridCode, entry, source.label)
        for source in settings_files("data/grid-codes", home)
        for entry in source.parse().get("code", [])
    ]
    bands = [band for entry in codes for band in entry.clearing_seconds]
    for band in sheet.clearing_seconds.keys() - set(bands):
        raise unknown("band of clearing_seconds", band, bands, str(file))
    wanted = [entry for entry in codes if code.lower() in entry.name.lower()]
    if not wanted:
        raise unknown("grid code", code, [entry.name for entry in codes])
    rows = [row for entry in wanted for row in check(sheet, entry)]
    if all(row["result"] == "not given" for row in rows):
        raise FeedinError(
            f"{file} gives nothing to check. Add: {', '.join(Datasheet.model_fields)}."
        )
    return rows
