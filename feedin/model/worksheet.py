"""The named steps of one calculation, in the order of the publication."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from feedin.errors import FeedinError, unknown
from feedin.model.quantity import FRACTION, unit_in
from feedin.model.tracing import Num, Traced, plain


@dataclass(frozen=True)
class Line:
    name: str
    content: Any
    unit: str
    meaning: str
    # An optional line is NaN where it does not exist, as an IRR may not.
    optional: bool = False
    # A step towards another line, which is no result itself.
    working: bool = False

    @property
    def value(self) -> Num:
        return np.atleast_1d(plain(self.content))

    @property
    def yearly(self) -> bool:
        return self.value.ndim == 2

    def refuse_per_cent(self, level: float) -> None:
        """For a target or a threshold: 12 typed for 0.12."""
        if self.unit == FRACTION and abs(level) > 3:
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
    warnings: dict[str, Num] = field(default_factory=dict)
    failures: dict[str, Num] = field(default_factory=dict)
    # For each solved line, the line that must be zero when the solution holds.
    residuals: dict[str, str] = field(default_factory=dict)
    # In a traced run: each requirement and warning with its message, and the timeline.
    requirements: list[tuple[Traced, str]] = field(default_factory=list)
    cautions: list[tuple[Traced, str]] = field(default_factory=list)
    # A check was made on bare numbers that vary, so the trace does not hold all of the run.
    untraced: bool = False
    year: Traced | None = None
    last_year: int = 0
    # What the first axis counts.
    axis: str = "year"
    # The results that the caller needs, so that a method can skip costly others. None: all.
    wanted: Collection[str] | None = None
    currency: str = ""

    def wants(self, name: str) -> bool:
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
        content: Any = value
        if self.traced:
            content = Traced(np.atleast_1d(plain(value)), "line", (value,), name)
        self.lines[name] = Line(
            name, content, unit_in(unit, self.currency), meaning, optional, working
        )
        return cast(Num, content)

    def solved(self, name: str, value: Num, unit: str, meaning: str, *, residual: str) -> Num:
        """A value found by iteration. The line named `residual` shows that it holds."""
        self.residuals[name] = residual
        found = cast(Num, Traced(plain(value), "solved")) if self.traced else value
        return self.line(name, found, unit, meaning)

    def timeline(self, length: Num, axis: str = "year") -> Num:
        """Operating years 1, 2, ... as a column, long enough for every scenario."""
        self.axis = axis
        self.last_year = int(np.clip(np.nanmax(plain(length), initial=1), 1, 100))
        year = np.arange(1.0, self.last_year + 1)[:, np.newaxis]
        self.year = Traced(year, "year", (length,), axis) if self.traced else None
        return year if self.year is None else cast(Num, self.year)

    def require(self, holds: Num | Traced | bool, message: str) -> None:
        if isinstance(holds, Traced):
            self.requirements.append((holds, message))
        self._note_trace(holds)
        self.insist(plain(holds), message)

    def insist(self, holds: Num, message: str) -> None:
        """As `require`, for what every runner of a trace checks by itself."""
        held = np.asarray(holds, dtype=bool)
        if np.count_nonzero(held) < held.size:
            if not self.tolerant:
                raise FeedinError(message)
            self.failures[message] = _by_scenario(~held)

    def warn(self, applies: Num | Traced | bool, message: str) -> None:
        if isinstance(applies, Traced):
            self.cautions.append((applies, message))
        self._note_trace(applies)
        self.remark(plain(applies), message)

    def remark(self, applies: Num, message: str) -> None:
        """As `warn`, for what every runner of a trace finds by itself."""
        affected = np.asarray(applies, dtype=bool)
        if np.count_nonzero(affected):
            self.warnings[message] = _by_scenario(affected)

    def _note_trace(self, truth: object) -> None:
        self.untraced |= isinstance(truth, np.ndarray) and truth.shape[-1:] not in ((), (1,))

    def failed(self, scenarios: int) -> Num:
        broken = np.zeros(scenarios, dtype=bool)
        for mask in self.failures.values():
            broken |= mask if len(mask) in (1, scenarios) else mask.all()
        return broken

    def scenario(self, position: int) -> "Worksheet":
        """One scenario's part of a sheet that holds many."""

        def own(value: Any) -> Any:
            shared = isinstance(value, str) or value.shape[-1] == 1
            return value if shared else value[..., position : position + 1]

        return replace(
            self,
            inputs={name: own(value) for name, value in self.inputs.items()},
            lines={
                name: Line(name, own(x.value), x.unit, x.meaning, x.optional, x.working)
                for name, x in self.lines.items()
            },
            warnings={text: own(mask) for text, mask in self.warnings.items() if own(mask)[0]},
            failures={},
        )

    def __getitem__(self, name: str) -> float:
        return float(self.lines[name].value.item())

    def result_line(self, name: str, method: str) -> Line:
        """The one-value line that a user has named."""
        known = [line.name for line in self.lines.values() if not (line.yearly or line.working)]
        if name not in known:
            raise unknown(f"result of {method}", name, known)
        return self.lines[name]

    def results(self) -> dict[str, float | None]:
        """The one-value lines of a single scenario."""
        values = {
            name: self[name]
            for name, line in self.lines.items()
            if not (line.yearly or line.working)
        }
        return {name: None if np.isnan(value) else value for name, value in values.items()}

    def cash_flow(self) -> list[dict[str, float | None]]:
        """The yearly lines of a single scenario. Longer lines reach back into construction."""
        yearly = {
            name: line.value[:, 0]
            for name, line in self.lines.items()
            if line.yearly and not line.working
        }
        span = max(map(len, yearly.values()), default=0)
        return [
            {
                self.axis: self.last_year + 1 - back,
                **{
                    name: float(row[-back])
                    if back <= len(row) and row[-back] == row[-back]
                    else None
                    for name, row in yearly.items()
                },
            }
            for back in range(span, 0, -1)
        ]


def _by_scenario(mask: Num) -> Num:
    return np.atleast_1d(mask.any(axis=0) if mask.ndim == 2 else mask)
