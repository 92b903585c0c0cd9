"""An explanation's first page: the figure, its main steps, and what it rests on, in words."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from feedin.methods.schedules import TOTAL, Rate
from feedin.model.case import IndexMean
from feedin.periods import Months
from feedin.plain_text import printable
from feedin.records import Row
from feedin.reports import plain_names
from feedin.reports.display import Display, DisplayTable
from feedin.reports.explanation import ExplanationRow
from feedin.reports.number_text import in_unit, is_number

MOST_ROWS = 10
# In choosing the main steps, one in another unit than the answer's counts as this much deeper.
_EXTRA_DEPTH_OF_RATE_OR_PRICE = 2
_EXTRA_DEPTH_OF_OTHER_UNIT = 8


class _UsedMean(NamedTuple):
    mean: IndexMean
    value_text: str


def title_of(rate: Rate) -> str:
    """Return a rate in words, such as "Rooftop solar, 0 to 20 kW, 2024Q1, years 1 to 20"."""
    key = rate.key
    phrases = [plain_names.heading(key["technology"])]
    if key["band"] != "all":
        phrases.append(plain_names.band(str(key["band"])))
    if key["option"] != "standard":
        phrases.append(plain_names.plain_name(key["option"]))
    if rate.component != TOTAL:
        phrases.append(plain_names.plain_name(rate.component))
    if key["hours"] != "all":
        phrases.append(f"{key['hours']} hours")
    phrases.append(f"{rate.schedule.period}, years {key['first_year']} to {key['last_year']}")
    return ", ".join(phrases)


def first_page(rows: list[Row], titles: Sequence[str] = (), standing: str = "") -> Display:
    """Return a one-screen summary: the answer, its main steps, its series and its parameters.

    Args:
        rows: The rows of an `Explanation`, as it made them.
        titles: What to call each figure that is explained. By default, its row's name.
        standing: A sentence that says whether the figure is an estimate or is published.
    """
    steps = _main_steps(rows)
    means_by_series = _means_by_series(rows)
    tables = [
        [{"Main steps": _description(r), "value": _value(r), "--step": r["name"]} for r in steps],
        [_series_line(series, means) for series, means in means_by_series.items()],
        _parameter_table(rows, steps),
    ]
    page: list[DisplayTable | str] = [*_opening_lines(rows, titles, standing)]
    for table in tables:
        if table:
            filled_columns = [name for name in table[0] if any(line[name] for line in table)]
            page += ["", DisplayTable(table[:MOST_ROWS], filled_columns)]
        if len(table) > MOST_ROWS:
            page.append(f"and {len(table) - MOST_ROWS} more")
    page.append("")
    if any(_stands_in(means) for means in means_by_series.values()):
        page.append("* Stands in for a series that is missing.")
    page.append("Go deeper with --step NAME, --depth 3, or --full for all of it.")
    return page


def _opening_lines(rows: list[Row], titles: Sequence[str], standing: str) -> list[str]:
    roots = [row for row in rows if row["parent"] is None]
    titles = titles or [root["name"] for root in roots]
    lines = [f"{title}: {_value(root)}" for title, root in zip(titles, roots, strict=True)]
    if standing:
        lines.append(standing)
    sources = [r["source"] for r in rows if r["kind"] in ("rate", "equation") and r["source"]]
    if sources:
        lines.append(sources[0])
    return [printable(line) for line in lines]


def _description(row: Row) -> str:
    return str(row["meaning"] or plain_names.heading(row["name"]))


def _value(row: Row) -> str:
    return in_unit(row["value"], row["unit"], brief=True)


def _distinct(rows: Iterable[Row]) -> list[Row]:
    """Return the first row of each name and value."""
    first_rows: dict[tuple[str, str], Row] = {}
    for row in rows:
        first_rows.setdefault((row["name"], str(row["value"])), row)
    return list(first_rows.values())


def _main_steps(rows: list[Row]) -> list[Row]:
    """Return the answer's parts, in its own unit; then the rates and prices nearest to it."""
    by_id = {row["id"]: row for row in rows}
    answer_unit = rows[0]["unit"]

    def distance_from_answer(row: Row) -> int:
        depth: int = row["depth"]
        if row["unit"] == answer_unit:
            return depth
        if row["unit"] == "fraction" or str(row["unit"]).endswith("/kW"):
            return depth + _EXTRA_DEPTH_OF_RATE_OR_PRICE
        return depth + _EXTRA_DEPTH_OF_OTHER_UNIT

    candidates = _distinct(
        row
        for row in rows
        if row["parent"]
        and row["kind"] in ("equation", "result", "step")
        and not _is_inside_another_calculation(row, by_id)
        and _is_informative(row, by_id[row["parent"]])
    )
    nearest = sorted(candidates, key=distance_from_answer)[:MOST_ROWS]
    return sorted(nearest, key=lambda row: (row["unit"] != answer_unit, row["depth"], row["id"]))


def _is_inside_another_calculation(row: Row, by_id: dict[int, Row]) -> bool:
    """Another calculation's result is one step. A few of its own steps would not add up to it."""
    while row["parent"]:
        row = by_id[row["parent"]]
        if row["kind"] == "result":
            return True
    return False


def _is_informative(row: Row, parent: Row) -> bool:
    """Return False for a list, a zero, a mere copy of the parent, or a solver's residual."""
    if isinstance(parent, ExplanationRow) and parent.residual == row["name"]:
        return False
    return is_number(row["value"]) and row["value"] not in (0, parent["value"])


def _parameter_table(rows: list[Row], steps: list[Row]) -> list[Row]:
    """Return a line for each parameter: the assumed first, then those nearest to the answer."""
    parameters = _distinct(row for row in rows if row["kind"] == "parameter")
    parameters.sort(key=lambda row: (row["status"] != "assumed", row["depth"]))
    step_subjects = {_description(step).split(",")[0] for step in steps}
    table = []
    for row in parameters:
        label = _description(row)
        # A base cost has the same meaning as the step that escalates it, so its name is used.
        if label in step_subjects:
            label = plain_names.heading(row["name"])
        table.append({"Parameters": label, "value": _value(row), "status": row["status"]})
    return table


def _means_by_series(rows: list[Row]) -> dict[str, list[_UsedMean]]:
    """Return the means of each series, one for each span of months."""
    by_span = defaultdict[str, dict[Months, _UsedMean]](dict)
    for row in rows:
        if isinstance(row, ExplanationRow) and row.mean:
            by_span[row.mean.series][row.mean.span] = _UsedMean(row.mean, _value(row))
    return {series: list(means.values()) for series, means in by_span.items()}


def _stands_in(means: Sequence[_UsedMean]) -> bool:
    return any(used.mean.series != used.mean.requested_series for used in means)


def _series_line(series: str, means: Sequence[_UsedMean]) -> Row:
    """Return a series' newest mean, beside the earliest that is used."""
    earliest = min(means, key=lambda used: (used.mean.span[0], used.mean.span[-1]))
    newest = max(means, key=lambda used: used.mean.span[-1])
    is_compared = earliest is not newest
    return {
        "Series": plain_names.heading(series) + ("*" if _stands_in(means) else ""),
        "mean": newest.value_text,
        "of": newest.mean.span_text,
        "against": earliest.value_text if is_compared else "",
        # Two columns are headed "of". The space keeps their keys apart.
        "of ": earliest.mean.span_text if is_compared else "",
    }
