"""What changed between two sets of rates, and why."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import fsum
from typing import NamedTuple

from feedin.decisions.attribution import DRIVERS, OTHER, CaseComparer, CasePair, InputChange
from feedin.errors import FeedinError
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import IndexMean, Output, Parameter, Source
from feedin.model.quantity import FRACTION
from feedin.records import Row

_COLUMNS = ("kind", "rate", "band", "driver", "name", "before", "after", "change", "unit")


@dataclass(frozen=True)
class Difference:
    """One total rate before and after, with the pair of cases behind each of its components."""

    before: Rate
    after: Rate
    pairs: tuple[CasePair, ...]

    @property
    def change(self) -> float:
        """The change in the payable rate, in the rate's unit."""
        return float(self.after.payable - self.before.payable)

    def parts(self) -> dict[str, float]:
        """Return each driver's part of the change. With "rounding", they add up to all of it."""
        by_driver: dict[str, list[float]] = {}
        for pair, output in zip(self.pairs, self.after.outputs, strict=True):
            for driver, part in pair.parts(output.name).items():
                by_driver.setdefault(driver, []).append(part)
        parts = {driver: fsum(amounts) for driver, amounts in by_driver.items()}
        return parts | {"rounding": self.change - fsum(parts.values())}


def differences(
    before: Sequence[Rate], after: Sequence[Rate], *, by_name: bool = False
) -> list[Difference]:
    """Return a difference for each total rate in force that both sets have, changed or not.

    With `by_name`, each changed parameter and series is a driver of its own.
    """
    old_totals, new_totals = _totals_by_identity(before), _totals_by_identity(after)
    if by_name:
        comparer = CaseComparer(by_name=True, indirect_driver=_indirect_driver(before, after))
    else:
        comparer = CaseComparer()
    result = []
    for identity, new in new_totals.items():
        if identity in old_totals:
            old = old_totals[identity]
            pairs = tuple(
                comparer.pair(old_output.case, new_output.case)
                for old_output, new_output in zip(old.outputs, new.outputs, strict=True)
            )
            result.append(Difference(old, new, pairs))
    return result


def unmatched_labels(before: Sequence[Rate], after: Sequence[Rate]) -> list[str]:
    """Return the label of each total rate in force that only one of the sets has."""
    old, new = _totals_by_identity(before), _totals_by_identity(after)
    return [rate.label for key, rate in (old | new).items() if key not in old or key not in new]


def _totals_by_identity(rates: Sequence[Rate]) -> dict[tuple[object, ...], Rate]:
    return {_identity(rate): rate for rate in rates if rate.is_total_in_force}


def _identity(rate: Rate) -> tuple[object, ...]:
    """A change of reading or of the project's life is a change of parameters, not a new rate."""
    key = [value for name, value in rate.key.items() if name not in ("reading", "last_year")]
    components = [part.component for part in rate.parts]
    return tuple(key + components)


def _indirect_driver(before: Sequence[Rate], after: Sequence[Rate]) -> str:
    """Return the parameter that made inputs take other months, or OTHER unless just one did."""
    changed = {name for name, _ in _timing_parameters(after) - _timing_parameters(before)}
    return changed.pop() if len(changed) == 1 else OTHER


def _timing_parameters(rates: Sequence[Rate]) -> set[tuple[str, object]]:
    """Return what chooses the input months: each price's date, and each setting such as a lag."""
    timing: set[tuple[str, object]] = set()
    for case in cases_of(rates):
        for leaf in case.leaves():
            if isinstance(leaf, Parameter) and leaf.currency in leaf.unit:
                timing.add((leaf.name, (leaf.scope, leaf.start)))
        timing.update((setting.name, setting.value) for setting in case.settings)
    return timing


class _InputRow(NamedTuple):
    driver: str
    name: str
    before: object
    after: object
    unit: str | None


def changed_inputs(rate_differences: Sequence[Difference]) -> list[Row]:
    """Return a row for each input that changed, each once, in the order of their drivers."""
    rows: list[_InputRow] = []
    for difference in rate_differences:
        for pair in difference.pairs:
            for change in pair.changes():
                rows += _input_rows(change)
    return [row._asdict() for row in sorted(dict.fromkeys(rows), key=_driver_order)]


def _driver_order(row: _InputRow) -> int:
    return DRIVERS.index(row.driver) if row.driver in DRIVERS else len(DRIVERS)


def _input_rows(change: InputChange) -> Iterator[_InputRow]:
    """Yield a row for each revised month of a mean; for any other change, one row."""
    old, new = change.before, change.after
    if (
        isinstance(old, IndexMean)
        and isinstance(new, IndexMean)
        and (old.series, old.months) == (new.series, new.months)
    ):
        for month, old_level, new_level in zip(new.months, old.levels, new.levels, strict=True):
            if old_level != new_level:
                name = f"{new.series} {month:%Y-%m}"
                yield _InputRow(change.driver, name, old_level, new_level, unit=None)
    else:
        yield _InputRow(
            driver=change.driver,
            name=_input_label(change),
            before=old.value if old else None,
            after=new.value if new else None,
            unit=_unit(new or old),
        )


def _input_label(change: InputChange) -> str:
    """Return the input's name, with a mean's months and series or a parameter's scope."""
    label = change.name
    means = [source for source in (change.before, change.after) if isinstance(source, IndexMean)]
    if means:
        spans = [mean.span_text for mean in means]
        label += f": {', then '.join(spans)}"
        if means[0].series != means[-1].series:
            label += f" ({means[0].series}, then {means[-1].series})"
    elif isinstance(change.after, Parameter) and change.after.scope:
        label += f": {change.after.scope}"
    return label


def _unit(source: Source | None) -> str | None:
    if isinstance(source, Output):
        return source.case.sheet.lines[source.name].unit
    if isinstance(source, IndexMean):
        return FRACTION if source.per_cent else None
    return source.unit if isinstance(source, Parameter) else None


def difference_rows(before: Sequence[Rate], after: Sequence[Rate]) -> list[Row]:
    """Return the rows of `feedin diff`: each `rate`, each `driver` of it, each changed `input`."""
    rate_differences = differences(before, after)
    if not rate_differences:
        raise FeedinError("The two periods have no rate in common, so nothing can be compared.")
    blank: Row = dict.fromkeys(_COLUMNS)
    rows = []
    for difference in rate_differences:
        rate = difference.after
        of_rate = blank | {
            "rate": rate.label,
            "band": rate.schedule.band,
            "unit": rate.parts[0].unit,
        }
        rows.append(
            {
                **of_rate,
                "kind": "rate",
                "before": difference.before.payable,
                "after": rate.payable,
                "change": difference.change,
            }
        )
        for driver, part in difference.parts().items():
            rows.append(of_rate | {"kind": "driver", "driver": driver, "change": part})
    return rows + [blank | {"kind": "input"} | row for row in changed_inputs(rate_differences)]
