"""Reads a register: a table of signed agreements. A bad row stops no other."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from feedin.columns import Coded
from feedin.contracts.agreement import Agreement, RowProblem, TariffChoice
from feedin.contracts.cell_text import (
    ID_SPELLINGS,
    HeadingSpellings,
    contract_id,
    heading_words,
    plain_text,
)
from feedin.contracts.input_table import InputTable
from feedin.errors import FeedinError, errors_prefixed
from feedin.grids import numbers
from feedin.grids.grid import Cell
from feedin.store.ledger import ReadOptions

_HEADINGS = HeadingSpellings(
    {
        "id": ID_SPELLINGS,
        "method": "method",
        "technology": "technology",
        "band": "band bandkw",
        "option": "option tariffoption applicant applicanttype",
        "clause": "clause",
        "decision": "decision",
        "kw": "kw capacitykw sizekw",
        "years": "years termyears contractyears",
        "signed_on": "signedon signed signing signingdate signeddate datesigned dateofsigning",
        "commissioned_on": "commissionedon commissioned commissioning commissioningdate "
        "commissioneddate datecommissioned dateofcommissioning cod",
        "availability": "availability",
    }
)
_REQUIRED = ("id", "signed_on", "commissioned_on")
# A heading such as "Signed by" or "Signed copy" holds no rate.
_WORDS_OF_NO_RATE = {"by", "at", "for", "with", "copy"}
# Whether a signed figure is plausible depends on its unit, which only its clause knows.
_MOST_SIGNED_FIGURE = 1e9


@dataclass(frozen=True)
class Register:
    """A register's sound agreements, its bad rows, and notes on how the file was read."""

    agreements: list[Agreement]
    problems: list[RowProblem]
    notes: list[str]


def workspace_register(home: Path) -> Path | None:
    """Return the workspace's own `register.*` file, which a refresh prices, if it has one."""
    paths = sorted(path for path in home.glob("register.*") if path.is_file())
    if len(paths) > 1:
        raise FeedinError(f"{home} has {' and '.join(path.name for path in paths)}. Keep one.")
    return paths[0] if paths else None


def read_register(path: Path, options: ReadOptions) -> Register:
    """Read a CSV file or a spreadsheet with the columns id, signed_on and commissioned_on."""
    with errors_prefixed(path):
        table = InputTable(path, options, _column_of, required=_REQUIRED, date_column="signed_on")
        signing, commissioning = table.days("signed_on", "commissioned_on")
        signed_on = _full_dates(table, "signed_on", signing)
        commissioned_on = _full_dates(table, "commissioned_on", commissioning)
        signed_columns = _signed_columns(table)
        sizes = table.amounts("kw", least=0.001, most=1e7).to_list()
        years = table.amounts("years", least=1, most=100).to_list()
        availabilities = table.shares("availability").to_list()
    ids = table.cells("id").map(contract_id).to_list()
    choices = _choices(table)

    uses_of_id = Counter(ids)
    agreements = []
    problems = []
    for row, line in enumerate(table.lines):
        cause = (
            table.faults.get(row)
            or _fault_of_id(ids[row], uses_of_id)
            or _fault_of_span(signed_on[row], commissioned_on[row], years[row])
        )
        if cause:
            problems.append(RowProblem(line, ids[row], cause))
            continue
        signed_figures = [
            (name, figures[row])
            for name, figures in signed_columns.items()
            if figures[row] is not None
        ]
        agreements.append(
            Agreement(
                id=ids[row],
                line=line,
                choice=choices[row],
                kw=None if sizes[row] is None else float(sizes[row]),
                signed_on=signed_on[row],
                commissioned_on=commissioned_on[row],
                signed_figures=tuple(signed_figures),
                years=None if years[row] is None else int(years[row]),
                availability=Decimal(1) if availabilities[row] is None else availabilities[row],
            )
        )
    return Register(agreements, problems, table.notes)


def _column_of(heading: Cell) -> str | None:
    """Beside its fixed columns, a register may have any `signed_NAME`, such as "Signed rate"."""
    name = _HEADINGS.column_of(heading)
    if name:
        return name
    words = heading_words(heading)
    if words and words[0] == "signed" and _WORDS_OF_NO_RATE.isdisjoint(words):
        return "_".join(words)
    return None


def _full_dates(table: InputTable, name: str, days: Coded) -> list[date]:
    """Return a column's dates, and mark the rows that lack a day, a month or a year.

    A plant that does not run yet has no commissioning date. Its item is None.
    """
    event = "signing" if name == "signed_on" else "commissioning"
    causes = {}
    for code, cell in enumerate(table.cells(name).values):
        day = days.values[code]
        is_full = day is not None and day.exact
        is_not_running = day is None and name == "commissioned_on" and numbers.is_missing(cell)
        if not is_full and not is_not_running:
            causes[code] = f"the {event} date '{cell}' is not a full date."
    table.mark_faults(name, causes)
    return days.map(lambda day: day.date if day else None).to_list()


def _signed_columns(table: InputTable) -> dict[str, list[Any]]:
    """Return each `signed_NAME` column by NAME, as Decimals, with None for an empty cell."""
    return {
        column.removeprefix("signed_"): table.amounts(column, most=_MOST_SIGNED_FIGURE).to_list()
        for column in table.column_names
        if column.startswith("signed_") and column != "signed_on"
    }


def _choices(table: InputTable) -> list[TariffChoice]:
    # A spreadsheet takes a band such as 5-20 for the 20th of May.
    causes = {
        code: "the band has been turned into a date. Enter it as text."
        for code, cell in enumerate(table.cells("band").values)
        if isinstance(cell, date)
    }
    table.mark_faults("band", causes)

    columns = {name: table.cells(name).map(plain_text) for name in TariffChoice._fields}
    columns["method"] = columns["method"].map(_method_name)
    rows = list(zip(*(column.to_list() for column in columns.values()), strict=True))
    # Rows that choose alike share one object, which saves memory in a long register.
    distinct = {row: TariffChoice._make(row) for row in set(rows)}
    return [distinct[row] for row in rows]


def _method_name(text: str) -> str:
    """Return ncre-2011 for "ncre 2011", "ncre_2011" or "ncre2011"."""
    return "-".join(re.findall(r"[a-z]+|\d+", text))


def _fault_of_id(name: str, uses_of_id: Counter[str]) -> str | None:
    if not name:
        return "it has no id."
    if uses_of_id[name] > 1:
        return "its id is used twice."
    return None


def _fault_of_span(
    signed_on: date, commissioned_on: date | None, years: Decimal | None
) -> str | None:
    if commissioned_on and commissioned_on < signed_on:
        return "it is commissioned before it is signed. Check both dates."
    if years and years % 1 != 0:
        return "its years are not a whole number."
    return None
