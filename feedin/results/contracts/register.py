"""Reads a table of signed agreements."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from pathlib import Path

from feedin.errors import FeedinError, located
from feedin.ingest.grids import dates, numbers
from feedin.ingest.grids.formats import read_grids
from feedin.ingest.grids.grid import Cell, Grid, PerCent, cell_at, folded, text_of, without_marks
from feedin.results.contracts.agreement import Agreement
from feedin.store.ledger import ReadOptions
from feedin.text_files import read_bytes

_SPELLINGS = {
    "id": "id contract contractid contractno agreement agreementid reference",
    "method": "method",
    "technology": "technology",
    "band": "band bandkw",
    "option": "option tariffoption applicant applicanttype",
    "signed_on": "signedon signed signing signingdate signeddate datesigned dateofsigning",
    "commissioned_on": "commissionedon commissioned commissioning commissioningdate "
    "commissioneddate datecommissioned dateofcommissioning cod",
    "availability": "availability",
}
_COLUMN_OF = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_NOT_RATES = {"by", "at", "for", "with", "copy"}
# Any other amount is a rate per kWh.
_LIMITS = {"availability": 1, "signed_capacity": 1e6, "signed_usd_lkr": 1e4, "signed_ccpi": 1e4}
_RATE_LIMIT = 200
_REQUIRED = ("id", "method", "signed_on", "commissioned_on")


def read_register(path: Path, options: ReadOptions) -> tuple[list[Agreement], list[str]]:
    """The agreements, and a note on each row or column that was left out."""
    content = read_bytes(path)
    with located(path):
        found = [
            (g, top) for g in read_grids(content, options.sheet) if (top := _heading_row(g)) >= 0
        ]
        if not found:
            raise FeedinError(
                f"no row has the headings {', '.join(_REQUIRED)}. Add those, and technology, band "
                "and option where the method has several."
            )
        if len(found) > 1:
            raise FeedinError(f"choose one with --sheet: {', '.join(g.name for g, _ in found)}.")
        return _agreements(*found[0], options)


def _heading_row(grid: Grid) -> int:
    for top, row in enumerate(grid.rows[:100]):
        if set(_REQUIRED) <= {_COLUMN_OF.get(folded(cell)) for cell in row}:
            return top
    return -1


def _columns(headings: Sequence[Cell], notes: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for position, heading in enumerate(headings):
        words = re.findall(r"[a-z0-9]+", re.sub(r"\(.*\)", "", text_of(heading).lower()))
        name = _COLUMN_OF.get(folded(heading)) or _COLUMN_OF.get("".join(words))
        if name is None and words[:1] == ["signed"] and not _NOT_RATES.intersection(words):
            name = "_".join(words)
        if name in columns:
            raise FeedinError(f"two columns are headed {name}. Keep one.")
        if name:
            columns[name] = position
        elif heading:
            notes.append(
                f"The column '{heading}' is not used. A signed rate's heading starts signed_."
            )
    return columns


def _agreements(grid: Grid, top: int, options: ReadOptions) -> tuple[list[Agreement], list[str]]:
    notes: list[str] = []
    headings = grid.rows[top]
    columns = _columns(headings, notes)
    rows, lines = [], []
    signed_columns = [c for n, c in columns.items() if grid.comma_separated and "signed_" in n]
    for row, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True):
        if cell_at(row, columns["method"]) == cell_at(row, columns["signed_on"]) == "":
            if text := " ".join(text_of(cell) for cell in row if cell != ""):
                notes.append(f"Line {line} has no method or signing date and is left out: {text}")
        elif any(row[len(headings) :]) or any(
            numbers.spills(row, c, cell_at(headings, c + 1)) for c in signed_columns
        ):
            raise FeedinError(f"line {line} has a comma that splits a cell in two. Quote it.")
        elif row != headings:
            rows.append(row)
            lines.append(line)

    def cells(name: str) -> list[Cell]:
        return (
            [cell_at(row, columns[name]) for row in rows] if name in columns else [""] * len(rows)
        )

    signing, commissioning = cells("signed_on"), cells("commissioned_on")
    days = dates.read_dates(signing + commissioning, lines + lines, options.date_order)
    amounts = {
        name: _amounts(name, cells(name), lines, grid, options)
        for name in columns
        if name == "availability" or (name.startswith("signed_") and name != "signed_on")
    }
    availability = amounts.pop("availability", [None] * len(rows))
    agreements, first_seen = [], dict[str, int]()
    named = zip(*map(cells, ("id", "method", "technology", "band", "option")), strict=True)
    for n, (reference, method, technology, band, option) in enumerate(named):
        line, signed, commissioned = lines[n], days[n], days[len(rows) + n]
        if not (signed and signed.exact):
            raise FeedinError(f"line {line}: the signing date '{signing[n]}' is not a full date.")
        if not (commissioned.exact if commissioned else numbers.is_missing(commissioning[n])):
            raise FeedinError(
                f"line {line}: the commissioning date '{commissioning[n]}' is not a full date."
            )
        if commissioned and commissioned.date < signed.date:
            raise FeedinError(
                f"line {line}: it is commissioned before it is signed. Check both dates."
            )
        if isinstance(band, date):
            raise FeedinError(
                f"line {line}: the band has been turned into a date. Enter it as text."
            )
        reference = text_of(reference)
        if not reference or first_seen.setdefault(reference, line) != line:
            raise FeedinError(f"line {line}: the id '{reference}' is empty or used twice.")
        rates = ((name[7:], column[n]) for name, column in amounts.items())
        share = availability[n]
        agreements.append(
            Agreement(
                reference,
                line,
                _method_name(method),
                _choice(technology),
                _choice(band),
                _choice(option),
                signed.date,
                commissioned.date if commissioned else None,
                tuple((name, rate) for name, rate in rates if rate is not None),
                1.0 if share is None else share,
            )
        )
    if not agreements:
        raise FeedinError("it has headings but no agreements.")
    return agreements, notes


@cache
def _method_name(cell: Cell) -> str:
    return "-".join(re.findall(r"[a-z]+|\d+", without_marks(text_of(cell))))


@cache
def _choice(cell: Cell) -> str:
    return "" if numbers.is_missing(cell) else without_marks(text_of(cell))


def _amounts(
    name: str, cells: list[Cell], lines: list[int], grid: Grid, options: ReadOptions
) -> list[float | None]:
    values = numbers.read_numbers(
        cells, lines, options.decimal, comma_separated=grid.comma_separated
    )
    limit = _LIMITS.get(name, _RATE_LIMIT)
    for n, value in enumerate(values):
        if isinstance(value, PerCent) and name == "availability":
            values[n] = value = value / 100
        if isinstance(value, PerCent):
            raise FeedinError(f"line {lines[n]}: {name} is an amount. Remove its per cent sign.")
        if cells[n] != "" and (
            not numbers.is_missing(cells[n]) if value is None else not 0 <= value <= limit
        ):
            raise FeedinError(
                f"line {lines[n]}: {name} '{text_of(cells[n])}' must be from 0 to {limit:,.0f}."
            )
    return values
