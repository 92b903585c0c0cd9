"""Lists the assumed parameters behind a method's rates, and how far each can move a rate."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from feedin.errors import FeedinError
from feedin.estimates.rates import totals_in_force
from feedin.inputs.parameters import Override
from feedin.inputs.snapshot import InputSnapshot
from feedin.inputs.trial import WhatIfChanges
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import Case, Parameter, with_upstream
from feedin.periods import Period
from feedin.records import Row

# A number is tried this fraction higher, or else this fraction lower.
STEP = 0.1


class AssumptionRow(dict[str, Any]):
    """A row for one assumed parameter. Its attribute stays out of JSON and CSV."""

    # Its one value, or its lowest and highest over the bands. Empty unless it is a number.
    extremes: tuple[float, ...] = ()


class _Effect(NamedTuple):
    """A change that was tried, such as "+10%", and the largest move of a rate that it gave."""

    tried: str | None = None
    largest_move: float | None = None


def assumption_rows(
    snapshot: InputSnapshot, period: Period, method: str, totals: list[Rate]
) -> Iterator[Row]:
    """Yield a row for each assumed parameter behind a method's total rates.

    Its `effect` is the largest move of a rate for energy, in that rate's unit, when the parameter
    is changed as `tried` says.
    """
    for (owner, name), parameters in _assumed_parameters(method, totals).items():
        first = parameters[0]
        changes = _changes_to_try(snapshot, period, owner, first)
        effect = _first_effect(snapshot, period, method, totals, changes)
        extremes = _extremes(parameters)
        extremes_shown = dict.fromkeys(f"{value:,.10g}" for value in extremes)
        row = AssumptionRow(
            kind="parameter",
            method=method,
            name=name,
            value=" to ".join(extremes_shown) or str(first.value),
            unit=first.unit,
            effect=effect.largest_move,
            tried=effect.tried,
            source=first.source,
        )
        row.extremes = extremes
        yield row


def _assumed_parameters(method: str, totals: list[Rate]) -> dict[tuple[str, str], list[Parameter]]:
    """Return every use of each assumed parameter, by the method that owns it and its name."""
    uses: dict[tuple[str, str], list[Parameter]] = {}
    settable = installed().method(method).settable
    for case in with_upstream(cases_of(totals)):
        # Another tariff's parameters are listed under that tariff.
        if case.method.name != method and case.method.name in installed().tariffs:
            continue
        for parameter in _assumed_in(case):
            owner = method if parameter.name in settable else case.method.name
            uses.setdefault((owner, parameter.name), []).append(parameter)
    return uses


def _assumed_in(case: Case) -> list[Parameter]:
    """Leave out the parameters that have no effect, because a shortcut bypasses them."""
    bypassed: set[str] = set()
    for shortcut, names in case.method.shortcuts.items():
        if shortcut in case.inputs:
            bypassed.update(names)
    sources = (*case.inputs.values(), *case.settings)
    parameters = [source for source in sources if isinstance(source, Parameter)]
    return [p for p in parameters if p.status == "assumed" and p.name not in bypassed]


def _extremes(parameters: list[Parameter]) -> tuple[float, ...]:
    numbers = [parameter.value for parameter in parameters if isinstance(parameter.value, float)]
    if not numbers:
        return ()
    lowest, highest = min(numbers), max(numbers)
    return (lowest,) if lowest == highest else (lowest, highest)


def _changes_to_try(
    snapshot: InputSnapshot, period: Period, owner: str, parameter: Parameter
) -> dict[str, Override]:
    """Return a step up and a step down for a number, or else each other choice, by label."""
    name, value = parameter.name, parameter.value
    if owner not in installed().methods or name not in installed().method(owner).settable:
        return {}
    quantity = installed().method(owner).settable[name]
    day = snapshot.day_of(period)
    every_scope = ""
    if not isinstance(value, float):
        others = [choice for choice in quantity.choices if choice != value]
        return {f"{choice}": Override(owner, every_scope, name, day, choice) for choice in others}
    if quantity.whole:
        size = max(1, round(STEP * value))
        return {
            f"{step:+}": Override(owner, every_scope, name, day, value + step)
            for step in (size, -size)
        }
    return {
        f"{step:+.0%}": Override(owner, every_scope, name, day, None, times=1 + step)
        for step in (STEP, -STEP)
    }


def _first_effect(
    snapshot: InputSnapshot,
    period: Period,
    method: str,
    totals: list[Rate],
    changes: dict[str, Override],
) -> _Effect:
    """Return the effect of the first change that the method accepts."""
    for label, change in changes.items():
        try:
            changed_snapshot = replace(snapshot, trial=WhatIfChanges(overrides=(change,)))
            changed_totals = totals_in_force(changed_snapshot, period, method)
            # A change that gives another number of rates raises ValueError here.
            moves = [
                abs(after.unrounded - before.unrounded)
                for before, after in zip(totals, changed_totals, strict=True)
                if before.parts[0].unit.endswith("Wh")
            ]
        except (FeedinError, ValueError):
            continue
        return _Effect(label, max(moves, default=None))
    return _Effect()
