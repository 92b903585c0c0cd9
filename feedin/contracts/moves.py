"""Applies a clause's moves to one part of a rate: one function for each `clauses.MoveKind`.

Each function takes the part's amount before the move, and returns its amount on the day that is
being priced. Where an index is late, the last known amount stands, and the trace says so.
"""

from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal

from feedin.catalogue import ANNUAL_RATE_UNIT
from feedin.contracts.clauses import Move, MoveKind, Reset
from feedin.contracts.index_levels import LateIndexError, base_level, index_level
from feedin.contracts.money import rounded, to_decimal
from feedin.contracts.pricing_context import PricingContext
from feedin.contracts.pricing_trace import LateInput, PricingStep
from feedin.contracts.reviews import (
    ONE_DAY,
    latest_review,
    reviews_between,
    reviews_start_after,
    single_review,
)
from feedin.errors import MissingDataError
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.periods import add_months, first_year_from

# How far back a move from the base looks for a review whose index is in.
_FROM_BASE_LOOK_BACK = timedelta(days=4 * 366)
_BEFORE_ANY_CONTRACT = date(1900, 1, 2)
# A series that ended over this many years ago is discontinued, and nothing waits for it.
_DISCONTINUED_AFTER_YEARS = 4


def apply_move(context: PricingContext, name: str, move: Move, amount: Decimal) -> Decimal:
    """Return a part's amount after the move of that name, and trace each change."""
    if context.trace.late_inputs:
        # An earlier move of this part is waiting, so later reviews wait too. A sum needs none.
        return amount + move.add if move.add and move.covers_month_of(context.day) else amount
    return _FUNCTION_OF_KIND[move.kind](context, name, move, amount)


def _move_chained(context: PricingContext, name: str, move: Move, amount: Decimal) -> Decimal:
    """At each review, move the last amount by the basket's change since the review before."""
    for review in _reviews_so_far(context, move):
        try:
            change = _change_since_previous_review(context, move, review)
        except LateIndexError as error:
            _trace_late(context, error)
            break
        amount = _apply_change(context, f"{name} on {review}", move, amount, change)
    return amount


def _move_from_base(context: PricingContext, name: str, move: Move, amount: Decimal) -> Decimal:
    """Move the signed amount by the basket's change from its base to the latest review."""
    reviews = reviews_between(move, context.day - _FROM_BASE_LOOK_BACK, context.day)
    if not reviews:
        # The move may have ended long ago. Its last review then still holds.
        first_day = max(move.start, _BEFORE_ANY_CONTRACT)
        reviews = reviews_between(move, first_day - ONE_DAY, context.day)[-1:]
    # Newest first, so that a late index leaves the review before it standing.
    for review in reversed(reviews):
        try:
            change = _change_since_base(context, move, review)
        except LateIndexError as error:
            _trace_late(context, error)
            continue
        return _apply_change(context, f"{name} on {review}", move, amount, change)
    return amount


def _move_once(context: PricingContext, name: str, move: Move, amount: Decimal) -> Decimal:
    """Move the amount by the basket's change from its base, once, `after_days` from signing."""
    review = single_review(move, context.agreement.signed_on)
    if not move.start <= review <= min(context.day, move.until):
        return amount
    try:
        change = _change_since_base(context, move, review)
    except LateIndexError as error:
        _trace_late(context, error)
        return amount
    return _apply_change(context, f"{name} on {review}", move, amount, change)


def _move_by_figure(context: PricingContext, name: str, move: Move, amount: Decimal) -> Decimal:
    """Escalate the amount by each year's figure; or, in a year that has one, by the reset."""
    reviews = _reviews_so_far(context, move)
    if not reviews:
        return amount
    amount_by_year = {reviews[0].year - 1: amount}
    for review in reviews:
        step_name = f"{name} on {review}"
        growth = _reset_growth(context, move.reset, review.year) if move.reset else None
        if move.reset and growth is not None:
            since = review.year - move.reset.years
            amount = _grown_since(context, move, amount_by_year, since, growth)
            formula = f"{move.reset.parameter} of {growth} replaces {move.reset.years} years"
            amount = _round_and_trace(context, step_name, move, amount, formula)
        else:
            try:
                change = _escalation_of_year(context, move, review.year)
            except LateIndexError as error:
                _trace_late(context, error)
                break
            amount = _apply_change(context, step_name, move, amount, change)
        amount_by_year[review.year] = amount
    return amount


def _move_by_step(context: PricingContext, name: str, move: Move, amount: Decimal) -> Decimal:
    """Multiply the amount by `step` for each review that passed before the contract's own start."""
    assert move.step is not None
    count = len(reviews_between(move, move.start - ONE_DAY, _contract_start(context, move)))
    formula = f"{amount} * {move.step}^{count}"
    return _round_and_trace(context, name, move, amount * move.step**count, formula)


def _move_by_adding(context: PricingContext, name: str, move: Move, amount: Decimal) -> Decimal:
    """Add a fixed sum to the amount, in the months that the move's dates cover."""
    assert move.add is not None
    if not move.covers_month_of(context.day):
        return amount
    return _round_and_trace(context, name, move, amount + move.add, f"{amount} {move.add:+}")


_FUNCTION_OF_KIND: dict[MoveKind, Callable[[PricingContext, str, Move, Decimal], Decimal]] = {
    MoveKind.CHAINED: _move_chained,
    MoveKind.FROM_BASE: _move_from_base,
    MoveKind.ONCE: _move_once,
    MoveKind.FIGURE: _move_by_figure,
    MoveKind.STEP: _move_by_step,
    MoveKind.ADD: _move_by_adding,
}


def _contract_start(context: PricingContext, move: Move) -> date:
    agreement = context.agreement
    return reviews_start_after(move, agreement.signed_on, agreement.commissioned_on or context.day)


def _reviews_so_far(context: PricingContext, move: Move) -> list[date]:
    return reviews_between(move, _contract_start(context, move), context.day)


def _level_at_review(context: PricingContext, move: Move, series: str, review: date) -> Decimal:
    return index_level(context, series, add_months(review, -move.lag_months), move.months)


def _change_since_previous_review(context: PricingContext, move: Move, review: date) -> Decimal:
    """Return the basket's weighted change from the review before this one, as a fraction."""
    change = Decimal(0)
    for series, weight in move.basket.items():
        level = _level_at_review(context, move, series, review)
        if not move.is_change:
            previous_review = latest_review(move, review - ONE_DAY)
            previous_level = _level_at_review(context, move, series, previous_review)
            change += weight * (level / previous_level - 1)
        elif context.snapshot.unit_of(series) == ANNUAL_RATE_UNIT:
            # The snapshot already holds a series in "% a year" as a fraction.
            change += weight * level
        else:
            change += weight * (level / 100)
    return _within_limits(move, change)


def _change_since_base(context: PricingContext, move: Move, review: date) -> Decimal:
    """Return the basket's weighted change from its base to this review, as a fraction."""
    change = Decimal(0)
    for series, weight in move.basket.items():
        level = _level_at_review(context, move, series, review)
        change += weight * (level / base_level(context, series, move) - 1)
    return _within_limits(move, change)


def _escalation_of_year(context: PricingContext, move: Move, year: int) -> Decimal:
    """Return the move's figure for a year, as a fraction, and trace where it comes from."""
    try:
        figure = context.market.yearly_figure(move.figure, year)
    except MissingDataError as error:
        if _year_before_is_incomplete(context.snapshot, year):
            cause = f"{move.figure} of {year} waits: {error.cause}"
            raise LateIndexError(cause, error.remedy) from None
        raise
    trace = context.trace
    origin = "From today's data."
    if figure.publication:
        origin = f"Fixed by {figure.publication}."
        trace.decisions.add(figure.publication)
    if figure.output.case.notes:
        trace.assumed = True
    change = to_decimal(figure.output.number)
    trace.steps.append(
        PricingStep(
            f"{move.figure} {year}",
            change,
            meaning=" ".join([origin, *figure.output.case.notes]),
            derived_from=figure.output,
            provenance_source=figure.provenance_source,
        )
    )
    return _within_limits(move, change)


def _year_before_is_incomplete(snapshot: InputSnapshot, year: int) -> bool:
    """Return whether a series that is still published stops before the December before `year`."""
    last_months = [max(levels) for levels in snapshot.monthly.values()]
    return any(
        month.year >= year - _DISCONTINUED_AFTER_YEARS and month < date(year - 1, 12, 1)
        for month in last_months
    )


def _reset_growth(context: PricingContext, reset: Reset, year: int) -> Decimal | None:
    """Return the reset's parameter, as a fraction, in the year that it first applies; else None."""
    method = installed().method(reset.method)
    values = context.snapshot.parameters.values(method, date(year, 1, 1), context.terms.technology)
    parameter = values.get(reset.parameter)
    if parameter and first_year_from(parameter.start) == year:
        return to_decimal(parameter.number)
    return None


def _grown_since(
    context: PricingContext,
    move: Move,
    amount_by_year: dict[int, Decimal],
    since: int,
    growth: Decimal,
) -> Decimal:
    """Return the amount of the year `since` after a reset's growth, in place of escalation."""
    first_year = min(amount_by_year)
    amount = amount_by_year[max(since, first_year)] * (1 + growth)
    # Years of the reset that came before the contract's own are taken out of it.
    for year in range(since + 1, first_year + 1):
        amount /= 1 + _escalation_of_year(context, move, year)
    return amount


def _within_limits(move: Move, change: Decimal) -> Decimal:
    change = rounded(change, move.change_decimals)
    if move.floor is not None:
        change = max(change, move.floor)
    if move.cap is not None:
        change = min(change, move.cap)
    return change


def _apply_change(
    context: PricingContext, step_name: str, move: Move, amount: Decimal, change: Decimal
) -> Decimal:
    formula = f"{amount:.8g} * (1 + {change:.8g})"
    return _round_and_trace(context, step_name, move, amount * (1 + change), formula)


def _round_and_trace(
    context: PricingContext, step_name: str, move: Move, amount: Decimal, formula: str
) -> Decimal:
    if move.decimals is not None:
        amount = rounded(amount, move.decimals)
        formula += f", rounded to {move.decimals} decimals"
    context.trace.steps.append(PricingStep(step_name, amount, formula))
    return amount


def _trace_late(context: PricingContext, error: LateIndexError) -> None:
    context.trace.late_inputs.append(LateInput(error.cause, error.remedy))
