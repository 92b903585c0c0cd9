"""Commands that give a range in place of one number."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from feedin.errors import FeedinError
from pipelines.cli import output
from pipelines.cli.calculating import MethodName, Params, Settings
from pipelines.cli.options import AsOf, Format, FormatOption, Home, day_or_today, open_workspace

# Up to this many scenarios of a grid or table are listed one by one; more are summarised.
LISTED = 10_000
# The most processes that Windows lets a pool have.
MAX_CORES = 61


def sweep(
    name: MethodName,
    params: Params = None,
    settings: Settings = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="INPUT=HOW",
            help="Such as interest_rate=uniform(0.10,0.18), or grid(0.1,0.2,11).",
        ),
    ] = None,
    scenarios: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table with a column for each input.")
    ] = None,
    correlate: Annotated[
        list[str] | None, typer.Option(metavar="A,B=R", help="A rank correlation.")
    ] = None,
    draws: Annotated[
        int, typer.Option(min=2, max=2**30, help="Draws from the distributions.")
    ] = 10_000,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")] = 1,
    sampler: Annotated[str, typer.Option(help="sobol, or lhs for a Latin hypercube.")] = "sobol",
    outputs: Annotated[
        list[str] | None,
        typer.Option("--output", metavar="NAME", help="Default: the method's main results."),
    ] = None,
    below: Annotated[
        list[str] | None,
        typer.Option(metavar="OUTPUT=VALUE", help="Give the chance of falling under this."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep every draw, as Parquet.")
    ] = None,
    threads: Annotated[
        int | None,
        typer.Option("--workers", "--threads", min=1, help="Default: one for each core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    form: FormatOption = Format.table,
) -> None:
    """Sensitivity, scenarios and Monte Carlo for any method."""
    from feedin.model.input_files import read_inputs, split_setting
    from feedin.model.quantity import ANY_NUMBER
    from feedin.results.methods import method_named
    from feedin.risk import sensitivity
    from feedin.risk.draws import BLOCK, Study, blocks
    from feedin.risk.specification import parse_variations
    from feedin.risk.sweep import columns_of, recorded, summarise
    from feedin.risk.workers import workers

    method = method_named(name.lower())
    if out and out.suffix.lower() != ".parquet":
        raise FeedinError(f"--out must end in .parquet, so {out} was not written.")
    variations = parse_variations(method, vary or [], correlate or [], scenarios)
    limits = [split_setting(text, "--below") for text in below or ()]
    thresholds = [(result, ANY_NUMBER.number(result, text)) for result, text in limits]
    wanted = tuple(
        dict.fromkeys([*(outputs or method.headline), *(result for result, _ in limits)])
    )
    study = Study(method.name, read_inputs(method, params, settings or []), variations, wanted)
    notes = study.check(thresholds)
    tornado = list(sensitivity.tornado(study))
    draws = draws if variations.distributions else 1
    total = draws * variations.scenarios
    cores = min(threads or os.cpu_count() or 1, total // BLOCK + 1, MAX_CORES)
    listing = draws == 1 and total <= LISTED and not thresholds

    with (
        output.progress() as progress,
        workers(cores, scheduler) as (executor, ahead),
    ):
        done = recorded(
            study, blocks(study, draws, sampler, seed, executor, ahead), total, out, progress
        )
        if listing:
            (block,) = done
            columns = columns_of(study, block)
            notes += [f"On {n:,} scenarios: {text}" for text, n in block.warnings.items() if n]
            rows = [
                dict(zip(columns, row, strict=True))
                for row in zip(*(c.tolist() for c in columns.values()), strict=True)
            ]
            rows = [
                {n: None if value != value else value for n, value in row.items()} for row in rows
            ]
        else:
            rows = [
                *summarise(study, done, thresholds),
                *tornado,
                *sensitivity.sobol_indices(study, draws, seed),
            ]
    if listing or form != Format.table:
        output.print_rows(rows, form)
    else:
        _print_statistics(rows)
    for note in notes:
        output.say(f"Warning: {note}")


def _print_statistics(rows: list[dict[str, Any]]) -> None:
    def of(kind: str) -> list[dict[str, Any]]:
        return [row for row in rows if row["kind"] == kind and row["statistic"] != "skipped"]

    names = list(dict.fromkeys(row["output"] for row in of("summary")))
    summary: dict[str, dict[str, Any]] = {}
    for row in of("summary"):
        cells = {row["statistic"]: output.figure(row["value"])}
        for label, text in (cells | ({"p90 means": row["note"]} if "p90" in cells else {})).items():
            summary.setdefault(label, {"": label, **dict.fromkeys(names)})[row["output"]] = text
    output.print_rows(list(summary.values()), Format.table)
    for row in of("unsolved"):
        print(
            f"Unsolved in {row['value']:,} draws, which the figures above leave out: {row['note']}"
        )
    for row in of("chance"):
        if row["statistic"] == "below" or of("unsolved"):
            also = "" if row["statistic"] == "below" else ", or unsolved"
            print(f"Chance of {row['note']}{also}: {row['value']:.2%}")
    effects: dict[tuple[str, str], dict[str, Any]] = {}
    for row in of("tornado") + of("sobol"):
        blank = dict.fromkeys(("low", "high", "at_low", "at_high", "first_order", "total_order"))
        effect = effects.setdefault(
            (row["output"], row["input"]), {"output": row["output"], "input": row["input"], **blank}
        )
        effect[row["statistic"]] = (
            round(row["value"], 3) if row["kind"] == "sobol" else row["value"]
        )
    print(
        "\nEach input from low to high with the rest at their middle, and its share of the variance"
    )
    brief = [
        "output",
        "input",
        "low",
        "high",
        "at_low",
        "at_high",
        *["first_order", "total_order"] * bool(of("sobol")),
    ]
    output.print_rows(list(effects.values()), Format.table, brief=brief)
    for row in rows:
        if row["kind"] == "warning":
            output.say(f"Warning on {row['value']:,} draws: {row['note']}")
        elif row["statistic"] == "skipped":
            output.say(row["note"])


def outlook(
    context: typer.Context,
    back_test: Annotated[
        bool, typer.Option("--back-test", help="Count how often past ranges held.")
    ] = False,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """The range of the next four quarters' rooftop tariff."""
    from feedin.results.basis import Basis
    from feedin.risk import outlook as bootstrap
    from feedin.store.schema import tables

    basis = Basis.load(open_workspace(context, home), day_or_today(as_of))
    rows = bootstrap.back_test(basis) if back_test else bootstrap.outlook_rows(basis)
    brief = (
        ("forecasts", "count", "inside_80", "inside_90") if back_test else tables()["outlook"].brief
    )
    output.print_rows(rows, form, brief=brief)
    output.say_caveats(rows)
