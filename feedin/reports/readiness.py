"""A period's inputs, folded into runs of months."""

import re
from itertools import groupby

from feedin.estimates import readiness
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import Period, months_between, parse_month
from feedin.records import Row
from feedin.reports.caveats import SAMPLE_NOTICE
from feedin.reports.figures import per_cents
from feedin.reports.sections import Section, Shown

MOST_ASSUMED = 15


def readiness_answer(snapshot: InputSnapshot, period: Period) -> tuple[list[Row], Shown, list[str]]:
    months, assumed = readiness.readiness(snapshot, period)
    missing = [row for row in months if row["state"] == readiness.MISSING]
    verdict = f"{period} can be computed."
    if missing:
        lacking = ", ".join(dict.fromkeys(row["series"] for row in missing))
        due = max(row["due"] for row in missing)
        verdict = f"{period} still lacks {lacking}. The last is usually due by {due}."
    shown: list[Section | str] = [verdict, "", Section(_runs(months))]
    publishers: dict[str, dict[str, None]] = {}
    for row in months:
        publishers.setdefault(row["publisher"], {})[row["series"]] = None
    shown += [f"{', '.join(names)}: {who}" for who, names in publishers.items()]
    notes = [SAMPLE_NOTICE] * snapshot.sample
    if assumed:
        several = len({row["method"] for row in assumed}) > 1
        table = [
            row | {"effect": row["effect"] and round(row["effect"], 2), "value": _value(row)}
            for row in assumed[:MOST_ASSUMED]
        ]
        shown += [
            "\nStill assumed, by the largest move of a rate",
            Section(table, ["method"] * several + ["name", "value", "tried", "effect"]),
        ]
        notes += [f"--format csv lists all {len(assumed)}."] * (len(assumed) > MOST_ASSUMED)
        notes += ["The effects take each missing month at the nearest known level."] * bool(missing)
    blank = dict.fromkeys((*readiness.COLUMNS, *readiness.ASSUMED))
    return [blank | row for row in (*months, *assumed)], shown, notes


def _value(row: Row) -> str:
    if row["unit"] != "fraction" or not re.fullmatch(r"[-\d.e]+( to [-\d.e]+)?", row["value"]):
        return str(row["value"])
    return " to ".join(per_cents([float(end) for end in row["value"].split(" to ")]))


def _runs(months: list[Row]) -> list[Row]:
    def run_of(numbered: tuple[int, Row]) -> tuple[object, ...]:
        n, row = numbered
        since = months_between(parse_month(months[0]["month"]), parse_month(row["month"]))
        return row["series"], row["state"], row["stand_in"], since - n

    found = []
    for _, run in groupby(enumerate(months), key=run_of):
        rows = [row for _, row in run]
        first, last = rows[0], rows[-1]
        found.append(
            {
                "series": first["series"],
                "months": " to ".join(dict.fromkeys([first["month"], last["month"]])),
                "state": first["state"],
                "stand-in": first["stand_in"],
                "usually due": None if first["state"] == readiness.HERE else last["due"],
            }
        )
    return found
