"""Sets each row of a file beside its neighbours and the stored values, for the suite to judge."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from feedin.catalogue import Series
from feedin.ingest.reading import Point, Reading
from feedin.periods import month_end, months_between

# Values further apart than this are not compared as consecutive ones.
NEAR_MONTHS = 3
FAR_MONTHS = 120


@dataclass(frozen=True)
class Evidence:
    """One row. Each ratio is the larger value over the smaller, and 1 where nothing compares."""

    line: int
    text: str
    period: date | None
    value: float | None
    vintage: date | None = None
    # Equal to the stored value, and so judged already.
    familiar: bool = False
    lowest: float = 0.0
    highest: float = 0.0
    in_span: bool = True
    days_ahead: int = 0
    neighbour: str = ""
    jump: float = 1.0
    far_jump: float = 1.0
    spike: float = 1.0
    months_missing: int = 0
    stored: float | None = None
    revision: float = 1.0
    # Stored steps beside this one that the file passes over, as when a date is corrected.
    steps_omitted: int = 0


class UnendedMonth(Evidence):
    """A monthly figure known `days_ahead` days before its month's last day."""


def gather(
    reading: Reading, series: Series, known_on: date, stored: Mapping[date, float]
) -> list[Evidence]:
    by_vintage = sorted(reading.points, key=lambda point: point.known_on or known_on)
    given = {p.period: p.value for p in by_vintage if p.period and p.value and p.value > 0}
    levels = {**stored, **given}
    timeline = sorted(levels)
    changed = {period for period, value in given.items() if stored.get(period) != value}
    span = min(given, default=date.max), max(given, default=date.min)
    first = min(entry.start for entry in series.plausible)

    def examine(point: Point) -> Evidence:
        period, value = point.period, point.value
        if period is None or value is None:
            return Evidence(point.line, point.text, period, value)
        vintage = point.known_on or known_on
        days_ahead = max((period - vintage).days, (vintage - known_on).days, 0)
        row = Evidence
        if reading.frequency == "monthly" and not days_ahead and known_on < month_end(period):
            row, days_ahead = UnendedMonth, (month_end(period) - known_on).days
        if stored.get(period) == value:
            # So that an accepted oddity does not stop every later file.
            return row(
                point.line,
                "",
                period,
                value,
                point.known_on,
                True,
                days_ahead=days_ahead,
                lowest=value,
                highest=value,
            )
        position = bisect_left(timeline, period)
        before = timeline[position - 1] if position else None
        after = next((day for day in timeline[position : position + 2] if day > period), None)
        # A changed successor reports the step itself.
        others = [day for day in (before, None if after in changed else after) if day]
        steps = [
            (_ratio(value, levels[day]), abs(months_between(day, period)), day) for day in others
        ]
        jump, apart, other = max(steps, default=(1.0, 0, period))
        near = apart <= NEAR_MONTHS or (series.frequency == "step" and apart <= 12)
        spike = 1.0
        if before and after and (value - levels[before]) * (value - levels[after]) > 0:
            close = months_between(before, after) <= 2 * NEAR_MONTHS
            spike = min(_ratio(value, levels[before]), _ratio(value, levels[after])) if close else 1
        skipped = months_between(before, period) - 1 if before else 0
        limits = series.range_on(period)
        return row(
            point.line,
            point.text,
            period,
            value,
            point.known_on,
            lowest=limits.min,
            highest=limits.max,
            in_span=first <= period and period.replace(day=1) <= (series.last_month or date.max),
            days_ahead=days_ahead,
            neighbour=f"{levels[other]:g} on {other}" if steps else "",
            jump=jump if near else 1.0,
            far_jump=jump if not near and apart <= FAR_MONTHS else 1.0,
            spike=spike,
            months_missing=max(skipped, 0) * (series.frequency == "monthly" and not series.sparse),
            stored=stored.get(period),
            revision=_ratio(value, stored.get(period, value)),
            steps_omitted=sum(
                series.frequency == "step" and day not in given and span[0] < day < span[1]
                for day in filter(None, (before, after))
            ),
        )

    return [examine(point) for point in reading.points]


def _ratio(one: float, other: float) -> float:
    # A value of zero or less is the range rule's to report.
    return max(one / other, other / one) if one > 0 and other > 0 else 1.0
