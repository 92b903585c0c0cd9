"""The command that runs one method on a user's own inputs."""

from pathlib import Path
from typing import Annotated

import typer

import feedin
from feedin.cli import output
from feedin.cli.calls import chosen_home
from feedin.cli.options import Assignments, FormatOption, HomeOption, MethodName, ParamsFile
from feedin.cli.output import Format


def calc(
    context: typer.Context,
    name: MethodName,
    params: ParamsFile = None,
    assignments: Assignments = None,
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
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Run one method on your own inputs. It needs no data.

    Rates are fractions: 0.12 is 12%.
    """
    flags = {"inputs": inputs, "cash_flow": cash_flow, "states": states}
    show = [table for table, is_set in flags.items() if is_set]
    output.run_and_print(
        lambda _progress: feedin.calculate(
            name,
            assignments or (),
            params=params,
            solve_for=solve_for,
            target=target or (),
            show=show,
            explain=explain,
            out=out,
            home=chosen_home(context, home),
        ),
        output_format,
    )
