"""What a planned contract would earn over its life, if its indices rose at stated rates."""

from collections.abc import Sequence
from datetime import date
from statistics import fmean

from feedin.contracts.agreement import Agreement, TariffChoice
from feedin.contracts.index_paths import extend_indices
from feedin.contracts.market import Market
from feedin.contracts.matched_offer import NoOfferError
from feedin.contracts.pricing import IN_FORCE, Price, price_month
from feedin.contracts.terms import SignedRateNeededError, Terms, terms_of
from feedin.decisions.offers import ESTIMATE
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.methodology import PlannedContract, ProjectedRates
from feedin.methods.registry import installed
from feedin.periods import add_months
from feedin.store.ledger import Ledger


def project_rates(snapshot: InputSnapshot, ledger: Ledger, plan: PlannedContract) -> ProjectedRates:
    """Return the mean rate a kWh of each operating year, under the offer of the signing day."""
    agreement = Agreement(
        id="",
        line=0,
        choice=TariffChoice(technology=plan.technology, option=plan.option),
        kw=plan.kw,
        signed_on=plan.signed_on,
        commissioned_on=plan.commissioned_on,
    )
    market = Market(snapshot, ledger)
    terms = _projectable_terms(market, agreement)
    offer = terms.offer
    assert offer
    notes = [f"Doubts: {offer.doubts}"] if offer.doubts else []
    if any(move.basket or move.figure for move in terms.moves):
        extended, path_notes = extend_indices(snapshot, ledger, plan, terms)
        notes += path_notes
        market = Market(extended, ledger)
        terms = terms_of(market, agreement)

    monthly_rates = []
    for month in _operating_months(plan):
        month_prices = price_month(market, terms, agreement, month)
        monthly_rates.append(_mean_rate(month_prices, plan))
        if any(price.trace.late_inputs for price in month_prices):
            notes.append(
                "A part that follows later tariffs, such as fuel, is held at its last known rate."
            )
    yearly_rates = [fmean(monthly_rates[12 * year : 12 * (year + 1)]) for year in range(plan.life)]
    # Years after the plant's life repeat its last rate.
    yearly_rates += yearly_rates[-1:] * (plan.years - plan.life)
    return ProjectedRates(
        rates=tuple(yearly_rates),
        burns_fuel=_burns_fuel(snapshot, offer.technology, plan.signed_on),
        source=(
            f"{offer.decision} ({offer.standing}), from {plan.commissioned_on}. "
            f"Its clause, {terms.clause.name}: {terms.clause.title}."
        ),
        notes=list(dict.fromkeys(notes)),
    )


def _projectable_terms(market: Market, agreement: Agreement) -> Terms:
    """Return the terms of a real offer, or say which of the project's inputs to give instead."""
    try:
        terms = terms_of(market, agreement)
    except NoOfferError:
        day = agreement.signed_on
        raise FeedinError(
            f"No known offer covers that technology, option and size on {day}. "
            f"See `feedin rate --technology {agreement.choice.technology} --on {day}`, "
            "or give tariff."
        ) from None
    except SignedRateNeededError:
        raise FeedinError("That offer adds to a rate signed before. Give tariff_by_year.") from None
    assert terms.offer
    is_variable = any(
        part.rule.follows and part.rule.follows.tariff == "always" for part in terms.parts
    )
    if terms.offer.standing == ESTIMATE or is_variable:
        raise FeedinError("That rate follows tariffs that are not yet set. Give tariff_by_year.")
    return terms


def _operating_months(plan: PlannedContract) -> list[date]:
    """They start with the first whole month, so that each twelve lie within one contract year."""
    first = 0 if plan.commissioned_on.day == 1 else 1
    return [add_months(plan.commissioned_on, first + n) for n in range(12 * plan.life)]


def _mean_rate(month_prices: Sequence[Price], plan: PlannedContract) -> float:
    """Return one month's rate a kWh, weighted by the share of energy sold in priority hours."""
    first = month_prices[0]
    if first.error:
        raise FeedinError(first.error)
    if first.status != IN_FORCE:
        if plan.rate_after is None:
            raise FeedinError(
                "The contract ends before the plant does. Give tariff_after_contract, or a "
                "shorter life_years."
            )
        return plan.rate_after
    if not str(first.unit).endswith("/kWh"):
        raise FeedinError(f"That offer pays in {first.unit}, not for energy. Give tariff.")
    rate_in = {price.hours: float(price.rate() or 0) for price in month_prices}
    if rate_in.keys() == {"all"}:
        return rate_in["all"]
    if plan.priority_share is None or rate_in.keys() != {"priority", "other"}:
        raise FeedinError("That offer pays by hours. Give priority_share.")
    return plan.priority_share * rate_in["priority"] + (1 - plan.priority_share) * rate_in["other"]


def _burns_fuel(snapshot: InputSnapshot, technology: str, day: date) -> bool:
    return any(
        "fuel_per_kwh" in snapshot.parameters.values(tariff.method, day, technology)
        for tariff in installed().tariffs.values()
    )
