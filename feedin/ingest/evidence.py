"""Measures each row of a file against its neighbours and the stored values, for `rules` to test."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from feedin.catalogue import Series
from feedin.ingest.reading import Point, Reading
from feedin.periods import month_end, months_between

# Values further apart than this are not compared as consecutive ones.
NEAR_MONTHS = 3
# Steps, such as prices that hold until they are changed, count as consecutive for longer.
NEAR_MONTHS_FOR_STEPS = 12
# Values further apart than this are not compared at all.
FAR_MONTHS = 120


@dataclass(frozen=True)
class Evidence:
    """What is measured of one row. Each default is a measure that passes every rule.

    Each ratio is the larger value over the smaller. The `repr` of these rows is hashed into the
    ledger's verdict keys, so do not rename the class or its fields, or change their order. A new
    field may be added at the end. Leave it at its default for a `familiar` row, so that a new rule
    does not refuse a file for values that are already stored.
    """

    line: int
    # The row as the file has it.
    text: str
    # None where it could not be read.
    period: date | None
    value: float | None
    # The day on which the value was known, if the file itself says so.
    vintage: date | None = None
    # Equal to the stored value, and so validated already.
    familiar: bool = False
    # The plausible range for the period.
    lowest: float = 0.0
    highest: float = 0.0
    # Whether the series existed in that period.
    in_span: bool = True
    # By how many days the row is dated after the day on which it was known.
    days_ahead: int = 0
    # The neighbouring value that it differs from most, such as "12 on 2023-12-01".
    neighbour: str = ""
    # The ratio to that neighbour: in `jump` if it is near, and in `far_jump` if not.
    jump: float = 1.0
    far_jump: float = 1.0
    # For a value above both neighbours, or below both, the lesser of its ratios to them.
    spike: float = 1.0
    # How many months are skipped just before it.
    months_missing: int = 0
    # The value stored for the period, and the ratio to it.
    stored: float | None = None
    revision: float = 1.0
    # Stored steps beside this one that the file passes over, as when a date is corrected.
    steps_omitted: int = 0


class UnendedMonth(Evidence):
    """A monthly figure known `days_ahead` days before its month's last day."""


def measure_rows(
    reading: Reading, series: Series, known_on: date, stored: Mapping[date, float]
) -> list[Evidence]:
    """Return the evidence for each point of a reading, in the file's order.

    Args:
        reading: What was read from the file.
        series: The catalogue entry of the series that it is for.
        known_on: The day on which the file was known.
        stored: The series' stored values, by period.
    """
    by_vintage = sorted(reading.points, key=lambda point: point.known_on or known_on)
    file_values = {
        point.period: point.value
        for point in by_vintage
        if point.period and point.value is not None and point.value > 0
    }
    timeline = _Timeline(series, file_values, stored)
    is_monthly = reading.frequency == "monthly"
    return [_measure(point, timeline, known_on, is_monthly=is_monthly) for point in reading.points]


class _Jump(NamedTuple):
    """The step from a value to one of its neighbours."""

    ratio: float
    months_apart: int
    period: date
    level: float


class _Timeline:
    """A series as it would be with the file's values laid over the stored ones."""

    def __init__(
        self, series: Series, file_values: Mapping[date, float], stored: Mapping[date, float]
    ) -> None:
        self.series = series
        self.stored = stored
        self._file_values = file_values
        self._file_start = min(file_values, default=date.max)
        self._file_end = max(file_values, default=date.min)
        self._levels = {**stored, **file_values}
        self._periods = sorted(self._levels)

    def largest_jump(self, period: date, value: float) -> _Jump | None:
        """Return the larger step to a neighbour, or None if there is none to compare with."""
        before, after = self._before(period), self._after(period)
        neighbours = [before] if before else []
        # A next value that is itself new or revised reports this step in its own row.
        if after and self._levels[after] == self.stored.get(after):
            neighbours.append(after)
        jumps = [
            _Jump(
                ratio=_ratio(value, self._levels[neighbour]),
                months_apart=abs(months_between(neighbour, period)),
                period=neighbour,
                level=self._levels[neighbour],
            )
            for neighbour in neighbours
        ]
        return max(jumps, default=None)

    def spike(self, period: date, value: float) -> float:
        """Return the ratio by which a value stands out from both its neighbours, or 1."""
        before, after = self._before(period), self._after(period)
        if not before or not after:
            return 1.0
        level_before, level_after = self._levels[before], self._levels[after]
        is_peak_or_trough = (value - level_before) * (value - level_after) > 0
        if not is_peak_or_trough:
            return 1.0
        if months_between(before, after) > 2 * NEAR_MONTHS:
            return 1  # Recorded verdict keys were hashed with 1 here, and not 1.0.
        return min(_ratio(value, level_before), _ratio(value, level_after))

    def months_missing_before(self, period: date) -> int:
        """Return how many months are skipped just before a period, if the series needs them all."""
        before = self._before(period)
        if not before or self.series.frequency != "monthly" or self.series.sparse:
            return 0
        return max(months_between(before, period) - 1, 0)

    def steps_omitted_beside(self, period: date) -> int:
        """Return how many neighbouring steps lie within the file's dates, but are not in it."""
        if self.series.frequency != "step":
            return 0
        omitted = [
            day
            for day in (self._before(period), self._after(period))
            if day and day not in self._file_values and self._file_start < day < self._file_end
        ]
        return len(omitted)

    def _before(self, period: date) -> date | None:
        position = bisect_left(self._periods, period)
        return self._periods[position - 1] if position > 0 else None

    def _after(self, period: date) -> date | None:
        position = bisect_right(self._periods, period)
        return self._periods[position] if position < len(self._periods) else None


def _measure(point: Point, timeline: _Timeline, known_on: date, *, is_monthly: bool) -> Evidence:
    period, value = point.period, point.value
    if period is None or value is None:
        return Evidence(line=point.line, text=point.text, period=period, value=value)

    vintage = point.known_on or known_on
    days_ahead = max((period - vintage).days, (vintage - known_on).days, 0)
    evidence_class = Evidence
    if is_monthly and days_ahead == 0 and known_on < month_end(period):
        evidence_class = UnendedMonth
        days_ahead = (month_end(period) - known_on).days

    stored_value = timeline.stored.get(period)
    if value == stored_value:
        # Only its date is tested again, so that an accepted oddity does not stop every later file.
        return evidence_class(
            line=point.line,
            text="",
            period=period,
            value=value,
            vintage=point.known_on,
            familiar=True,
            lowest=value,
            highest=value,
            days_ahead=days_ahead,
        )

    series = timeline.series
    plausible = series.range_on(period)
    jump = timeline.largest_jump(period, value)
    near_months = NEAR_MONTHS_FOR_STEPS if series.frequency == "step" else NEAR_MONTHS
    return evidence_class(
        line=point.line,
        text=point.text,
        period=period,
        value=value,
        vintage=point.known_on,
        lowest=plausible.min,
        highest=plausible.max,
        in_span=_existed_in(series, period),
        days_ahead=days_ahead,
        neighbour=f"{jump.level:g} on {jump.period}" if jump else "",
        jump=jump.ratio if jump and jump.months_apart <= near_months else 1.0,
        far_jump=jump.ratio if jump and near_months < jump.months_apart <= FAR_MONTHS else 1.0,
        spike=timeline.spike(period, value),
        months_missing=timeline.months_missing_before(period),
        stored=stored_value,
        revision=1.0 if stored_value is None else _ratio(value, stored_value),
        steps_omitted=timeline.steps_omitted_beside(period),
    )


def _existed_in(series: Series, period: date) -> bool:
    first_day = min(plausible.start for plausible in series.plausible)
    return first_day <= period and period.replace(day=1) <= (series.last_month or date.max)


def _ratio(one: float, other: float) -> float:
    # A value of zero or less is the range rule's to report.
    return max(one / other, other / one) if one > 0 and other > 0 else 1.0
