"""Commands that run one method on given inputs, with no workspace."""

from pathlib import Path
from typing import Annotated

import typer

import feedin
from feedin.cli import output
from feedin.cli.options import Format, FormatOption, Home, home_of

MethodName = Annotated[str, typer.Argument(metavar="METHOD", help="Such as rooftop.")]
Params = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A TOML file with an [inputs] table.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set or override one input.")
]


def calc(
    context: typer.Context,
    name: MethodName,
    params: Params = None,
    settings: Settings = None,
    inputs: Annotated[bool, typer.Option("--inputs", help="List the method's inputs.")] = False,
    cash_flow: Annotated[
        bool, typer.Option("--cash-flow", help="Print the year-by-year lines.")
    ] = False,
    states: Annotated[
        bool, typer.Option("--states", help="For reliability: each state's probability.")
    ] = False,
    solve_for: Annotated[
        str | None, typer.Option(metavar="INPUT", help="Find this input, given --target.")
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="OUTPUT=VALUE", help="The result to reach.")
    ] = None,
    explain: Annotated[
        str | None, typer.Option(metavar="OUTPUT", help="Derive this result from the inputs.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a workbook of live formulas.")
    ] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Run one method on given inputs. Rates are fractions: 0.12 is 12%."""
    asked = {"inputs": inputs, "cash_flow": cash_flow, "states": states}
    show = [detail for detail, wanted in asked.items() if wanted]
    output.answer(
        lambda _: feedin.calculate(
            name,
            settings or (),
            params=params,
            solve_for=solve_for,
            target=target or (),
            show=show,
            explain=explain,
            out=out,
            home=home_of(context, home),
        ),
        form,
    )
