"""A period's rates before and after a change, which is split among its causes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from feedin.decisions.attribution import OTHER
from feedin.decisions.differences import Difference, differences, unmatched
from feedin.errors import FeedinError
from feedin.estimates.effective_dates import deferred
from feedin.estimates.rates import totals_of
from feedin.inputs.parameters import TRIED
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import IndexMean, Parameter
from feedin.periods import Period
from feedin.records import Row
from feedin.risk.scenarios import Reader, Scenario

KEY = ("method", "technology", "band", "option", "hours", "first_year")
CAUSE = "due_to_"


@dataclass(frozen=True)
class Outcome:
    name: str
    snapshot: InputSnapshot
    before: list[Rate]
    after: list[Rate]

    @cached_property
    def differences(self) -> list[Difference]:
        return differences(self.before, self.after, by_name=True)

    @property
    def notes(self) -> list[str]:
        return [f"{self.name}: " * bool(self.name) + note for note in self._notes()]

    def _notes(self) -> Iterator[str]:
        trial = self.snapshot.trial
        if alone := unmatched(self.before, self.after):
            yield f"Not compared, since only one side has them: {'; '.join(alone)}."
        changes = [c for d in self.differences for pair in d.pairs for c in pair.changes()]
        used = {c.after.name for c in changes if isinstance(c.after, Parameter)}
        used |= {c.after.moved_by for c in changes if isinstance(c.after, IndexMean)}
        asked = [*(o.name for o in trial.overrides), *(shift.series for shift in trial.shifts)]
        if trial.files and not changes:
            yield "No rate moves: nothing that the period uses has changed."
        elif not any(d.before.unrounded != d.after.unrounded for d in self.differences):
            used = set()
        for name in dict.fromkeys(name for name in asked if name not in used):
            yield f"{name} moves no rate: the period does not use it, or has that value already."
        for name in dict.fromkeys(
            c.name for c in changes if isinstance(c.before, Parameter) and not c.after
        ):
            yield f"The stated {name} is set aside, so that the change can reach the rate."
        day = self.snapshot.day_of(self.before[0].schedule.period)
        tried = (
            c.after for c in changes if isinstance(c.after, Parameter) and c.after.source == TRIED
        )
        for name, start in dict.fromkeys((p.name, p.start) for p in tried if p.start < day):
            yield f"{name} is still a price of {start}. Kept, it would change every period since."
        yield from deferred(self.snapshot, self.before[0].schedule.period)
        for shift in (shift for shift in trial.shifts if shift.series in used):
            how = f"by {shift.plus:+g}" if shift.times else f"to {shift.plus:g}"
            how = how if shift.plus else f"by {100 * (shift.times - 1):+.4g}% of its level"
            span = f"{min(shift.months):%Y-%m} to {max(shift.months):%Y-%m}"
            yield f"{shift.series} moves {how} in {span}."


def outcomes(
    snapshot: InputSnapshot, period: Period, scenarios: Sequence[Scenario], narrowed: Sequence[str]
) -> tuple[list[Outcome], list[str]]:
    before, notes = totals_of(snapshot, period)
    reader, found = Reader(snapshot, before, snapshot.day_of(period), narrowed), []
    for scenario in scenarios:
        trial = reader.trial(scenario)
        replaced = {f"data/{Path(file.name).name}" for file in trial.files}
        kept = [file for file in snapshot.files if file.name not in replaced]
        changed = replace(snapshot, files=kept, trial=trial)
        after, lacking = totals_of(changed, period)
        notes += [note for note in lacking if note not in notes]
        found.append(Outcome(scenario.name, changed, before, after))
    return found, notes


def rows(found: Sequence[Outcome]) -> list[Row]:
    """Every row has a column for each cause that moved any rate."""
    listed = [row for outcome in found for row in _rows(outcome)]
    causes = dict.fromkeys(name for row in listed for name in row if name.startswith(CAUSE))
    ordered = sorted(causes, key=lambda name: name.endswith("_rounding"))
    return [
        {n: v for n, v in row.items() if n not in causes} | {n: row.get(n, 0.0) for n in ordered}
        for row in listed
    ]


def _rows(outcome: Outcome) -> Iterator[Row]:
    for difference in outcome.differences:
        old, new = difference.before, difference.after
        try:
            parts = difference.parts()
        except FeedinError:
            # Some mixture of the old and the new is impossible, as a long loan with a short life.
            parts = {OTHER: difference.change}
        yield {
            **{name: new.key[name] for name in KEY},
            "rate": old.payable,
            "new_rate": new.payable,
            "change": new.payable - old.payable,
            **{name: new.key[name] for name in ("last_year", "unit")},
            "label": new.label,
            "scenario": outcome.name or None,
            "standing": "estimate",
            **outcome.snapshot.provenance(*cases_of([new])).columns(),
            **{CAUSE + cause: part for cause, part in parts.items() if abs(part) > 1e-12},
        }
