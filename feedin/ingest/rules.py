"""The rules that every file of a series is validated by. New rules go here.

Limits that differ by series are data: `plausible`, `jump` and `revision` in the series' entry in
`sources/`. Changing them needs no code. To add a rule:

1. Give it a name and one sentence in `RULES`.
2. Write a function that returns its checks, as `_gap_checks` does, and add it to `suite_for`.
   For a rule of only some series, return no checks for the others. The interest rates are those
   whose `unit` is `ANNUAL_RATE_UNIT`.
3. A check tests a field of `Evidence`. If none measures what you need, add one in `evidence.py`.
   Every check tests rows, so a rule about the whole file sets its field on one new row alone.
4. Add a case to `tests/ingest/test_validation.py`.

A delivery's verdict key is a hash of its suite and its evidence. After a change to either, a file
that is ingested again is validated afresh, and stored deliveries keep their verdicts. But
`feedin.legacy.migration` can then no longer prove that values of format 1 read as they first did,
so it leaves damaged ones for `feedin reread`. That is acceptable, since nothing is lost.

The checks are plain data, and this module does not import Great Expectations.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from feedin.catalogue import ANNUAL_RATE_UNIT, Series
from feedin.ingest.evidence import Evidence, UnendedMonth
from feedin.store.ledger import Severity

# Each rule's name, and what holds for a file that passes it.
RULES = {
    "types": "Every row has a readable date and number",
    "unique_periods": "No period has two values",
    "plausible_range": "Values and dates are plausible for this series and base",
    "jumps": "No implausible step between neighbouring values",
    "gaps": "No month is skipped",
    "future_dates": "No value is dated, and no month ends, after the day its file was known",
    "revisions": "Stored values are not revised by an implausible amount",
}
# A slipped decimal point is a factor of 10, and no series has moved by 6 in ten years.
FAR_JUMP_LIMIT = 6.0
# Real crises move a series and leave it there. A lone value this far off is a typing error.
SPIKE_LIMIT = 1.5
# An index is 100 in its base period, so a value below this is more likely an inflation rate.
_LOWEST_LIKELY_INDEX_LEVEL = 80


@dataclass(frozen=True)
class RowCheck:
    """One test that a rule makes of every row. Only a failure quarantines the file."""

    # A key of `RULES`.
    rule: str
    severity: Severity
    # The name of a class in Great Expectations, and its arguments. Columns are `Evidence` fields.
    expectation: str
    arguments: dict[str, Any]
    # Words the finding for a row that fails.
    message: Callable[[Evidence], str]


def suite_for(series: Series) -> list[RowCheck]:
    """Return every check for a series.

    A row is reported once for each rule, by the first check that it fails. So within a rule,
    failures come before warnings.
    """
    return [
        *_type_checks(),
        *_unique_period_checks(),
        *_plausible_range_checks(series),
        *_jump_checks(series),
        *_gap_checks(),
        *_future_date_checks(),
        *_revision_checks(series),
    ]


def _type_checks() -> list[RowCheck]:
    def is_present(column: str, called: str) -> RowCheck:
        return RowCheck(
            rule="types",
            severity="failure",
            expectation="ExpectColumnValuesToNotBeNull",
            arguments={"column": column},
            message=lambda row: f"no readable {called} in '{row.text}'",
        )

    return [is_present("period", called="date"), is_present("value", called="number")]


def _unique_period_checks() -> list[RowCheck]:
    def repeated(row: Evidence) -> str:
        return f"{_value_and_period(row)} is one of several values for that period. Keep one"

    return [
        RowCheck(
            rule="unique_periods",
            severity="failure",
            expectation="ExpectColumnValuesToBeUnique",
            arguments={"column": "period"},
            message=repeated,
        )
    ]


def _plausible_range_checks(series: Series) -> list[RowCheck]:
    def out_of_range(row: Evidence) -> str:
        return (
            f"{_value_and_period(row)} is outside the plausible {row.lowest:g} to "
            f"{row.highest:g}. {_likely_cause(series, row)}"
        )

    def out_of_span(row: Evidence) -> str:
        text = f"{series.name} has no figure for {row.period}. Is this another series or base?"
        if series.last_month:
            text += f" It closed in {series.last_month:%Y-%m}"
        return text

    def in_order(smaller: str, larger: str) -> RowCheck:
        return RowCheck(
            rule="plausible_range",
            severity="failure",
            expectation="ExpectColumnPairValuesAToBeGreaterThanB",
            arguments={
                "column_A": larger,
                "column_B": smaller,
                "or_equal": True,
                "ignore_row_if": "either_value_is_missing",
            },
            message=out_of_range,
        )

    return [
        in_order(smaller="lowest", larger="value"),
        in_order(smaller="value", larger="highest"),
        RowCheck(
            rule="plausible_range",
            severity="failure",
            expectation="ExpectColumnValuesToBeInSet",
            arguments={"column": "in_span", "value_set": [True]},
            message=out_of_span,
        ),
    ]


def _jump_checks(series: Series) -> list[RowCheck]:
    def jumped(row: Evidence) -> str:
        factor = max(row.jump, row.far_jump)
        return f"{_value_and_period(row)} differs by a factor of {factor:.3g} from {row.neighbour}"

    def spiked(row: Evidence) -> str:
        return (
            f"{_value_and_period(row)} stands out from both neighbours by a factor of "
            f"{row.spike:.3g}"
        )

    return [
        _at_most("jumps", "failure", column="jump", limit=series.jump.fail, message=jumped),
        _at_most("jumps", "failure", column="far_jump", limit=FAR_JUMP_LIMIT, message=jumped),
        _at_most("jumps", "failure", column="spike", limit=SPIKE_LIMIT, message=spiked),
        _at_most("jumps", "warning", column="jump", limit=series.jump.warn, message=jumped),
    ]


def _gap_checks() -> list[RowCheck]:
    def skipped(row: Evidence) -> str:
        return f"{row.months_missing} month(s) are missing before {row.period}"

    return [_at_most("gaps", "warning", column="months_missing", limit=0, message=skipped)]


def _future_date_checks() -> list[RowCheck]:
    def too_early(row: Evidence) -> str:
        if isinstance(row, UnendedMonth):
            return (
                f"{row.period:%B %Y} had not ended on the day the file was known, so it has no "
                "monthly figure yet. Leave it out, or give single days with --frequency daily"
            )
        return f"{row.period} is after the day the file was known. Check it and --known-on"

    return [_at_most("future_dates", "failure", column="days_ahead", limit=0, message=too_early)]


def _revision_checks(series: Series) -> list[RowCheck]:
    def revised(row: Evidence) -> str:
        return (
            f"{_value_and_period(row)} revises the stored {row.stored:g} by a factor of "
            f"{row.revision:.3g}"
        )

    def step_omitted(row: Evidence) -> str:
        return (
            f"a stored step beside {row.period} is not in this file, and still holds. "
            "If its date was wrong, withdraw the file that gave it"
        )

    limits = series.revision
    return [
        _at_most("revisions", "failure", column="revision", limit=limits.fail, message=revised),
        _at_most("revisions", "warning", column="revision", limit=limits.warn, message=revised),
        _at_most("revisions", "warning", column="steps_omitted", limit=0, message=step_omitted),
    ]


def _at_most(
    rule: str, severity: Severity, *, column: str, limit: float, message: Callable[[Evidence], str]
) -> RowCheck:
    """Return the check that a field of `Evidence` does not exceed a limit."""
    return RowCheck(
        rule=rule,
        severity=severity,
        expectation="ExpectColumnValuesToBeBetween",
        arguments={"column": column, "max_value": limit},
        message=message,
    )


def _value_and_period(row: Evidence) -> str:
    return f"{row.value:.10g} for {row.period}" if row.value is not None else str(row.period)


def _likely_cause(series: Series, row: Evidence) -> str:
    """Return a hint at why a value is outside its plausible range."""
    value = row.value or 0.0
    is_base_of_an_index = bool(series.links_into)
    if series.unit == ANNUAL_RATE_UNIT and row.lowest <= value * 100 <= row.highest:
        return f"Give per cent, not a fraction: {value * 100:g}"
    if is_base_of_an_index and value < _LOWEST_LIKELY_INDEX_LEVEL:
        return "Are these inflation rates, not index levels, or has a decimal point slipped?"
    if is_base_of_an_index and value < 2 * row.highest:
        return "Is this another base of the index?"
    return f"Has a decimal point slipped, or is the unit not {series.unit}?"
