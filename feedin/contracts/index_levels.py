"""The levels of an index that a clause compares: that of a month, and that of the base."""

from datetime import date
from decimal import Decimal

from feedin.contracts.clauses import Move
from feedin.contracts.matched_offer import MatchedOffer
from feedin.contracts.money import to_decimal
from feedin.contracts.pricing_context import PricingContext
from feedin.contracts.pricing_trace import PricingStep
from feedin.decisions.sealed import SealedPublication
from feedin.errors import FeedinError, MissingDataError
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import add_months, months_ending, months_of_years

# A signed level further than this factor from the series' own is on another base, or mistyped.
_BASE_TOLERANCE = 1.15


class LateIndexError(MissingDataError):
    """A series has not reached a month yet. Unlike a gap, this leaves the last rate standing."""


def index_level(context: PricingContext, series: str, month: date, months: int = 1) -> Decimal:
    """Return a series' mean over `months` months that end with `month`, and trace it."""
    snapshot = context.snapshot
    try:
        mean = snapshot.mean(series, months_ending(month, months))
    except MissingDataError:
        stored_months = snapshot.monthly.get(series)
        if stored_months and month > max(stored_months):
            raise LateIndexError(f"{series} has no value for {month:%Y-%m} yet") from None
        raise
    level = to_decimal(mean.value)
    context.trace.steps.append(
        PricingStep(f"{series} {month:%Y-%m}", level, derived_from=mean, provenance_source=snapshot)
    )
    return level


def base_level(context: PricingContext, series: str, move: Move) -> Decimal:
    """Return the level that the rate was set on, on the series' newest base, and trace it.

    It is the first of these that exists: the level of the clause's base month; the register's
    `signed_SERIES`; the level that the offer states; the mean of the year before signing.
    A contract with no offer has the level of its signing month.
    """
    if move.base:
        return index_level(context, series, move.base, move.months)

    signed_on = context.agreement.signed_on
    signed_level = context.terms.signed_figures.get(series)
    if signed_level is not None:
        _check_signed_level(context.snapshot, series, signed_level, signed_on)
        return _trace_base(context, series, signed_level, "As signed")

    offer = context.terms.offer
    if offer is None:
        return index_level(context, series, add_months(signed_on, -move.lag_months), move.months)

    stated_bases = context.snapshot.catalogue.sources_of(series) & offer.base_levels.keys()
    if stated_bases:
        base = stated_bases.pop()
        level = _on_newest_base(context.snapshot, series, base, offer.base_levels[base])
        context.trace.decisions.add(offer.decision)
        return _trace_base(context, series, level, f"As stated by {offer.decision}")

    # Nothing states it, so the mean that an estimate rests on stands in.
    context.trace.assumed = True
    level = _mean_of_year_before_signing(context, series, offer)
    return _trace_base(context, series, level, "Not stated: the mean of the year before signing")


def _trace_base(context: PricingContext, series: str, level: Decimal, meaning: str) -> Decimal:
    context.trace.steps.append(PricingStep(f"{series} at the base", level, meaning))
    return level


def _check_signed_level(
    snapshot: InputSnapshot, series: str, signed_level: Decimal, signed_on: date
) -> None:
    levels = snapshot.monthly[series]
    around_signing = months_of_years(signed_on.year, years=2)
    nearby = [levels[month] for month in around_signing if month in levels]
    if not nearby:
        nearby = list(levels.values())
    if not min(nearby) / _BASE_TOLERANCE <= signed_level <= max(nearby) * _BASE_TOLERANCE:
        raise FeedinError(
            f"signed_{series} is {signed_level}, but {series} was {min(nearby):.1f} to "
            f"{max(nearby):.1f} around signing. Restate it on the series' newest base."
        )


def _mean_of_year_before_signing(
    context: PricingContext, series: str, offer: MatchedOffer
) -> Decimal:
    """A published offer uses the data of its publication, so that no later revision moves it."""
    months = months_of_years(context.agreement.signed_on.year - 1)
    if isinstance(offer.provenance_source, SealedPublication):
        published = context.market.publications.snapshot_of(offer.provenance_source)
        if set(months) <= published.monthly.get(series, {}).keys():
            base_then = list(published.vintages.link_factors(series))[-1]
            mean = published.mean(series, months).value
            return _on_newest_base(context.snapshot, series, base_then, mean)
    return index_level(context, series, months[-1], len(months))


def _on_newest_base(snapshot: InputSnapshot, series: str, base: str, level: float) -> Decimal:
    """Restate a level of one base of an index, such as ccpi_2013, on the index's newest base."""
    link_factors = snapshot.vintages.link_factors(series)
    if base not in link_factors:
        raise FeedinError(f"{series} no longer reaches {base}. Ingest its missing months.")
    return to_decimal(level * link_factors[base])
