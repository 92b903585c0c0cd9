"""Folds the rows of `diff`, `sweep`, `what-if` and `outlook` into the tables that people read."""

from collections.abc import Iterable, Iterator

from feedin.records import Row
from feedin.reports import plain_names
from feedin.reports.display import Display, DisplayTable
from feedin.reports.number_text import HALF_A_CENT, figure, per_cents, without_negative_zero
from feedin.risk.tally import Chance

# In a what-if of more rows than this for one method, the rates that do not move are only counted.
_MOST_LISTED_IN_FULL = 12
_SOBOL_COLUMNS = ("first_order", "total_order")
_STRESS_PREFIX = "stress_"


def of_differences(rows: list[Row], *, quarterly: bool) -> Display:
    """Return the tables of `feedin diff`: each rate's change by driver, and the changed inputs."""
    totals = [row for row in rows if row["kind"] == "rate"]
    one_rate_per_band = len({row["band"] for row in totals}) == len(totals)
    one_unit = len({row["unit"] for row in totals}) == 1
    if quarterly and one_rate_per_band and one_unit:
        changes = _bands_side_by_side(rows, totals[0]["unit"])
    else:
        changes = _one_line_per_rate(rows)
    if inputs := [row for row in rows if row["kind"] == "input"]:
        return [changes, "\nChanged inputs", of_inputs(inputs)]
    return [changes, "\nNo input has changed."]


def of_inputs(rows: list[Row]) -> DisplayTable:
    """Return a table of changed inputs, each before and after, in its own unit."""
    return DisplayTable(rows, ("driver", "name", "before", "after"), in_unit=("before", "after"))


def _measures_by(column: str, rows: list[Row]) -> dict[str, Row]:
    """Return before, after, change and every driver's part, for each value of a column."""
    by_name: dict[str, Row] = {}
    for row in rows:
        if row["kind"] == "rate":
            by_name[row[column]] = {name: row[name] for name in ("before", "after", "change")}
        elif row["kind"] != "input":
            by_name[row[column]][row["driver"]] = round(row["change"], 4)
    zeros = {measure: 0.0 for measures in by_name.values() for measure in measures}
    return {name: zeros | measures for name, measures in by_name.items()}


def _bands_side_by_side(rows: list[Row], unit: str) -> DisplayTable:
    lines: dict[str, Row] = {}
    for band, measures in _measures_by("band", rows).items():
        for measure, value in measures.items():
            line = lines.setdefault(measure, {unit: measure})
            line[f"{band} kW"] = float(value)
    return DisplayTable(list(lines.values()))


def _one_line_per_rate(rows: list[Row]) -> DisplayTable:
    lines = [{"rate": rate, **measures} for rate, measures in _measures_by("rate", rows).items()]
    columns = list(lines[0]) if lines else ["rate"]
    return DisplayTable(
        lines, [n for n in columns if n == "rate" or any(line[n] for line in lines)]
    )


def of_sweep(rows: list[Row], chances: Iterable[Chance], fractions: set[str]) -> Display:
    """Return the tables of `feedin sweep`: each output's statistics, then each input's effect.

    `fractions` names the inputs and outputs to show as per cents.
    """
    rows = [row for row in rows if row["statistic"] != "skipped"]
    return [
        _sweep_statistics(_of_kind("summary", rows), fractions),
        *_sweep_sentences(_of_kind("unsolved", rows), chances, fractions),
        "\nEach input from low to high with the rest at their middle, and its share of variance",
        _sweep_effects(_of_kind("tornado", rows), _of_kind("sobol", rows), fractions),
    ]


def _of_kind(kind: str, rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["kind"] == kind]


def _sweep_value(name: str, value: object, fractions: set[str]) -> str:
    if name in fractions and isinstance(value, float):
        return per_cents([value])[0]
    return figure(value)


def _sweep_statistics(rows: list[Row], fractions: set[str]) -> DisplayTable:
    """Return a line for each statistic, with a column for each output."""
    blank_cells = dict.fromkeys(row["output"] for row in rows)
    lines: dict[str, Row] = {}

    def put(label: str, output: str, text: str) -> None:
        lines.setdefault(label, {"": label, **blank_cells})[output] = text

    for row in rows:
        put(row["statistic"], row["output"], _sweep_value(row["output"], row["value"], fractions))
        if row["statistic"] == "p90":
            put("p90 means", row["output"], row["note"])
    return DisplayTable(list(lines.values()))


def _sweep_sentences(
    unsolved: list[Row], chances: Iterable[Chance], fractions: set[str]
) -> Iterator[str]:
    for row in unsolved:
        draws = f"{row['value']:,} draws"
        yield f"Unsolved in {draws}, which the figures above leave out: {row['note']}"
    for chance in chances:
        condition = f"{chance.output} < {_sweep_value(chance.output, chance.limit, fractions)}"
        yield f"Chance of {condition}: {chance.below:.2%}"
        if unsolved:
            yield f"Chance of {condition}, or unsolved: {chance.below_or_unsolved:.2%}"


def _sweep_effects(tornado: list[Row], sobol: list[Row], fractions: set[str]) -> DisplayTable:
    """Return a line for each output and input."""
    columns = ["output", "input", "low", "high", "at_low", "at_high"]
    if sobol:
        columns += _SOBOL_COLUMNS
    lines: dict[tuple[str, str], Row] = {}
    for row in tornado + sobol:
        blank_line = dict.fromkeys(columns) | {"output": row["output"], "input": row["input"]}
        line = lines.setdefault((row["output"], row["input"]), blank_line)
        if row["kind"] == "sobol":
            line[row["statistic"]] = round(row["value"], 3)
        else:
            quantity = row["input"] if row["statistic"] in ("low", "high") else row["output"]
            line[row["statistic"]] = _sweep_value(quantity, row["value"], fractions)
    return DisplayTable(list(lines.values()), columns, fractions=_SOBOL_COLUMNS)


def of_what_if(rows: list[Row], cause_prefix: str) -> Display:
    """Return a what-if as a table for each method.

    One scenario shows its causes, which are the columns whose names begin with `cause_prefix`.
    Several scenarios stand side by side.
    """
    side_by_side = len({row["scenario"] for row in rows}) > 1
    parts: list[DisplayTable | str] = []
    for method in dict.fromkeys(row["method"] for row in rows):
        method_rows = [row for row in rows if row["method"] == method]
        if parts:
            parts.append("")
        parts.append(f"{plain_names.heading(method)}, in {method_rows[0]['unit']}")
        parts += _what_if_of_method(method_rows, cause_prefix, side_by_side=side_by_side)
    return parts


def _what_if_of_method(rows: list[Row], cause_prefix: str, *, side_by_side: bool) -> Display:
    only_counted = set()
    if len(rows) > _MOST_LISTED_IN_FULL:
        moving = {row["label"] for row in rows if row["change"]}
        only_counted = {row["label"] for row in rows} - moving
    causes = _causes_worth_showing(rows, cause_prefix)
    lines: dict[str, Row] = {}
    for row in rows:
        if row["label"] in only_counted:
            continue
        label = plain_names.label(row, rows)
        if row["unit"] != rows[0]["unit"]:
            label += f", in {row['unit']}"
        line = lines.setdefault(row["label"], {"": label, "now": row["rate"]})
        if side_by_side:
            # The space keeps a scenario that is called "now" apart from that column.
            line[f"{row['scenario']} "] = f"{row['new_rate']} ({row['change']:+})"
        else:
            line.update(new=row["new_rate"], change=row["change"])
            for cause in causes:
                line[cause] = without_negative_zero(round(row[cause_prefix + cause], 2))
    parts: list[DisplayTable | str] = []
    if lines:
        blank_line = dict.fromkeys(name for line in lines.values() for name in line)
        parts.append(DisplayTable([blank_line | line for line in lines.values()]))
    if only_counted:
        parts.append(f"{len(only_counted)} rates do not move.")
    return parts


def _causes_worth_showing(rows: list[Row], prefix: str) -> list[str]:
    causes = [
        column.removeprefix(prefix)
        for column in rows[0]
        if column.startswith(prefix)
        and column != f"{prefix}rounding"
        and any(abs(row[column]) >= HALF_A_CENT for row in rows)
    ]
    # A single cause would only repeat the change.
    return causes if len(causes) > 1 else []


def of_outlook(rows: list[Row]) -> Display:
    """Return the table of `feedin outlook`: the 80% range, and the rate in each stress year."""
    headings = {"q10": "low", "median": "median", "q90": "high"}
    for column, value in rows[0].items():
        if column.startswith(_STRESS_PREFIX) and value:
            headings[column] = f"as {column.removeprefix(_STRESS_PREFIX)}"
    lines = []
    for row in rows:
        line = {"quarter": row["quarter"], "kW": row["band"]}
        for column, heading in headings.items():
            line[heading] = None if row[column] is None else round(row[column], 2)
        lines.append(line)
    unit = f"{rows[0]['currency']}/kWh"
    return [
        f"A range meant to hold 80%, in {unit}; and the rate if a past year were repeated",
        DisplayTable(lines),
    ]


def outlook_track_record(back_test: list[Row]) -> str:
    """Return a sentence on how often the outlook's range has held, to go beside every range."""
    if not back_test:
        return "The series are too short to test how often this range holds."
    overall = _overall(back_test)
    # `forecasts` is a row's key: "all", a horizon, or a year such as "for 2022".
    years = [row for row in back_test if row["forecasts"].startswith("for ")]
    worst = min(years, key=lambda row: row["coverage"])
    return (
        f"It held {overall['coverage']:.0%} of {overall['count']} past outcomes, and at worst "
        f"{worst['coverage']:.0%}, {worst['forecasts']}. It foresees no shock: see --back-test."
    )


def of_back_test(rows: list[Row]) -> Display:
    """Return the outlook's back-test: against two simpler forecasts, then by horizon and year."""
    overall = _overall(rows)
    against_simpler = [
        {"": "The outlook"} | _scores(overall),
        {"": "Without widening"} | _scores(overall, prefix="plain_"),
        {"": "No change"} | _scores(overall, prefix="no_change_"),
    ]
    by_group = [
        {"forecasts": row["forecasts"], "count": row["count"]} | _scores(row)
        for row in rows
        if row is not overall
    ]
    return [
        f"The 80% range in {overall['count']} forecasts. Its width is in the rate's unit. The "
        "score adds ten times any distance by which the outcome fell outside, so lower is better.",
        DisplayTable(against_simpler),
        "",
        DisplayTable(by_group),
    ]


def _overall(back_test: list[Row]) -> Row:
    return next(row for row in back_test if row["forecasts"] == "all")


def _scores(row: Row, prefix: str = "") -> Row:
    return {
        "inside": f"{row[prefix + 'coverage']:.0%}",
        "width": round(row[prefix + "width"], 1),
        "score": round(row[prefix + "score"], 1),
    }
