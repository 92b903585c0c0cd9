"""Commands that give a range in place of one number."""

from pathlib import Path
from typing import Annotated

import typer

import feedin
from feedin.cli import output
from feedin.cli.calculating import MethodName, Params, Settings
from feedin.cli.options import AsOf, DecimalMark, Format, FormatOption, Home, ask, home_of


def sweep(
    context: typer.Context,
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
        typer.Option(
            "--workers", "--threads", metavar="N", min=1, help="Default: one for each core."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    engine: Annotated[
        str, typer.Option(help="compiled, numpy, or auto: compiled if large.")
    ] = "auto",
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Sensitivity, scenarios and Monte Carlo for any method."""
    output.answer(
        lambda progress: feedin.sweep(
            name,
            settings or (),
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
            workers=threads,
            scheduler=scheduler,
            engine=engine,
            home=home_of(context, home),
            progress=progress,
        ),
        form,
    )


def outlook(
    context: typer.Context,
    back_test: Annotated[
        bool, typer.Option("--back-test", help="Count how often past ranges held.")
    ] = False,
    stress: Annotated[
        list[int] | None,
        typer.Option(metavar="YEAR", min=1900, max=2100, help="Replay this year too."),
    ] = None,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """The range of the next four quarters' rooftop tariff."""
    ask(
        context,
        home,
        lambda workspace: workspace.outlook(back_test=back_test, stress=stress or (), as_of=as_of),
        form,
    )
