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


class Declaration(Record):
    """The unit, meaning and kind of an input or a line of a stored calculation."""

    unit: str
    meaning: str
    yearly: bool = False
    text: bool = False
    optional: bool = False
    # For a solved line, the line that its value must bring to zero.
    residual: str = ""


class Program(Record):
    """A calculation as a publication stores it: a list of steps that needs no method's code.

    A step is the name of one of `operations.OPERATIONS`, followed by the positions of the earlier
    steps that are its operands. Five kinds of step differ: `number X`, `input NAME`,
    `line NAME STEP`, `year AXIS STEP` and `solved NAME`.
    """

    method: str
    publication: str
    headline: tuple[str, ...]
    inputs: dict[str, Declaration]
    lines: dict[str, Declaration]
    steps: list[tuple[str | int | float, ...]]
    # The position of each step that must be true, and the message if it is not.
    requirements: list[tuple[int, str]]


def program_of(method: Method, sheet: Worksheet) -> Program:
    """Return a traced run of `method` as a program that a publication can store."""
    recorder = _StepRecorder(method.name)
    if sheet.year is not None:
        recorder.record(sheet.year)
    for line in sheet.lines.values():
        recorder.record(line.content)
    requirements = [(recorder.record(holds), message) for holds, message in sheet.requirements]
    inputs = {}
    for name, value in sheet.inputs.items():
        quantity = method.quantities[name]
        inputs[name] = Declaration(
            unit=quantity.unit,
            meaning=quantity.meaning,
            yearly=quantity.yearly,
            text=isinstance(value, str),
        )
    lines = {
        name: Declaration(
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
        steps=recorder.steps,
        requirements=requirements,
    )


class _StepRecorder:
    """Flattens a trace into a list in which each step occurs once, after its operands."""

    def __init__(self, method: str) -> None:
        self.steps: list[tuple[Any, ...]] = []
        self._method = method
        self._position_by_node: dict[int, int] = {}
        # Keyed by repr, which tells 0.0 from -0.0.
        self._position_by_step: dict[str, int] = {}

    def record(self, node: Any, line: str = "") -> int:
        """Add the steps that compute `node`, a part of `line`, and return its position."""
        if id(node) not in self._position_by_node:
            step = self._step_of(node, line)
            key = repr(step)
            if key not in self._position_by_step:
                self._position_by_step[key] = len(self.steps)
                self.steps.append(step)
            self._position_by_node[id(node)] = self._position_by_step[key]
        return self._position_by_node[id(node)]

    def _step_of(self, node: Any, line: str) -> tuple[Any, ...]:
        if not isinstance(node, Traced):
            if np.size(node) != 1:
                raise FeedinError(
                    f"{self._method} has a list of numbers in {line}. Make it an input."
                )
            number = float(np.asarray(node).item())
            # JSON has no NaN or infinity.
            return "number", number if isfinite(number) else str(number)
        if node.operation in ("input", "line", "year", "solved"):
            name = node.name or line
            return node.operation, name, *(self.record(operand, name) for operand in node.operands)
        if node.operation not in OPERATIONS:
            raise FeedinError(
                f"{self._method} uses {node.operation}, which a publication cannot store."
            )
        return node.operation, *(self.record(operand, line) for operand in node.operands)


@dataclass(frozen=True, eq=False)
class StoredMethod(Method):
    """A method that runs a stored program. Its options and solved values are those of one case."""

    stored_inputs: Mapping[str, Declaration] = field(default_factory=dict)
    stored_defaults: Mapping[str, Value] = field(default_factory=dict)

    @classmethod
    def of(
        cls, program: Program, defaults: Mapping[str, Value], solved: Mapping[str, float]
    ) -> "StoredMethod":
        """Return the method for a program, given one case's defaults and its solved lines."""
        return cls(
            name=program.method,
            publication=program.publication,
            inputs=dict,
            calculate=partial(_evaluate, program, solved),
            headline=program.headline,
            stored_inputs=program.inputs,
            stored_defaults=defaults,
        )

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The unit and meaning of each input. Ranges are not stored, so any number is allowed."""
        return {
            name: Quantity(
                stored.unit, stored.meaning, low=-inf, yearly=stored.yearly, text=stored.text
            )
            for name, stored in self.stored_inputs.items()
        }

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The defaults that the case used when it was stored."""
        return dict(self.stored_defaults)


def _evaluate(
    program: Program, solved: Mapping[str, float], given: Mapping[str, Any], sheet: Worksheet
) -> None:
    """Run a stored program's steps in order, writing its lines on the sheet."""
    # Not a list, in which a damaged program's negative position would find a value.
    values: dict[object, Any] = {}

    def evaluate_step(step: tuple[Any, ...]) -> Any:
        match step:
            case ("number", number, *_):
                return np.float64(number)
            case ("input", name, *_):
                return given[name]
            case ("year", axis, length, *_):
                return sheet.timeline(values[length], axis)
            case ("solved", name, *_):
                return np.array([solved[name]])
            case ("line", name, position, *_):
                return write_line(name, values[position])
        operation, *positions = step
        return apply(operation, *(values[position] for position in positions))

    def write_line(name: str, value: Any) -> Any:
        line = program.lines[name]
        if line.residual:
            return sheet.solved(name, value, line.unit, line.meaning, residual=line.residual)
        return sheet.line(name, value, line.unit, line.meaning, optional=line.optional)

    try:
        for position, step in enumerate(program.steps):
            values[position] = evaluate_step(step)
        for position, message in program.requirements:
            sheet.require(values[position], message)
        for name, residual in sheet.residuals.items():
            holds = abs(sheet[residual]) < SOLVED_WITHIN
            sheet.require(holds, f"The stored {name} does not bring {residual} to zero.")
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise FeedinError(f"The stored calculation cannot be run: {error!r}.") from None
