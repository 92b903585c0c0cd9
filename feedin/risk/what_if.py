"""A period's rates before and after a change, which is split among its causes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from feedin.decisions.attribution import OTHER
from feedin.decisions.differences import Difference, differences, unmatched_labels
from feedin.errors import FeedinError
from feedin.estimates.effective_dates import late_parameter_notes
from feedin.estimates.rates import totals_of
from feedin.inputs.parameters import TRIED
from feedin.inputs.snapshot import InputSnapshot
from feedin.inputs.trial import SeriesShift
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import IndexMean, Parameter
from feedin.periods import Period
from feedin.records import Row
from feedin.risk.scenarios import Scenario, ScenarioResolver

_KEY = ("method", "technology", "band", "option", "hours", "first_year")
# Begins the name of each column that holds one cause's part of a change.
CAUSE_PREFIX = "due_to_"


@dataclass(frozen=True)
class WhatIf:
    """One scenario's result: the changed snapshot, and the total rates before and after."""

    name: str
    snapshot: InputSnapshot
    before: list[Rate]
    after: list[Rate]

    @cached_property
    def differences(self) -> list[Difference]:
        """The change of each rate that exists both before and after."""
        return differences(self.before, self.after, by_name=True)

    @property
    def notes(self) -> list[str]:
        """What the user should know of how the changes were applied, or why one did nothing."""
        prefix = f"{self.name}: " if self.name else ""
        return [prefix + note for note in self._notes()]

    def _notes(self) -> Iterator[str]:
        trial = self.snapshot.trial
        period = self.before[0].schedule.period
        if alone := unmatched_labels(self.before, self.after):
            yield f"Not compared, since only one side has them: {'; '.join(alone)}."
        pairs = [pair for difference in self.differences for pair in difference.pairs]
        changes = [change for pair in pairs for change in pair.changes()]
        new_parameters = [c.after for c in changes if isinstance(c.after, Parameter)]

        if trial.files and not changes:
            yield "No rate moves: nothing that the period uses has changed."
        effective: set[str] = set()
        if any(d.before.unrounded != d.after.unrounded for d in self.differences):
            effective |= {parameter.name for parameter in new_parameters}
            effective |= {c.after.moved_by for c in changes if isinstance(c.after, IndexMean)}
        asked = [*(o.name for o in trial.overrides), *(shift.series for shift in trial.shifts)]
        for name in dict.fromkeys(asked):
            if name not in effective:
                yield (
                    f"{name} moves no rate: the period does not use it, or has that value already."
                )

        dropped = [c.name for c in changes if isinstance(c.before, Parameter) and not c.after]
        for name in dict.fromkeys(dropped):
            yield f"The stated {name} is set aside, so that the change can reach the rate."
        day = self.snapshot.day_of(period)
        old_prices = [p for p in new_parameters if p.source == TRIED and p.start < day]
        for name, start in dict.fromkeys((price.name, price.start) for price in old_prices):
            yield (
                f"{name} is still a price of {start}, so saving the new value would change every "
                "period since then."
            )
        yield from late_parameter_notes(self.snapshot, period)
        for shift in trial.shifts:
            if shift.series in effective:
                yield _describe_shift(shift)


def _describe_shift(shift: SeriesShift) -> str:
    if not shift.plus:
        how = f"by {100 * (shift.times - 1):+.4g}% of its level"
    elif shift.times:
        how = f"by {shift.plus:+g}"
    else:
        how = f"to {shift.plus:g}"
    return f"{shift.series} moves {how} in {min(shift.months):%Y-%m} to {max(shift.months):%Y-%m}."


def try_scenarios(
    snapshot: InputSnapshot, period: Period, scenarios: Sequence[Scenario], only: Sequence[str]
) -> tuple[list[WhatIf], list[str]]:
    """Price a period under each scenario. Also return a note on each method that lacks its data.

    `only` names the methods, technologies and bands that the settings are limited to.
    """
    before, notes = totals_of(snapshot, period)
    resolver = ScenarioResolver(snapshot, before, snapshot.day_of(period), only)
    results = []
    for scenario in scenarios:
        trial = resolver.trial(scenario)
        # A file on trial takes the place of the stored file of the same name.
        replaced = {f"data/{Path(file.name).name}" for file in trial.files}
        other_files = [file for file in snapshot.files if file.name not in replaced]
        changed = replace(snapshot, files=other_files, trial=trial)
        after, left_out = totals_of(changed, period)
        notes += [note for note in left_out if note not in notes]
        results.append(WhatIf(scenario.name, changed, before, after))
    return results, notes


def rows(results: Sequence[WhatIf]) -> list[Row]:
    """Return a row for each scenario and rate, with a column for each cause that moved any rate."""
    uneven_rows = [row for result in results for row in _rows(result)]
    causes = dict.fromkeys(
        name for row in uneven_rows for name in row if name.startswith(CAUSE_PREFIX)
    )
    rounding_last = sorted(causes, key=lambda name: name.endswith("_rounding"))
    return [
        {name: value for name, value in row.items() if name not in causes}
        | {name: row.get(name, 0.0) for name in rounding_last}
        for row in uneven_rows
    ]


def _rows(outcome: WhatIf) -> Iterator[Row]:
    for difference in outcome.differences:
        old, new = difference.before, difference.after
        try:
            parts = difference.parts()
        except FeedinError:
            # Some mixture of the old and the new is impossible, as a long loan with a short life.
            parts = {OTHER: difference.change}
        yield {
            **{name: new.key[name] for name in _KEY},
            "rate": old.payable,
            "new_rate": new.payable,
            "change": new.payable - old.payable,
            **{name: new.key[name] for name in ("last_year", "unit")},
            "label": new.label,
            "scenario": outcome.name or None,
            "standing": "estimate",
            **outcome.snapshot.provenance(*cases_of([new])).columns(),
            **{CAUSE_PREFIX + cause: part for cause, part in parts.items() if abs(part) > 1e-12},
        }
