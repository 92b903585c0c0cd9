"""A traced calculation as data, and the evaluator that runs it again without the method's code."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from math import inf, isfinite
from typing import Any

import numpy as np

from feedin.errors import FeedinError
from feedin.model.method import Method
from feedin.model.operations import OPERATIONS, apply
from feedin.model.quantity import Quantity, Value
from feedin.model.tracing import Traced
from feedin.model.worksheet import Worksheet
from feedin.records import Record

# How near to zero a solved value must bring its residual.
SOLVED_WITHIN = 1e-8


class Named(Record):
    """An input or a line."""

    unit: str
    meaning: str
    yearly: bool = False
    text: bool = False
    optional: bool = False
    # For a solved line, the line that its value must bring to zero.
    residual: str = ""


class Program(Record):
    """Each step is an operation and its operands, which are the positions of earlier steps.

    These steps begin otherwise: `number X`, `input NAME`, `line NAME STEP`, `year AXIS STEP`
    and `solved NAME`.
    """

    method: str
    publication: str
    headline: tuple[str, ...]
    inputs: dict[str, Named]
    lines: dict[str, Named]
    steps: list[tuple[str | int | float, ...]]
    requirements: list[tuple[int, str]]


def program_of(method: Method, sheet: Worksheet) -> Program:
    """From a traced run."""
    steps: list[tuple[Any, ...]] = []
    places: dict[object, int] = {}

    def place(node: Any, line: str = "") -> int:
        if id(node) not in places:
            step = step_of(node, line)
            places[id(node)] = places.setdefault(repr(step), len(steps))
            steps.extend([step] * (places[id(node)] == len(steps)))
        return places[id(node)]

    def step_of(node: Any, line: str) -> tuple[Any, ...]:
        if not isinstance(node, Traced) and np.size(node) == 1:
            number = float(np.asarray(node).item())
            return "number", number if isfinite(number) else str(number)
        if not isinstance(node, Traced):
            raise FeedinError(f"{method.name} has a list of numbers in {line}. Make it an input.")
        if node.operation in ("input", "line", "year", "solved"):
            name = node.name or line
            return node.operation, name, *(place(operand, name) for operand in node.operands)
        if node.operation not in OPERATIONS:
            raise FeedinError(
                f"{method.name} uses {node.operation}, which a publication cannot store."
            )
        return node.operation, *(place(operand, line) for operand in node.operands)

    for root in (sheet.year, *(line.content for line in sheet.lines.values())):
        if root is not None:
            place(root)
    requirements = [(place(holds), message) for holds, message in sheet.requirements]
    inputs = {}
    for name, given in sheet.inputs.items():
        kind = method.quantities[name]
        inputs[name] = Named(
            unit=kind.unit, meaning=kind.meaning, yearly=kind.yearly, text=isinstance(given, str)
        )
    lines = {
        name: Named(
            unit=line.unit,
            meaning=line.meaning,
            optional=line.optional,
            residual=sheet.residuals.get(name, ""),
        )
        for name, line in sheet.lines.items()
    }
    return Program(
        method=method.name,
        publication=method.publication,
        headline=method.headline,
        inputs=inputs,
        lines=lines,
        steps=steps,
        requirements=requirements,
    )


@dataclass(frozen=True, eq=False)
class StoredMethod(Method):
    """Stands where the method stood in one case. Its options and solved values are fixed."""

    declared: Mapping[str, Named] = field(default_factory=dict)
    unset: Mapping[str, Value] = field(default_factory=dict)

    @classmethod
    def of(
        cls, program: Program, defaults: Mapping[str, Value], solved: Mapping[str, float]
    ) -> "StoredMethod":
        return cls(
            program.method,
            program.publication,
            dict,
            partial(_evaluate, program, solved),
            program.headline,
            declared=program.inputs,
            unset=defaults,
        )

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {
            name: Quantity(n.unit, n.meaning, low=-inf, yearly=n.yearly, text=n.text)
            for name, n in self.declared.items()
        }

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return dict(self.unset)


def _evaluate(
    program: Program, solved: Mapping[str, float], given: Mapping[str, Any], sheet: Worksheet
) -> None:
    values: dict[object, Any] = {}

    def run(operation: Any, first: Any, *rest: Any) -> Any:
        if operation == "number":
            return np.float64(first)
        if operation == "input":
            return given[first]
        if operation == "year":
            return sheet.timeline(values[rest[0]], first)
        if operation == "solved":
            return np.array([solved[first]])
        if operation != "line":
            return apply(operation, *(values[position] for position in (first, *rest)))
        line, value = program.lines[first], values[rest[0]]
        if line.residual:
            return sheet.solved(first, value, line.unit, line.meaning, residual=line.residual)
        return sheet.line(first, value, line.unit, line.meaning, optional=line.optional)

    try:
        for position, step in enumerate(program.steps):
            values[position] = run(*step)
        for position, message in program.requirements:
            sheet.require(values[position], message)
        for name, residual in sheet.residuals.items():
            holds = abs(sheet[residual]) < SOLVED_WITHIN
            sheet.require(holds, f"The stored {name} does not bring {residual} to zero.")
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise FeedinError(f"The stored calculation cannot be run: {error!r}.") from None
