"""Shows `feedin status --for PERIOD`: which months are in, and which assumptions matter most."""

from collections.abc import Iterator
from typing import NamedTuple

from feedin.estimates import readiness
from feedin.estimates.assumptions import AssumptionRow
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import Period, months_between, parse_month
from feedin.records import Row
from feedin.reports.caveats import SAMPLE_NOTICE
from feedin.reports.display import Display, DisplayTable
from feedin.reports.number_text import per_cents

_MOST_ASSUMED_SHOWN = 15


class ReadinessAnswer(NamedTuple):
    """A row for each input month and assumed parameter, their display, and the notes below it."""

    rows: list[Row]
    shown: Display
    notes: list[str]


def readiness_answer(snapshot: InputSnapshot, period: Period) -> ReadinessAnswer:
    """Return whether a period can be computed, what it lacks, and what it still assumes."""
    months, assumed = readiness.readiness(snapshot, period)
    missing = [row for row in months if row["state"] == readiness.MISSING]
    parts: list[DisplayTable | str] = [_verdict(period, missing), "", _months_table(months)]
    parts += _publisher_lines(months)
    notes = [SAMPLE_NOTICE] if snapshot.sample else []
    if assumed:
        parts += ["\nStill assumed, by the largest move of a rate", _assumed_table(assumed)]
        if len(assumed) > _MOST_ASSUMED_SHOWN:
            notes.append(f"--format csv lists all {len(assumed)}.")
        if missing:
            notes.append("The effects take each missing month at the nearest known level.")
    blank_row = dict.fromkeys((*readiness.COLUMNS, *readiness.ASSUMPTION_COLUMNS))
    return ReadinessAnswer([blank_row | row for row in (*months, *assumed)], parts, notes)


def _verdict(period: Period, missing: list[Row]) -> str:
    if not missing:
        return f"{period} can be computed."
    series = ", ".join(dict.fromkeys(row["series"] for row in missing))
    due = max(row["due"] for row in missing)
    return f"{period} still lacks {series}. The last is usually due by {due}."


def _months_table(months: list[Row]) -> DisplayTable:
    """Return a line for each run of consecutive months of a series that are in the same state."""
    runs: list[list[Row]] = []
    for row in months:
        if runs and _continues(runs[-1][-1], row):
            runs[-1].append(row)
        else:
            runs.append([row])
    return DisplayTable([_line_of_run(first=run[0], last=run[-1]) for run in runs])


def _continues(previous: Row, row: Row) -> bool:
    is_next_month = months_between(parse_month(previous["month"]), parse_month(row["month"])) == 1
    return is_next_month and all(previous[n] == row[n] for n in ("series", "state", "stand_in"))


def _line_of_run(first: Row, last: Row) -> Row:
    return {
        "series": first["series"],
        "months": first["month"] if first is last else f"{first['month']} to {last['month']}",
        "state": first["state"],
        "stand-in": first["stand_in"],
        "usually due": None if first["state"] == readiness.HERE else last["due"],
    }


def _publisher_lines(months: list[Row]) -> Iterator[str]:
    for publisher in dict.fromkeys(row["publisher"] for row in months):
        series = dict.fromkeys(row["series"] for row in months if row["publisher"] == publisher)
        yield f"{', '.join(series)}: {publisher}"


def _assumed_table(assumed: list[Row]) -> DisplayTable:
    columns = ["name", "value", "tried", "effect"]
    if len({row["method"] for row in assumed}) > 1:
        columns.insert(0, "method")
    lines = []
    for row in assumed[:_MOST_ASSUMED_SHOWN]:
        effect = None if row["effect"] is None else round(row["effect"], 2)
        lines.append(row | {"value": _assumed_value(row), "effect": effect})
    return DisplayTable(lines, columns)


def _assumed_value(row: Row) -> str:
    """Return an assumed value, or its range over the bands, with fractions as per cents."""
    if isinstance(row, AssumptionRow) and row.extremes and row["unit"] == "fraction":
        return " to ".join(per_cents(row.extremes))
    return str(row["value"])
