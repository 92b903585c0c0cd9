"""One agreement's rates in one month, by its clause.

A rate is a sum of parts. Each part starts from the price that it follows, or its signed rate, or
its offer. It is then moved (see `moves`), bounded and rounded.
"""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from feedin.contracts.agreement import Agreement
from feedin.contracts.clauses import Clause, Follows
from feedin.contracts.index_levels import LateIndexError, index_level
from feedin.contracts.market import Market
from feedin.contracts.matched_offer import ListedPart, MatchedOffer
from feedin.contracts.money import rounded, to_decimal
from feedin.contracts.moves import apply_move
from feedin.contracts.offer_finder import period_of
from feedin.contracts.pricing_context import PricingContext
from feedin.contracts.pricing_trace import (
    COMPUTED,
    PART_DEPTH,
    SIGNED,
    LateInput,
    PricingStep,
    PricingTrace,
)
from feedin.contracts.reviews import ONE_DAY
from feedin.contracts.terms import ContractPart, Terms
from feedin.decisions.offers import ANNOUNCED, ESTIMATE, PUBLISHED
from feedin.errors import FeedinError, MissingDataError
from feedin.methods.registry import installed
from feedin.periods import first_day

IN_FORCE = "in force"
NOT_COMMISSIONED = "not commissioned"
EXPIRED = "expired"
NOT_PRICED = "not priced"

# How many periods back the last known tariff is looked for.
_PERIODS_LOOKED_BACK = 8


class PricedPart(NamedTuple):
    """One part of a month's rate, before availability and before its last rounding."""

    name: str
    amount: Decimal
    decimals: int
    by_availability: bool

    def amount_at(self, availability: Decimal) -> Decimal:
        """Return the rounded amount for a month of that availability, a share from 0 to 1."""
        amount = self.amount * availability if self.by_availability else self.amount
        return rounded(amount, self.decimals)


@dataclass(frozen=True, eq=False)
class Price:
    """A contract's rate for one month and one kind of hours; or the reason that it has none."""

    # Only a price that is IN_FORCE has parts. One that is NOT_PRICED has an `error`.
    status: str
    clause: Clause | None = None
    trace: PricingTrace = field(default_factory=PricingTrace)
    contract_year: int | None = None
    hours: str | None = None
    unit: str | None = None
    parts: tuple[PricedPart, ...] = ()
    # The register's availability, for a month whose reading gives none.
    usual_availability: Decimal = Decimal(1)
    error: str = ""

    def rate(self, availability: Decimal = Decimal(1)) -> Decimal | None:
        """Return the sum of the rounded parts, in `unit`. None unless the price is in force."""
        if not self.parts:
            return None
        return sum((part.amount_at(availability) for part in self.parts), Decimal(0))

    @property
    def pays_for_capacity(self) -> bool:
        """Whether the rate is for each kW of the plant and month, and not for energy."""
        return self.unit is not None and "kW/month" in self.unit

    @property
    def standing(self) -> str | None:
        """The weakest of what the rate rests on: estimate, published, announced or signed."""
        if COMPUTED in self.trace.rests_on:
            return ESTIMATE
        for standing in (PUBLISHED, ANNOUNCED, SIGNED):
            if standing in self.trace.rests_on:
                return standing
        return None


def price_month(market: Market, terms: Terms, agreement: Agreement, month: date) -> list[Price]:
    """Return an agreement's price for each kind of hours in a month, given by its first day.

    A month with no rate has one price, whose status says why.
    """
    day = agreement.rate_day(month)
    if day is None:
        return [Price(NOT_COMMISSIONED, terms.clause)]
    parts_by_hours = terms.parts_by_hours(agreement.contract_year(day))
    if not parts_by_hours:
        return [Price(EXPIRED, terms.clause)]
    try:
        return [
            _price_of_hours(PricingContext(market, terms, agreement, day, PricingTrace()), parts)
            for parts in parts_by_hours.values()
        ]
    except FeedinError as error:
        return [Price(NOT_PRICED, terms.clause, error=str(error))]


def _price_of_hours(context: PricingContext, parts: list[ContractPart]) -> Price:
    priced_parts = [
        PricedPart(
            name=part.name,
            amount=_part_amount(context, part),
            decimals=part.rule.decimals,
            by_availability=part.rule.by_availability,
        )
        for part in parts
    ]
    return Price(
        status=IN_FORCE,
        clause=context.terms.clause,
        trace=context.trace,
        contract_year=context.agreement.contract_year(context.day),
        hours=parts[0].hours,
        unit=parts[0].listed.unit,
        parts=tuple(priced_parts),
        usual_availability=context.agreement.availability,
    )


def _part_amount(
    context: PricingContext, part: ContractPart, following_hours: tuple[str, ...] = ()
) -> Decimal:
    """Return a part's amount before its last rounding.

    `following_hours` are the hours whose own rate waits for this one. They reveal a circle.
    """
    trace = context.trace
    rule = part.rule
    first_step = len(trace.steps)
    # A late index stops only the moves of its own part, so each part starts with none.
    late_in_other_parts = trace.late_inputs
    trace.late_inputs = []

    amount = _starting_amount(context, part, following_hours)
    for name in rule.moves:
        amount = apply_move(context, name, context.terms.clause.moves[name], amount)
    if rule.lowest is not None:
        amount = max(amount, rule.lowest)
    if rule.highest is not None:
        amount = min(amount, rule.highest)

    trace.late_inputs = late_in_other_parts + trace.late_inputs
    span = f"Years {part.first_year} to {part.last_year}, {part.hours} hours"
    heading = PricingStep(part.name, rounded(amount, rule.decimals), span, depth=PART_DEPTH)
    trace.steps.insert(first_step, heading)
    return amount


def _starting_amount(
    context: PricingContext, part: ContractPart, following_hours: tuple[str, ...]
) -> Decimal:
    """Return a part's amount before its moves."""
    follows = part.rule.follows
    if follows:
        followed_price = _followed_price(context, part, follows, following_hours)
        if followed_price is not None:
            return _pass_on(context, follows, followed_price)
    if part.signed_rate is not None:
        return _signed_amount(context, part.name, part.signed_rate)
    return _offered_amount(context, context.terms.offer, part.listed)


def _signed_amount(context: PricingContext, name: str, amount: Decimal) -> Decimal:
    context.trace.rests_on.add(SIGNED)
    context.trace.steps.append(PricingStep(f"signed {name}", amount, "As in the register"))
    return amount


def _offered_amount(
    context: PricingContext, offer: MatchedOffer | None, listed: ListedPart
) -> Decimal:
    amount = listed.offered_amount()
    if offer is None or amount is None:
        raise FeedinError(f"Give signed_{listed.name}.")
    _trace_offer(context.trace, offer)
    context.trace.steps.append(
        PricingStep(
            f"offered {listed.name}",
            amount,
            meaning=f"{offer.decision}, {offer.standing}",
            source=offer.source,
            derived_from=listed.computed.output if listed.computed else None,
            provenance_source=offer.provenance_source,
        )
    )
    return amount


def _trace_offer(trace: PricingTrace, offer: MatchedOffer) -> None:
    trace.rests_on.add(COMPUTED if offer.standing == ESTIMATE else offer.standing)
    trace.decisions.add(offer.decision)


def _followed_price(
    context: PricingContext, part: ContractPart, follows: Follows, following_hours: tuple[str, ...]
) -> Decimal | None:
    """Return the price that a part follows, or None where it stays as it was signed or offered."""
    if follows.tariff:
        return _tariff_of_the_day(context, part, follows)
    if part.signed_rate is not None:
        return None
    if follows.signed:
        signed_rate = context.terms.signed_figures.get(follows.signed)
        if signed_rate is None:
            return None
        return _signed_amount(context, follows.signed, signed_rate)
    if follows.series:
        return _series_price(context, follows.series)
    assert follows.hours
    return _rate_in_hours(context, part, follows.hours, following_hours)


def _tariff_of_the_day(
    context: PricingContext, part: ContractPart, follows: Follows
) -> Decimal | None:
    """Return the part's amount in the offer of the day, or in the last one that is known.

    None means that the period of signing, in which the contract keeps its own rate, is not over.
    """
    signed_offer = context.terms.offer
    if signed_offer is None:
        raise FeedinError(f"{part.name} follows a tariff. Give its method.")
    method = signed_offer.method or installed().headline_tariff.method.name
    choice = context.terms.choice._replace(decision="")
    after_signing_period = follows.tariff == "after-signing-period"
    if after_signing_period:
        choice = choice._replace(method=method, option="")

    day = context.day
    for _ in range(_PERIODS_LOOKED_BACK):
        period = period_of(method, day)
        if after_signing_period and first_day(period) <= context.agreement.signed_on:
            return None
        offer = context.market.offers.find(choice, context.agreement.kw, day)
        try:
            return _offered_amount(context, offer, offer.part_named(part.name))
        except MissingDataError as error:
            if not context.trace.late_inputs:
                cause = f"the rate of {period} waits: {error.cause}"
                context.trace.late_inputs.append(LateInput(cause, error.remedy))
            day = first_day(period) - ONE_DAY
    raise FeedinError(context.trace.late[0])


def _series_price(context: PricingContext, series: str) -> Decimal:
    """Return a series' value in the month, or its last value if that month is not in yet."""
    try:
        return index_level(context, series, context.day.replace(day=1))
    except LateIndexError as error:
        context.trace.late_inputs.append(LateInput(error.cause))
        return index_level(context, series, max(context.snapshot.monthly[series]))


def _rate_in_hours(
    context: PricingContext, part: ContractPart, hours: str, following_hours: tuple[str, ...]
) -> Decimal:
    """Return the contract's own rate in other hours, which `part` follows."""
    if hours in following_hours:
        raise FeedinError(f"In the clause {context.terms.clause.name}, parts follow each other.")
    year = context.agreement.contract_year(context.day)
    followed_parts = context.terms.parts_by_hours(year).get(hours)
    if not followed_parts:
        raise FeedinError(f"{part.name} follows the {hours} hours, which have no rate.")

    steps = context.trace.steps
    first_step = len(steps)
    rate = Decimal(0)
    for followed in followed_parts:
        amount = _part_amount(context, followed, (*following_hours, part.hours))
        rate += rounded(amount, followed.rule.decimals)
    # The explanation shows those parts under the one that follows them.
    steps[first_step:] = [replace(step, depth=step.depth + 1) for step in steps[first_step:]]
    return rate


def _pass_on(context: PricingContext, follows: Follows, price: Decimal) -> Decimal:
    """Return a followed price after the clause's `times` and `divided_by`."""
    times = _factor(context, follows.times)
    divisor = _factor(context, follows.divided_by)
    amount = price * times / divisor
    if times != 1 or divisor != 1:
        formula = f"{price} * {times} / {divisor}"
        context.trace.steps.append(PricingStep("passed on", amount, formula))
    return amount


def _factor(context: PricingContext, number_or_name: Decimal | str) -> Decimal:
    """Return a clause's number, or the value of the offer's term that it names."""
    if isinstance(number_or_name, Decimal):
        return number_or_name
    offer = context.terms.offer
    if not offer or number_or_name not in offer.terms:
        raise FeedinError(f"Its clause needs {number_or_name}, which its offer does not state.")
    term = offer.terms[number_or_name]
    _trace_offer(context.trace, offer)
    if term.assumed:
        context.trace.assumed = True
    return to_decimal(term.value)
