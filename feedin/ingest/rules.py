"""A series' expectation suite, generated from its catalogue entry. Plain data: no GX import."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from feedin.catalogue import PER_CENT, Series
from feedin.ingest.evidence import Evidence, UnendedMonth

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


@dataclass(frozen=True)
class Expectation:
    rule: str
    severity: Literal["warning", "failure"]
    kind: str
    arguments: dict[str, Any]
    describe: Callable[[Evidence], str]


def suite_for(series: Series) -> list[Expectation]:
    def at_most(
        rule: str,
        severity: Literal["warning", "failure"],
        column: str,
        limit: float,
        describe: Callable[[Evidence], str],
    ) -> Expectation:
        arguments = {"column": column, "max_value": limit}
        return Expectation(rule, severity, "ExpectColumnValuesToBeBetween", arguments, describe)

    def present(column: str, what: str) -> Expectation:
        return Expectation(
            "types",
            "failure",
            "ExpectColumnValuesToNotBeNull",
            {"column": column},
            lambda row: f"no readable {what} in '{row.text}'",
        )

    def ordered(larger: str, smaller: str) -> Expectation:
        arguments = {"column_A": larger, "column_B": smaller, "or_equal": True}
        return Expectation(
            "plausible_range",
            "failure",
            "ExpectColumnPairValuesAToBeGreaterThanB",
            {**arguments, "ignore_row_if": "either_value_is_missing"},
            lambda row: (
                f"{_shown(row)} is outside the plausible {row.lowest:g} to "
                f"{row.highest:g}. {_likely_cause(series, row)}"
            ),
        )

    def jumped(row: Evidence) -> str:
        factor = max(row.jump, row.far_jump)
        return f"{_shown(row)} differs by a factor of {factor:.3g} from {row.neighbour}"

    def revised(row: Evidence) -> str:
        return f"{_shown(row)} revises the stored {row.stored:g} by a factor of {row.revision:.3g}"

    return [
        present("period", "date"),
        present("value", "number"),
        Expectation(
            "unique_periods",
            "failure",
            "ExpectColumnValuesToBeUnique",
            {"column": "period"},
            lambda row: f"{_shown(row)} is one of several values for that period. Keep one",
        ),
        ordered("value", "lowest"),
        ordered("highest", "value"),
        Expectation(
            "plausible_range",
            "failure",
            "ExpectColumnValuesToBeInSet",
            {"column": "in_span", "value_set": [True]},
            lambda row: (
                f"{series.name} has no figure for {row.period}. Is this another series or base?"
                + (f" It closed in {series.last_month:%Y-%m}" if series.last_month else "")
            ),
        ),
        at_most("jumps", "failure", "jump", series.jump.fail, jumped),
        at_most("jumps", "failure", "far_jump", FAR_JUMP_LIMIT, jumped),
        at_most(
            "jumps",
            "failure",
            "spike",
            SPIKE_LIMIT,
            lambda row: (
                f"{_shown(row)} stands out from both neighbours by a factor of {row.spike:.3g}"
            ),
        ),
        at_most("jumps", "warning", "jump", series.jump.warn, jumped),
        at_most(
            "gaps",
            "warning",
            "months_missing",
            0,
            lambda row: f"{row.months_missing} month(s) are missing before {row.period}",
        ),
        at_most("future_dates", "failure", "days_ahead", 0, _too_early),
        at_most("revisions", "failure", "revision", series.revision.fail, revised),
        at_most("revisions", "warning", "revision", series.revision.warn, revised),
        at_most(
            "revisions",
            "warning",
            "steps_omitted",
            0,
            lambda row: (
                f"a stored step beside {row.period} is not in this file, and still holds. "
                "If its date was wrong, withdraw the file that gave it"
            ),
        ),
    ]


def _shown(row: Evidence) -> str:
    return f"{row.value:.10g} for {row.period}" if row.value is not None else str(row.period)


def _too_early(row: Evidence) -> str:
    if isinstance(row, UnendedMonth):
        return (
            f"{row.period:%B %Y} had not ended on the day the file was known, so it has no "
            "monthly figure yet. Leave it out, or give single days with --frequency daily"
        )
    return f"{row.period} is after the day the file was known. Check it and --known-on"


def _likely_cause(series: Series, row: Evidence) -> str:
    value = row.value or 0.0
    if series.unit == PER_CENT and row.lowest <= value * 100 <= row.highest:
        return f"Give per cent, not a fraction: {value * 100:g}"
    if series.links_into and value < 80:
        return "Are these inflation rates, not index levels, or has a decimal point slipped?"
    if series.links_into and value < 2 * row.highest:
        return "Is this another base of the index?"
    return f"Has a decimal point slipped, or is the unit not {series.unit}?"
