"""Plant designs: their costs and returns, their energy, and their inverters' grid compliance."""

from collections.abc import Sequence
from pathlib import Path

from feedin.api.answer import Answer, raise_if_any
from feedin.api.arguments import Day, File, optional_path
from feedin.api.handle import WorkspaceHandle
from feedin.methods.registry import plant_studies
from feedin.model.quantity import unit_in
from feedin.periods import Quarter
from feedin.records import Row
from feedin.reports.caveats import Note, caveats, provenance_of_rows
from feedin.reports.display import DisplayTable


def compare(
    workspace: WorkspaceHandle,
    designs: Sequence[str] = (),
    *,
    quarter: str | None = None,
    case: str = "average",
    reading: str = "corrected",
    weather: File | None = None,
    as_of: Day = None,
) -> Answer:
    """Compare plant designs on cost, availability, failures, LCOE, returns and risk.

    Args:
        designs: The names or TOML files of the designs. By default, all that are known.
        quarter: Use this quarter's costs and estimated tariff, such as "2024Q1". By default, each
            design's first prices, which need no series.
        case: The energy case: "worst", "average" or "best".
        reading: "corrected", or "as-published" to follow the publication's misprints too.
        weather: An EPW or TMY3 file from which to simulate the energy. It needs the `pvlib` extra.
        as_of: Use only what was known on this day. By default, today.

    Returns:
        A row for each design.

    Raises:
        FeedinError: If a design is unknown or faulty, or the quarter lacks its data.

    Example:
        >>> [row["design"] for row in workspace.compare(["central", "string"])]
        ['central', 'string']
    """
    snapshot = workspace.snapshot_or_settings(as_of, warn=bool(quarter))
    priced_in = Quarter.parse(quarter) if quarter else None
    rows = plant_studies.compare(
        snapshot, designs, priced_in, case=case, reading=reading, weather=optional_path(weather)
    )
    notes: list[Note] = [
        "npv is the project's, before debt service, and min_dscr is after tax; SAM's differ."
    ]
    if priced_in:
        notes.append(
            f"The tariff is the estimate for {priced_in}, not an offer: see `feedin rate`. The "
            "AWPR and discount rate are that quarter's, and the loan's share and term are the "
            "design's. A design may give signed_tariff, awpr_premium and own_discount_rate."
        )
        notes += caveats(provenance_of_rows(rows), listed_for="", lists_warnings=False)
    else:
        notes.append("These are at each design's first prices. Add --quarter for later ones.")
        notes += caveats(provenance_of_rows(rows))
    return Answer(rows, notes=notes, shown=[_side_by_side(rows)])


def _side_by_side(rows: list[Row]) -> DisplayTable:
    """Return a table with a column for each design and a row for each measure."""
    currency = " or ".join(dict.fromkeys(row["currency"] for row in rows))
    table = []
    for measure, unit in plant_studies.MEASURES.items():
        by_design = {row["design"]: row[measure] for row in rows}
        table.append({"measure": measure, "unit": unit_in(unit, currency), **by_design})
    return DisplayTable(table, in_unit=[row["design"] for row in rows])


def energy_yield(workspace: WorkspaceHandle, design: str, weather: File | None = None) -> Answer:
    """Return a plant design's energy in each year of its life.

    Args:
        design: A design's name, or its TOML file.
        weather: An EPW or TMY3 file from which to simulate the energy. It needs the `pvlib` extra.
            By default, the energy is that which the design states.

    Returns:
        Rows of `year` and `energy_kwh`.

    Raises:
        FeedinError: If the design is unknown, or the weather file cannot be read.

    Example:
        >>> workspace.energy_yield("string").frame.columns.tolist()
        ['year', 'energy_kwh']
    """
    return Answer(plant_studies.energy_rows(workspace.path, design, optional_path(weather)))


def grid_check(workspace: WorkspaceHandle, datasheet: File, code: str | None = None) -> Answer:
    """Check an inverter's datasheet values against the grid codes.

    Args:
        datasheet: A TOML file of the values, such as `thd` and `power_factor`.
        code: Check only the codes whose name has this text, such as "CEB". By default, all.

    Returns:
        A row for each requirement, whose `result` is "pass", "fail" or "not given".

    Raises:
        FeedinError: If the file is faulty, or any requirement is not met. In the second case the
            error's `answer` has the rows.

    Example:
        >>> _ = Path("inverter.toml").write_text("thd = 0.03")
        >>> sorted({row["result"] for row in workspace.grid_check("inverter.toml", "CEB")})
        ['not given', 'pass']
    """
    rows = plant_studies.grid_rows(workspace.path, Path(datasheet), code or "")
    answer = Answer(rows)
    failed = [row for row in rows if row["result"] == "fail"]
    if failed:
        raise_if_any([f"{len(failed)} requirement(s) are not met."], answer)
    return answer
