"""Long answers folded into the tables that people read."""

from feedin.records import Row
from feedin.reports.figures import figure, per_cents
from feedin.reports.sections import Section, Shown


def of_differences(rows: list[Row], *, quarterly: bool) -> Shown:
    table: dict[str, dict[str, object]] = {}
    totals = [row for row in rows if row["kind"] == "rate"]
    # A few bands read best side by side.
    banded = quarterly and len({row["band"] for row in totals}) == len(totals)
    banded = banded and len({row["unit"] for row in totals}) == 1
    for row in (row for row in rows if row["kind"] != "input"):
        name = f"{row['band']} kW" if banded else row["rate"]
        if row["kind"] == "rate":
            table[name] = {"before": row["before"], "after": row["after"], "change": row["change"]}
        else:
            table[name][row["driver"]] = round(row["change"], 4)
    measures = list(dict.fromkeys(measure for values in table.values() for measure in values))
    table = {name: dict.fromkeys(measures, 0.0) | values for name, values in table.items()}
    if banded:
        changes = Section(
            [
                {totals[0]["unit"]: m, **{name: float(str(v[m])) for name, v in table.items()}}
                for m in measures
            ]
        )
    else:
        used = [m for m in measures if any(values[m] for values in table.values())]
        changes = Section([{"rate": n, **v} for n, v in table.items()], ["rate", *used])
    if inputs := [row for row in rows if row["kind"] == "input"]:
        return [changes, "\nChanged inputs", of_inputs(inputs)]
    return [changes, "\nNo input has changed."]


def of_inputs(rows: list[Row]) -> Section:
    return Section(rows, ("driver", "name", "before", "after"), in_unit=("before", "after"))


def of_sweep(rows: list[Row], fractions: set[str]) -> Shown:
    def said(name: str, value: object) -> str:
        is_share = name in fractions and isinstance(value, float)
        return per_cents([value])[0] if is_share else figure(value)

    def of(kind: str) -> list[Row]:
        return [row for row in rows if row["kind"] == kind and row["statistic"] != "skipped"]

    names = list(dict.fromkeys(row["output"] for row in of("summary")))
    summary: dict[str, Row] = {}
    for row in of("summary"):
        cells = {row["statistic"]: said(row["output"], row["value"])}
        for label, text in (cells | ({"p90 means": row["note"]} if "p90" in cells else {})).items():
            summary.setdefault(label, {"": label, **dict.fromkeys(names)})[row["output"]] = text
    lines = [
        f"Unsolved in {row['value']:,} draws, which the figures above leave out: {row['note']}"
        for row in of("unsolved")
    ]
    for row in of("chance"):
        if row["statistic"] == "below" or of("unsolved"):
            also = "" if row["statistic"] == "below" else ", or unsolved"
            limit = said(row["output"], float(row["note"].rpartition(" ")[2]))
            lines.append(f"Chance of {row['output']} < {limit}{also}: {row['value']:.2%}")
    columns = ["output", "input", "low", "high", "at_low", "at_high"]
    columns += ["first_order", "total_order"] * bool(of("sobol"))
    effects: dict[tuple[str, str], Row] = {}
    for row in of("tornado") + of("sobol"):
        blank = dict.fromkeys(columns) | {"output": row["output"], "input": row["input"]}
        effect = effects.setdefault((row["output"], row["input"]), blank)
        name = row["input" if row["statistic"] in ("low", "high") else "output"]
        effect[row["statistic"]] = (
            round(row["value"], 3) if row["kind"] == "sobol" else said(name, row["value"])
        )
    return [
        Section(list(summary.values())),
        *lines,
        "\nEach input from low to high with the rest at their middle, and its share of variance",
        Section(list(effects.values()), columns, columns[6:]),
    ]


def of_what_if(rows: list[Row], cause: str) -> Shown:
    """A table for each method. One scenario shows its causes; several stand side by side."""
    from feedin.reports import words

    several, shown = len({row["scenario"] for row in rows}) > 1, list[Section | str]()
    for method in dict.fromkeys(row["method"] for row in rows):
        own = [row for row in rows if row["method"] == method]
        causes = [n for n in own[0] if n.startswith(cause) and any(abs(r[n]) >= 0.005 for r in own)]
        causes = [name for name in causes if name != f"{cause}rounding"]
        table: dict[str, Row] = {}
        moving = {row["label"] for row in own if row["change"]}
        # Of a long table, what does not move is only counted.
        still = {row["label"] for row in own if len(own) > 12} - moving
        for row in (row for row in own if row["label"] not in still):
            other = f", in {row['unit']}" * (row["unit"] != own[0]["unit"])
            line = table.setdefault(
                row["label"], {"": words.label(row, own) + other, "now": row["rate"]}
            )
            if several:
                line[f"{row['scenario']} "] = f"{row['new_rate']} ({row['change']:+})"
            else:
                line |= {"new": row["new_rate"], "change": row["change"]}
                line |= {
                    n.removeprefix(cause): round(row[n], 2) + 0.0 for n in causes if causes[1:]
                }
        blank = dict.fromkeys(name for line in table.values() for name in line)
        shown.append(f"{words.heading(method)}, in {own[0]['unit']}")
        shown += [Section([blank | line for line in table.values()])] * bool(table)
        shown += [*[f"{len(still)} rates do not move."] * bool(still), ""]
    return shown[:-1]


def of_outlook(rows: list[Row]) -> Shown:
    names = {"q10": "low", "median": "median", "q90": "high"}
    names |= {n: f"as {n[-4:]}" for n in rows[0] if n.startswith("stress_") and rows[0][n]}
    table = [
        {"quarter": row["quarter"], "kW": row["band"]}
        | {text: row[n] and round(row[n], 2) for n, text in names.items()}
        for row in rows
    ]
    unit = f"{rows[0]['currency']}/kWh"
    return [
        f"A range meant to hold 80%, in {unit}; and the rate if a year came again",
        Section(table),
    ]


def record_of_outlook(back_test: list[Row]) -> str:
    """How often the range has held, which belongs beside every range."""
    if not back_test:
        return "The series are too short to test how often this range holds."
    whole = next(row for row in back_test if row["forecasts"] == "all")
    years = (row for row in back_test if row["forecasts"].startswith("for "))
    worst = min(years, key=lambda row: row["coverage"])
    return (
        f"It held {whole['coverage']:.0%} of {whole['count']} past outcomes, and at worst "
        f"{worst['coverage']:.0%}, {worst['forecasts']}. It foresees no shock: see --back-test."
    )


def of_back_test(rows: list[Row]) -> Shown:
    def scored(row: Row, prefix: str) -> Row:
        figures = {name: round(row[prefix + name], 1) for name in ("width", "score")}
        return {"inside": f"{row[prefix + 'coverage']:.0%}"} | figures

    whole = next(row for row in rows if row["forecasts"] == "all")
    rivals = {"The outlook": "", "Without widening": "plain_", "No change": "no_change_"}
    return [
        f"The 80% range in {whole['count']} forecasts. Its width is in the rate's unit. The score "
        "adds ten times any distance by which the outcome fell outside, so lower is better.",
        Section([{"": name} | scored(whole, prefix) for name, prefix in rivals.items()]),
        "",
        Section(
            [
                {"forecasts": r["forecasts"], "count": r["count"]} | scored(r, "")
                for r in rows
                if r is not whole
            ]
        ),
    ]
