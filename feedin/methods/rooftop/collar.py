"""The collar of the rooftop tariff: the costs that set its floor and ceiling, and when it binds.

The rule itself is `_collar_adjustment` in `formulas.py`.
"""

from collections.abc import Iterator

from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.rooftop.formulas import COLLAR_SERIES, METHOD, NO_COLLAR
from feedin.model.case import Case, IndexMean
from feedin.periods import Period, Quarter
from feedin.store.alert import Alert


def cost_inputs(
    snapshot: InputSnapshot, quarter: Quarter, lag_quarters: int
) -> dict[str, IndexMean]:
    """Return the mean `baseload_cost` and `smc_day` of the quarter that is `lag_quarters` back.

    A series that has not begun is left out. Once it has, a missing month is an error, so that a gap
    cannot lift the collar.
    """
    months = quarter.shifted(-lag_quarters).months
    return {
        series: snapshot.mean(series, months)
        for series in COLLAR_SERIES
        # A series that begins part-way through these months gives no limit yet.
        if snapshot.has_begun(series, months[0])
    }


def state_of(case: Case) -> str:
    """Return a tariff's `collar` column: "not applied", "floor", "ceiling" or "inside"."""
    if NO_COLLAR in case.sheet.warnings:
        return "not applied"
    if case.sheet["collar_adjustment"] > 0:
        return "floor"
    if case.sheet["collar_adjustment"] < 0:
        return "ceiling"
    return "inside"


def binding_alerts(_: InputSnapshot, period: Period, cases: list[Case]) -> Iterator[Alert]:
    """Yield one alert if the collar moves any of a period's rooftop rates."""
    moves = []
    for case in cases:
        if case.method.name == METHOD.name and case.sheet["collar_adjustment"] != 0:
            unit = case.sheet.lines["collar_adjustment"].unit
            moves.append(f"{case.label}: {case.sheet['collar_adjustment']:+.2f} {unit}")
    if moves:
        yield Alert(
            kind="collar",
            key=f"{period} {len(moves)}",
            title=f"the collar binds in {period}",
            happened="\n".join(["The collar moves these rates away from the formula's.", *moves]),
            action="Check smc_day and baseload_cost before publishing.",
        )
