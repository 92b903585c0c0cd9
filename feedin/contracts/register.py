"""Reads a table of signed agreements. A bad row stops no other."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from feedin.columns import Coded
from feedin.contracts.agreement import Agreement, Choice, Problem
from feedin.contracts.sheets import Sheet, reference, spelt, word, words_of
from feedin.errors import FeedinError, located
from feedin.grids import numbers
from feedin.grids.grid import Cell
from feedin.store.ledger import ReadOptions

ID_SPELLINGS = "id contract contractid contractno agreement agreementid reference"
_NAMED = spelt(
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
_NOT_RATES = {"by", "at", "for", "with", "copy"}
_REQUIRED = ("id", "signed_on", "commissioned_on")
# Whether a figure is plausible depends on its unit, which only its clause knows.
_MOST = 1e9


@dataclass(frozen=True)
class Register:
    agreements: list[Agreement]
    problems: list[Problem]
    notes: list[str]


def kept_register(home: Path) -> Path | None:
    """The workspace's own, which a refresh prices."""
    found = sorted(path for path in home.glob("register.*") if path.is_file())
    if len(found) > 1:
        raise FeedinError(f"{home} has {' and '.join(path.name for path in found)}. Keep one.")
    return found[0] if found else None


def _column_of(heading: Cell) -> str | None:
    words = words_of(heading)
    is_rate = words[:1] == ["signed"] and not _NOT_RATES.intersection(words)
    return _NAMED(heading) or ("_".join(words) if is_rate else None)


def read_register(path: Path, options: ReadOptions) -> Register:
    with located(path):
        sheet = Sheet(path, options, _column_of, _REQUIRED)
        signing, commissioning = _days(sheet)
        names = [n for n in sheet.headings if n.startswith("signed_") and n != "signed_on"]
        signed = [(name[7:], sheet.amounts(name, _MOST).take(slice(None))) for name in names]
        sizes, terms, shares = (
            column.take(slice(None))
            for column in (
                sheet.amounts("kw", 1e7, 0.001),
                sheet.amounts("years", 100, 1),
                sheet.amounts("availability", 1, share=True),
            )
        )
    ids = [*map(reference, sheet.cells("id").take(slice(None)))]
    counts, agreements, problems = Counter(ids), [], []
    for n, (name, line, choice) in enumerate(zip(ids, sheet.lines, _choices(sheet), strict=True)):
        cause = sheet.faults.get(n)
        if not cause and (not name or counts[name] > 1):
            cause = "its id is used twice." if name else "it has no id."
        if not cause and commissioning[n] and commissioning[n] < signing[n]:
            cause = "it is commissioned before it is signed. Check both dates."
        if not cause and terms[n] and terms[n] % 1:
            cause = "its years are not a whole number."
        if cause:
            problems.append(Problem(line, name, cause))
            continue
        agreements.append(
            Agreement(
                name,
                line,
                choice,
                sizes[n] and float(sizes[n]),
                signing[n],
                commissioning[n],
                tuple((part, rates[n]) for part, rates in signed if rates[n] is not None),
                terms[n] and int(terms[n]),
                Decimal(1) if shares[n] is None else shares[n],
            )
        )
    return Register(agreements, problems, sheet.notes)


def _days(sheet: Sheet) -> list[list[date]]:
    found, names = [], {"signed_on": "signing", "commissioned_on": "commissioning"}
    for (name, what), days in zip(names.items(), sheet.days(*names), strict=True):
        cells = zip(sheet.cells(name).values, days.values, strict=True)
        causes = {
            code: f"the {what} date '{cell}' is not a full date."
            for code, (cell, day) in enumerate(cells)
            if not (day.exact if day else name != "signed_on" and numbers.is_missing(cell))
        }
        sheet.fault(days, causes)
        found.append(Coded([day and day.date for day in days.values], days.codes).take(slice(None)))
    return found


def _choices(sheet: Sheet) -> list[Choice]:
    bands = sheet.cells("band")
    turned = [code for code, cell in enumerate(bands.values) if isinstance(cell, date)]
    sheet.fault(
        bands, dict.fromkeys(turned, "the band has been turned into a date. Enter it as text.")
    )
    columns = []
    for name in Choice._fields:
        words = [*map(word, (cells := sheet.cells(name)).values)]
        if name == "method":
            words = ["-".join(re.findall(r"[a-z]+|\d+", text)) for text in words]
        columns.append(Coded(words, cells.codes).take(slice(None)))
    rows = list(zip(*columns, strict=True))
    distinct = {row: Choice(*row) for row in set(rows)}
    return [distinct[row] for row in rows]
