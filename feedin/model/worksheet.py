"""The named steps of one calculation, in the order of the publication."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from math import isnan
from typing import Any, cast

import numpy as np

from feedin.errors import FeedinError, unknown_name
from feedin.model.quantity import FRACTION, MAX_LIFE_YEARS, unit_in
from feedin.model.tracing import Num, Traced, plain

# A target above this, for a line that is a fraction, was surely meant as a percentage.
_LARGEST_FRACTION = 3


@dataclass(frozen=True)
class Line:
    """One named step of a calculation, with its unit and its place in the publication."""

    name: str
    # An array or, in a traced run, a `Traced`.
    content: Any
    unit: str
    meaning: str
    # An optional line is NaN where it does not exist, as an IRR may not.
    optional: bool = False
    # A step towards another line, which is no result itself.
    working: bool = False

    @property
    def value(self) -> Num:
        """The numbers, of shape (scenarios,) or, if the line is yearly, (years, scenarios)."""
        return np.atleast_1d(plain(self.content))

    @property
    def yearly(self) -> bool:
        """Whether the line has a value for each year."""
        return self.value.ndim == 2

    @property
    def is_result(self) -> bool:
        """Whether users see it among the results: it has one value, and is not a working step."""
        return not (self.yearly or self.working)

    def refuse_per_cent(self, level: float) -> None:
        """Raise if a target or a threshold for this line looks like 12 typed for 0.12."""
        if self.unit == FRACTION and abs(level) > _LARGEST_FRACTION:
            raise FeedinError(f"{self.name} is a fraction: for {level:g}%, write {level / 100:g}.")


@dataclass
class Worksheet:
    """Collects a method's lines, warnings and refusals.

    A tolerant sheet notes which scenarios break a requirement, where a strict one raises.
    """

    traced: bool = False
    tolerant: bool = False
    inputs: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, Line] = field(default_factory=dict)
    # For each message, whether it applies to each scenario.
    warnings: dict[str, Num] = field(default_factory=dict)
    failures: dict[str, Num] = field(default_factory=dict)
    # For each solved line, the line that must be zero when the solution holds.
    residuals: dict[str, str] = field(default_factory=dict)
    # In a traced run: the condition and the message of each requirement, and of each warning.
    requirements: list[tuple[Traced, str]] = field(default_factory=list)
    traced_warnings: list[tuple[Traced, str]] = field(default_factory=list)
    # A check was made on bare numbers that vary, so the trace does not hold all of the run.
    has_untraced_check: bool = False
    # The timeline of a traced run.
    year: Traced | None = None
    last_year: int = 0
    # What the first axis counts.
    axis: str = "year"
    # The results that the caller needs, so that a method can skip costly others. None: all.
    wanted: Collection[str] | None = None
    currency: str = ""

    def wants(self, name: str) -> bool:
        """Return whether the caller needs that line. A method may skip a costly one if not."""
        return self.wanted is None or name in self.wanted

    def line(
        self,
        name: str,
        value: Num,
        unit: str,
        meaning: str,
        *,
        optional: bool = False,
        working: bool = False,
    ) -> Num:
        """Record a named step and return its value. Use what it returns in the later steps.

        Args:
            name: What results, explanations and workbooks call the step.
            value: One number for each scenario, or one for each year and scenario.
            unit: The word "currency" in it stands for the currency of the parameters.
            meaning: A short description, with the equation or section that it comes from.
            optional: The value may be NaN, as an IRR that does not exist is.
            working: Leave it out of the results and the cash flow.
        """
        content: Any = value
        if self.traced:
            content = Traced(np.atleast_1d(plain(value)), "line", (value,), name)
        self.lines[name] = Line(
            name=name,
            content=content,
            unit=unit_in(unit, self.currency),
            meaning=meaning,
            optional=optional,
            working=working,
        )
        return cast(Num, content)

    def solved(self, name: str, value: Num, unit: str, meaning: str, *, residual: str) -> Num:
        """Record a line found by iteration. The line named `residual` is zero if it is right."""
        self.residuals[name] = residual
        if self.traced:
            value = cast(Num, Traced(plain(value), "solved"))
        return self.line(name, value, unit, meaning)

    def timeline(self, length: Num, axis: str = "year") -> Num:
        """Return the operating years 1, 2, ... as a column, up to the longest `length`."""
        self.axis = axis
        self.last_year = int(np.clip(np.nanmax(plain(length), initial=1), 1, MAX_LIFE_YEARS))
        year = np.arange(1.0, self.last_year + 1)[:, np.newaxis]
        self.year = Traced(year, "year", (length,), axis) if self.traced else None
        return year if self.year is None else cast(Num, self.year)

    def require(self, holds: Num | Traced | bool, message: str) -> None:
        """Refuse, with `message`, each scenario for which the condition is false in any year."""
        if isinstance(holds, Traced):
            self.requirements.append((holds, message))
        self._note_if_untraced(holds)
        self.require_untraced(plain(holds), message)

    def require_untraced(self, holds: Num, message: str) -> None:
        """Refuse the scenarios that fail a check, and keep the check out of the trace.

        Only for checks that a stored or compiled calculation makes by itself, such as ranges.
        """
        passed = np.asarray(holds, dtype=bool)
        if np.count_nonzero(passed) < passed.size:
            if not self.tolerant:
                raise FeedinError(message)
            self.failures[message] = _in_any_year(~passed)

    def warn(self, applies: Num | Traced | bool, message: str) -> None:
        """Attach a warning to each scenario for which the condition is true in any year."""
        if isinstance(applies, Traced):
            self.traced_warnings.append((applies, message))
        self._note_if_untraced(applies)
        self.warn_untraced(plain(applies), message)

    def warn_untraced(self, applies: Num, message: str) -> None:
        """Attach a warning to some scenarios, and keep its condition out of the trace.

        Only for what a compiled calculation detects by itself, such as a missing IRR.
        """
        affected = np.asarray(applies, dtype=bool)
        if np.count_nonzero(affected):
            self.warnings[message] = _in_any_year(affected)

    def _note_if_untraced(self, condition: object) -> None:
        if isinstance(condition, np.ndarray) and varies_by_scenario(condition):
            self.has_untraced_check = True

    def failed(self, scenarios: int) -> Num:
        """Return, for each scenario of a tolerant run, whether it broke a requirement."""
        broken = np.zeros(scenarios, dtype=bool)
        for mask in self.failures.values():
            broken |= mask if len(mask) in (1, scenarios) else mask.all()
        return broken

    def scenario(self, position: int) -> "Worksheet":
        """Return one scenario's part of a sheet that holds many."""

        def pick(value: Any) -> Any:
            is_shared = isinstance(value, str) or value.shape[-1] == 1
            return value if is_shared else value[..., position : position + 1]

        # Built field by field, since `replace` is several times slower and there are many lines.
        lines = {
            name: Line(
                name=name,
                content=pick(line.value),
                unit=line.unit,
                meaning=line.meaning,
                optional=line.optional,
                working=line.working,
            )
            for name, line in self.lines.items()
        }
        return replace(
            self,
            inputs={name: pick(value) for name, value in self.inputs.items()},
            lines=lines,
            warnings={text: pick(mask) for text, mask in self.warnings.items() if pick(mask)[0]},
            failures={},
        )

    def __getitem__(self, name: str) -> float:
        """Return the value of a line that is not yearly, on a sheet of one scenario."""
        return float(self.lines[name].value.item())

    def result_line(self, name: str, method: str) -> Line:
        """Return the result that a user has named, or raise an error that lists the results."""
        names = [line.name for line in self.lines.values() if line.is_result]
        if name not in names:
            raise unknown_name(f"result of {method}", name, names)
        return self.lines[name]

    def results(self) -> dict[str, float | None]:
        """Return the results of a single scenario. One that does not exist is None."""
        return {
            name: _none_if_nan(self[name]) for name, line in self.lines.items() if line.is_result
        }

    def cash_flow(self) -> list[dict[str, float | None]]:
        """Return the yearly lines of a single scenario, as a row for each year.

        All lines end in the last year. Longer ones start in construction, at year 0 or before.
        """
        columns = {
            name: line.value[:, 0]
            for name, line in self.lines.items()
            if line.yearly and not line.working
        }
        longest = max(map(len, columns.values()), default=0)
        rows = []
        for from_end in range(longest, 0, -1):
            row: dict[str, float | None] = {self.axis: self.last_year + 1 - from_end}
            for name, column in columns.items():
                has_begun = from_end <= len(column)
                row[name] = _none_if_nan(float(column[-from_end])) if has_begun else None
            rows.append(row)
        return rows


def varies_by_scenario(value: Num) -> bool:
    """Return whether an array has a column for each scenario, and not one that all share."""
    return value.ndim > 0 and value.shape[-1] != 1


def _in_any_year(mask: Num) -> Num:
    return np.atleast_1d(mask.any(axis=0) if mask.ndim == 2 else mask)


def _none_if_nan(number: float) -> float | None:
    return None if isnan(number) else number
