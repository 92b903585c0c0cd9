"""Whether a period's inputs are in, and which assumptions matter most."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date, timedelta

from feedin.catalogue import PER_CENT
from feedin.errors import FeedinError, MissingDataError
from feedin.estimates.rates import methods_of, totals_in_force
from feedin.inputs.parameters import Override
from feedin.inputs.snapshot import InputSnapshot, Trial
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import IndexMean, Parameter
from feedin.periods import Months, Period, month_end
from feedin.records import Row

HERE, PROVISIONAL, STOOD_IN, MISSING = "here", "provisional", "stood in", "missing"
COLUMNS = ("kind", "series", "month", "state", "stand_in", "publisher", "due")
ASSUMED = ("method", "name", "value", "unit", "effect", "tried", "source")
STEP = 0.1


@dataclass(frozen=True, eq=False)
class GapFillingSnapshot(InputSnapshot):
    """Notes each mean that is asked for, and lets the nearest level serve for a missing month."""

    asked: list[tuple[IndexMean, bool]] = field(default_factory=list)

    def _stored_means(self, wanted: str, spans: Sequence[Months]) -> list[IndexMean]:
        try:
            found, whole = super()._stored_means(wanted, spans), True
        except MissingDataError:
            entry = self.catalogue.get(wanted)
            series = entry.stand_in if entry and entry.stand_in else wanted
            levels = self.monthly.get(series) or {date.min: 10.0}
            per_cent = bool(entry and entry.unit == PER_CENT)
            nearest = (
                [levels[min(levels, key=lambda k: abs(k - m))] for m in span] for span in spans
            )
            found = [
                IndexMean(series, wanted, s, tuple(x), per_cent)
                for s, x in zip(spans, nearest, strict=True)
            ]
            whole = False
        self.asked.extend((mean, whole) for mean in found)
        return found


def readiness(snapshot: InputSnapshot, period: Period) -> tuple[list[Row], list[Row]]:
    """A row for each series and month; and for each assumed parameter, the weightiest first."""
    hopeful = GapFillingSnapshot(
        **{f.name: getattr(snapshot, f.name) for f in fields(snapshot) if f.init}
    )
    rates = {
        method: totals_in_force(hopeful, period, method) for method in methods_of(snapshot, period)
    }
    if not any(rates.values()):
        raise FeedinError(f"No method is in force in {period}.")
    cases_of(rate for own in rates.values() for rate in own)
    months: dict[tuple[str, date], Row] = {}
    for mean, whole in hopeful.asked:
        for month in mean.span:
            row = _month(snapshot, mean, month, whole=whole)
            worst = months.setdefault((mean.wanted, month), row)
            months[mean.wanted, month] = max(worst, row, key=lambda r: _GRAVITY.index(r["state"]))
    assumed = [
        row for method, own in rates.items() for row in _assumed(hopeful, period, method, own)
    ]
    assumed.sort(key=lambda row: -1 if row["effect"] is None else row["effect"], reverse=True)
    return [months[key] for key in sorted(months)], assumed


_GRAVITY = (HERE, PROVISIONAL, STOOD_IN, MISSING)


def _month(snapshot: InputSnapshot, mean: IndexMean, month: date, *, whole: bool) -> Row:
    bases = snapshot.catalogue.chains.get(mean.wanted) or [snapshot.catalogue[mean.wanted]]
    entry = next((base for base in bases if month <= (base.last_month or date.max)), bases[-1])
    own, marked = (
        snapshot.monthly.get(mean.wanted, {}),
        snapshot.vintages.marked.get(mean.wanted, {}).get(month),
    )
    state, stand_in = HERE, None
    if month in own and marked:
        state = PROVISIONAL if marked["provisional"] else STOOD_IN
        stand_in = marked["filled_by"] and f"rule '{marked['filled_by']}'"
    elif (
        month not in own
        and mean.series != mean.wanted
        and month in snapshot.monthly.get(mean.series, {})
    ):
        state, stand_in = STOOD_IN, mean.series
    elif month not in own and not (whole and mean.asked):
        state = MISSING
    if state == HERE and whole and mean.series != mean.wanted:
        # It is here, but of no use until the other months of its ratio are.
        stand_in = mean.series
    due = month_end(month) + timedelta(days=entry.due_after_days)
    return dict(
        zip(
            COLUMNS,
            ("series", mean.wanted, f"{month:%Y-%m}", state, stand_in, entry.publisher, due),
            strict=True,
        )
    )


def _assumed(
    snapshot: InputSnapshot, period: Period, method: str, rates: list[Rate]
) -> Iterator[Row]:
    found: dict[tuple[str, str], list[Parameter]] = {}
    for case in dict.fromkeys(case for top in cases_of(rates) for case in top.upstream):
        # Another tariff's parameters are listed under that tariff.
        if case.method.name == method or case.method.name not in installed().tariffs:
            shortcuts = case.method.shortcuts.items()
            idle = {name for given, passed in shortcuts if given in case.inputs for name in passed}
            for leaf in (*case.inputs.values(), *case.settings):
                if (
                    isinstance(leaf, Parameter)
                    and leaf.status == "assumed"
                    and leaf.name not in idle
                ):
                    found.setdefault(
                        (
                            method
                            if leaf.name in installed().method(method).settable
                            else case.method.name,
                            leaf.name,
                        ),
                        [],
                    ).append(leaf)
    for (owner, name), given in found.items():
        numbers = sorted({p.value for p in given if isinstance(p.value, float)})
        shown = " to ".join(dict.fromkeys(f"{v:,.10g}" for v in numbers[:1] + numbers[-1:])) or str(
            given[0].value
        )
        tried, effect = _effect(snapshot, period, method, rates, owner, given[0])
        values = (method, name, shown, given[0].unit, effect, tried, given[0].source)
        yield {"kind": "parameter"} | dict(zip(ASSUMED, values, strict=True))


def _effect(
    snapshot: InputSnapshot,
    period: Period,
    method: str,
    rates: list[Rate],
    owner: str,
    parameter: Parameter,
) -> tuple[str | None, float | None]:
    """The largest move of a rate for energy: a tenth more or less of it, or its next choice."""
    if owner not in installed().methods or parameter.name not in installed().method(owner).settable:
        return None, None
    held, day = installed().method(owner), snapshot.day_of(period)
    quantity = held.settable[parameter.name]
    changes: list[tuple[str, Override]] = [
        (f"{choice}", Override(owner, "", parameter.name, day, choice))
        for choice in quantity.choices
        if choice != parameter.value
    ]
    if isinstance(parameter.value, float) and quantity.whole:
        step = max(1, round(STEP * parameter.value))
        changes = [
            (f"{by:+}", Override(owner, "", parameter.name, day, parameter.value + by))
            for by in (step, -step)
        ]
    elif isinstance(parameter.value, float):
        changes = [
            (f"{by:+.0%}", Override(owner, "", parameter.name, day, None, 1 + by))
            for by in (STEP, -STEP)
        ]
    for tried, change in changes:
        try:
            after = totals_in_force(
                replace(snapshot, trial=Trial(overrides=(change,))), period, method
            )
            pairs = zip(rates, after, strict=True)
            moves = [
                abs(b.unrounded - a.unrounded) for a, b in pairs if a.parts[0].unit.endswith("Wh")
            ]
        except (FeedinError, ValueError):
            continue
        return tried, max(moves, default=None)
    return None, None
