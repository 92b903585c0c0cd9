"""An explanation's first page: the figure, its main steps, and what it rests on, in words."""

import re
from collections.abc import Iterable, Iterator, Sequence

from feedin.methods.schedules import TOTAL, Rate
from feedin.plain_text import printable
from feedin.records import Row
from feedin.reports import words
from feedin.reports.figures import in_unit, is_number
from feedin.reports.sections import Section, Shown

MOST_ROWS = 10
DEEPER = "Go deeper with --step NAME, --depth 3, or --full for all of it."
_MEAN = re.compile(r"Mean of (\S+), (\S+ to \S+)")


def title_of(rate: Rate) -> str:
    key = rate.key
    parts = (
        words.heading(key["technology"]),
        words.band(str(key["band"])) * (key["band"] != "all"),
        words.spoken(key["option"]) * (key["option"] != "standard"),
        words.spoken(rate.component) * (rate.component != TOTAL),
        f"{key['hours']} hours" * (key["hours"] != "all"),
        f"{rate.schedule.period}, years {key['first_year']} to {key['last_year']}",
    )
    return ", ".join(filter(None, parts))


def first_page(rows: list[Row], titles: Sequence[str] = (), standing: str = "") -> Shown:
    roots = [row for row in rows if row["parent"] is None]
    head = [
        f"{title}: {_value(row)}"
        for title, row in zip(titles or [row["name"] for row in roots], roots, strict=True)
    ]
    cited = (row["source"] for row in rows if row["kind"] in ("rate", "equation") and row["source"])
    shown: list[Section | str] = [*map(printable, filter(None, [*head, standing, *[*cited][:1]]))]
    steps = [
        {"Main steps": _said(r), "value": _value(r), "--step": r["name"]} for r in _steps(rows)
    ]
    given = _distinct(row for row in rows if row["kind"] == "parameter")
    given.sort(key=lambda row: (row["status"] != "assumed", row["depth"]))
    # A base cost is told by its name from the step that escalates it.
    taken = {step["Main steps"].split(",")[0] for step in steps}
    parameters = [
        {
            "Parameters": words.heading(row["name"]) if _said(row) in taken else _said(row),
            "value": _value(row),
            "status": row["status"],
        }
        for row in given
    ]
    series = list(_series(rows))
    for table in filter(None, (steps, series, parameters)):
        filled = [name for name in table[0] if any(row[name] for row in table)]
        shown += ["", Section(table[:MOST_ROWS], filled)]
        shown += [f"and {len(table) - MOST_ROWS} more"] * (len(table) > MOST_ROWS)
    starred = any(row["Series"].endswith("*") for row in series)
    return [*shown, "", *["* Stands in for a series that is missing."] * starred, DEEPER]


def _said(row: Row) -> str:
    return str(row["meaning"] or words.heading(row["name"]))


def _value(row: Row) -> str:
    return in_unit(row["value"], row["unit"], brief=True)


def _distinct(rows: Iterable[Row]) -> list[Row]:
    found: dict[str, Row] = {}
    for row in rows:
        found.setdefault(f"{row['name']} {row['value']}", row)
    return list(found.values())


def _steps(rows: list[Row]) -> list[Row]:
    """The answer's parts, in its own unit; then the rates and prices nearest to it."""
    by_id, unit = {row["id"]: row for row in rows}, rows[0]["unit"]

    def says_something(row: Row) -> bool:
        above = by_id[row["parent"]]
        residual = str(above["formula"]).startswith(f"solved so that {row['name']} ")
        return is_number(row["value"]) and row["value"] not in (0, above["value"]) and not residual

    def distance(row: Row) -> int:
        plain = row["unit"] == "fraction" or str(row["unit"]).endswith("/kW")
        return int(row["depth"]) + (0 if row["unit"] == unit else 2 if plain else 8)

    def is_own(row: Row) -> bool:
        """Another calculation's result is one step. A few of its own would not add up to it."""
        above = by_id.get(row["parent"])
        return not above or (is_own(above) and not (above["kind"] == "result" and above["parent"]))

    kinds = ("equation", "result", "step")
    inner = (row for row in rows if row["parent"] and row["kind"] in kinds and is_own(row))
    steps = _distinct(filter(says_something, inner))
    nearest = sorted(steps, key=distance)[:MOST_ROWS]
    return sorted(nearest, key=lambda row: (row["unit"] != unit, row["depth"], row["id"]))


def _series(rows: list[Row]) -> Iterator[Row]:
    """Each series' newest mean, beside the earliest that is used."""
    spans: dict[str, dict[str, Row]] = {}
    for row in (row for row in rows if row["kind"] == "mean"):
        if found := _MEAN.match(row["meaning"] or ""):
            spans.setdefault(found[1], {})[found[2]] = row
    for series, own in spans.items():
        first, last = min(own), max(own, key=lambda span: span[-7:])
        stands_in = any(str(row["status"]).startswith("stand-in") for row in own.values())
        yield {
            "Series": words.heading(series) + "*" * stands_in,
            "mean": _value(own[last]),
            "of": last,
            "against": _value(own[first]) * (first != last),
            "of ": first * (first != last),
        }
