"""Commands that run one method on given inputs, with no workspace."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from feedin import periods
from feedin.errors import FeedinError
from pipelines.cli import output
from pipelines.cli.options import Format, FormatOption, Home, home_of

if TYPE_CHECKING:
    from feedin.model.method import Method

MethodName = Annotated[str, typer.Argument(metavar="METHOD", help="Such as rooftop.")]
Params = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A TOML file with an [inputs] table.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set or override one input.")
]


def calc(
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
    form: FormatOption = Format.table,
) -> None:
    """Run one method on given inputs. Rates are fractions: 0.12 is 12%."""
    from feedin.model.input_files import read_inputs
    from feedin.plant import reliability
    from feedin.results.methods import method_named

    method = method_named(name.lower())
    if inputs:
        output.print_rows(_described_inputs(method), form)
        return
    given = read_inputs(method, params, settings or [])
    solved = _solved(method, given, solve_for, target) if solve_for or target else {}
    sheet = method.run({**given, **solved})
    results, warnings = sheet.results(), [*method.unused(given), *sheet.warnings]
    if states and method is not reliability.METHOD:
        raise FeedinError("Only the reliability method has --states.")
    if form == Format.json:
        flows: dict[str, object] = {"cash_flow": sheet.cash_flow()} if cash_flow else {}
        flows |= {"states": reliability.state_probabilities(sheet)} if states else {}
        output.print_json({**results, **solved, **flows, "warnings": warnings})
    elif states:
        output.print_rows(reliability.state_probabilities(sheet), form)
    elif cash_flow:
        _print_cash_flow(sheet.cash_flow(), form)
    else:
        lines = [sheet.lines[name] for name in results]
        rows = [
            {
                "name": line.name,
                "value": results[line.name],
                "unit": line.unit,
                "meaning": line.meaning,
            }
            for line in lines
        ]
        found = [
            {
                "name": n,
                "value": v,
                "unit": method.quantities[n].unit,
                "meaning": f"Solved for {target}",
            }
            for n, v in solved.items()
        ]
        output.print_rows(found + rows, form)
    for solved_name, value in solved.items() if cash_flow or states else ():
        output.say(f"Solved: {solved_name} = {value:.10g}")
    for warning in warnings:
        output.say(f"Warning: {warning}")


def _solved(
    method: "Method", given: Mapping[str, object], name: str | None, target: str | None
) -> dict[str, float]:
    from feedin.model.input_files import split_setting
    from feedin.model.quantity import ANY_NUMBER
    from feedin.model.solving import solve_for

    if not (name and target):
        raise FeedinError("--solve-for and --target go together.")
    result, value = split_setting(target, "--target")
    return {name: solve_for(method, given, name, result, ANY_NUMBER.number(result, value))}


def _print_cash_flow(rows: list[dict[str, float | None]], form: Format) -> None:
    if not rows:
        raise FeedinError("This method has no year-by-year lines. Leave out --cash-flow.")
    if form == Format.csv:
        output.print_rows(rows, form)
        return
    axis, *names = rows[0]
    for start in range(0, len(names), 6):
        output.print_rows(rows, form, brief=[axis, *names[start : start + 6]])
        print()


def _described_inputs(method: "Method") -> list[dict[str, str]]:
    def default_of(name: str) -> str:
        value = method.defaults.get(name, "required")
        return "optional" if value is None else str(value)

    return [
        {
            "input": name,
            "unit": " | ".join(quantity.choices) or quantity.unit,
            "default": default_of(name),
            "meaning": quantity.meaning,
        }
        for name, quantity in method.quantities.items()
    ]


def parameters(
    context: typer.Context,
    name: MethodName,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="Default: today.")] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """List a method's parameters, each with its date, status and source."""
    from feedin.bundled import bundled
    from feedin.results.methods import method_named
    from feedin.results.parameters import Parameters

    method, known = method_named(name.lower()), Parameters.load(home_of(context, home))
    day = periods.parse_day(on) if on else periods.today()
    found = dict.fromkeys(
        parameter
        for order in known.orders(method)
        for scope in known.scopes(method, day, order) or [""]
        for parameter in known.values(method, day, scope, order).values()
    )
    columns = ("name", "scope", "value", "unit", "start", "status", "file", "source")
    rows = [{column: getattr(parameter, column) for column in columns} for parameter in found]
    rows.sort(key=lambda row: bool(row["scope"]))
    output.print_rows(rows, form, columns=columns, brief=columns[:-1])
    output.say(
        f"In force on {day}; --format csv adds each source. Shipped files: {bundled('data')}"
    )
