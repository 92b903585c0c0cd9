"""The command that runs a method over many values of its inputs."""

from pathlib import Path
from typing import Annotated

import typer

import feedin
from feedin.cli import output
from feedin.cli.calls import chosen_home
from feedin.cli.options import (
    Assignments,
    DecimalMark,
    FormatOption,
    HomeOption,
    MethodName,
    ParamsFile,
)
from feedin.cli.output import Format


def sweep(
    context: typer.Context,
    name: MethodName,
    params: ParamsFile = None,
    assignments: Assignments = None,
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
    decimal: DecimalMark = None,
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
        typer.Option(
            "--output", metavar="NAME", help="A result to report. Default: the main ones."
        ),
    ] = None,
    below: Annotated[
        list[str] | None,
        typer.Option(metavar="OUTPUT=VALUE", help="Give the chance of falling under this."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep every draw, as Parquet.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            "--workers",
            "--threads",
            metavar="N",
            min=1,
            help="How many cores to use. Default: all.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    engine: Annotated[
        str, typer.Option(help="compiled, numpy, or auto: compiled if large.")
    ] = "auto",
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Run a method over many values of its inputs: scenarios, sensitivity, Monte Carlo."""
    output.run_and_print(
        lambda progress: feedin.sweep(
            name,
            assignments or (),
            vary or (),
            params=params,
            scenarios=scenarios,
            decimal=decimal,
            correlate=correlate or (),
            draws=draws,
            seed=seed,
            sampler=sampler,
            outputs=outputs or (),
            below=below or (),
            out=out,
            workers=workers,
            scheduler=scheduler,
            engine=engine,
            home=chosen_home(context, home),
            progress=progress,
        ),
        output_format,
    )
