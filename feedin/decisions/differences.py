"""What changed between two sets of rates, and why."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import fsum

from feedin.decisions.attribution import DRIVERS, OTHER, Change, Pair, Pairs
from feedin.errors import FeedinError
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import IndexMean, Output, Parameter, Source
from feedin.model.quantity import FRACTION
from feedin.records import Row


@dataclass(frozen=True)
class Difference:
    """Of one total rate. Its parts add up to the change in the payable rate."""

    before: Rate
    after: Rate
    pairs: tuple[Pair, ...]

    @property
    def change(self) -> float:
        return float(self.after.payable - self.before.payable)

    def parts(self) -> dict[str, float]:
        each = [
            pair.parts(out.name) for pair, out in zip(self.pairs, self.after.outputs, strict=True)
        ]
        parts = {name: fsum(part.get(name, 0) for part in each) for one in each for name in one}
        return parts | {"rounding": self.change - fsum(parts.values())}


def _identity(rate: Rate) -> tuple[object, ...]:
    """A change of reading or of the project's life is a change of parameters, not a new rate."""
    kept = {n: v for n, v in rate.key.items() if n not in ("reading", "last_year")}
    return (*kept.values(), *(part.component for part in rate.parts))


def _totals(rates: Sequence[Rate]) -> dict[tuple[object, ...], Rate]:
    return {_identity(r): r for r in rates if r.is_total_in_force}


def _redating(before: Sequence[Rate], after: Sequence[Rate]) -> str:
    """The one price with a new date, or setting with a new value, such as a lag."""

    def facts(rates: Sequence[Rate]) -> set[tuple[str, object]]:
        cases = cases_of(rates)
        leaves = (p for case in cases for p in case.leaves() if isinstance(p, Parameter))
        dated = {(p.name, (p.scope, p.start)) for p in leaves if p.currency in p.unit}
        return {*dated, *((p.name, p.value) for case in cases for p in case.settings)}

    names = {name for name, _ in facts(after) - facts(before)}
    return names.pop() if len(names) == 1 else OTHER


def unmatched(before: Sequence[Rate], after: Sequence[Rate]) -> list[str]:
    old, new = _totals(before), _totals(after)
    return [rate.label for key, rate in (old | new).items() if key not in old or key not in new]


def differences(
    before: Sequence[Rate], after: Sequence[Rate], *, by_name: bool = False
) -> list[Difference]:
    """For the totals in force on both sides."""
    old, new = _totals(before), _totals(after)
    pairs = Pairs(by_name=True, redating=_redating(before, after)) if by_name else Pairs()
    return [
        Difference(
            old[key],
            rate,
            tuple(
                pairs.of(a.case, b.case)
                for a, b in zip(old[key].outputs, rate.outputs, strict=True)
            ),
        )
        for key, rate in new.items()
        if key in old
    ]


def changed_inputs(found: Sequence[Difference]) -> list[Row]:
    changes = (
        change for difference in found for pair in difference.pairs for change in pair.changes()
    )
    unique = dict.fromkeys(row for change in changes for row in _described(change))
    names = ("driver", "name", "before", "after", "unit")
    return [
        dict(zip(names, row, strict=True))
        for row in sorted(unique, key=lambda row: (*DRIVERS, row[0]).index(row[0]))
    ]


def _described(change: Change) -> Iterator[tuple[str, str, object, object, str | None]]:
    old, new = change.before, change.after
    if (
        isinstance(old, IndexMean)
        and isinstance(new, IndexMean)
        and (old.series, old.months) == (new.series, new.months)
    ):
        for month, was, now in zip(new.months, old.levels, new.levels, strict=True):
            if was != now:
                yield change.driver, f"{new.series} {month:%Y-%m}", was, now, None
        return
    means = [source for source in (old, new) if isinstance(source, IndexMean)]
    name = change.name
    if means:
        name += ": " + ", then ".join(f"{m.span[0]:%Y-%m} to {m.span[-1]:%Y-%m}" for m in means)
    elif isinstance(new, Parameter) and new.scope:
        name += f": {new.scope}"
    if len({mean.series for mean in means}) > 1:
        name += f" ({means[0].series}, then {means[1].series})"
    yield change.driver, name, _value(old), _value(new), _unit(new or old)


def _unit(source: Source | None) -> str | None:
    if isinstance(source, Output):
        return source.case.sheet.lines[source.name].unit
    if isinstance(source, IndexMean):
        return FRACTION if source.per_cent else None
    return source.unit if isinstance(source, Parameter) else None


def _value(source: Source | None) -> object:
    return source.value if source else None


def difference_rows(before: Sequence[Rate], after: Sequence[Rate]) -> list[Row]:
    """Rows of three kinds: each `rate`, each `driver` of its change, and each changed `input`."""
    found = differences(before, after)
    if not found:
        raise FeedinError("The two periods have no rate in common, so nothing can be compared.")
    blank = dict.fromkeys(
        ("kind", "rate", "band", "driver", "name", "before", "after", "change", "unit")
    )
    rows = []
    for difference in found:
        rate = difference.after
        shared = blank | {
            "rate": rate.label,
            "band": rate.schedule.band,
            "unit": rate.parts[0].unit,
        }
        ends = {"before": difference.before.payable, "after": rate.payable}
        rows.append(shared | {"kind": "rate", **ends, "change": difference.change})
        rows += [
            shared | {"kind": "driver", "driver": n, "change": v}
            for n, v in difference.parts().items()
        ]
    return rows + [blank | {"kind": "input", **row} for row in changed_inputs(found)]
