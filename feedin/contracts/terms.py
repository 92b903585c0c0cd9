"""What one agreement earns: the parts of its offer, its own signed rates, and its clause."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from feedin.contracts.agreement import Agreement, TariffChoice
from feedin.contracts.clauses import FIXED_CLAUSE, WHOLE_RATE, Clause, Move, MoveKind, PartRule
from feedin.contracts.market import Market
from feedin.contracts.matched_offer import ListedPart, MatchedOffer, NoOfferError
from feedin.errors import FeedinError, unknown_name
from feedin.methods.registry import installed
from feedin.model.quantity import DEFAULT_CURRENCY

# A signed rate that starts in a later contract year, such as signed_rate_from_year_8.
_LATER_RATE = re.compile(r"(?P<name>.+?)_(?:from_year|year|from)_(?P<year>\d{1,2})")
# The most that a signed rate is taken to be, by what it is paid for.
_HIGHEST_RATE = {"kWh": 200, "MWh": 200_000, "kW/month": 1_000_000}
_HIGHEST_OTHER_RATE = 10**9


class SignedRateNeededError(FeedinError):
    """The agreement must state a rate that neither its offer nor its clause gives."""


@dataclass(frozen=True, eq=False)
class ContractPart:
    """One part of a contract's rate, over contract years in which it has one starting amount."""

    listed: ListedPart
    rule: PartRule
    first_year: int
    last_year: int
    # None where the register does not state it.
    signed_rate: Decimal | None

    @property
    def name(self) -> str:
        """The part's name in its offer or clause, such as om."""
        return self.listed.name

    @property
    def hours(self) -> str:
        """The hours in which it is earned: all, priority or other."""
        return self.listed.hours


@dataclass(frozen=True, eq=False)
class Terms:
    """All that is settled at signing. Agreements that are alike share one of these."""

    clause: Clause
    parts: tuple[ContractPart, ...]
    # None for a contract that rests only on its signed rates and its clause.
    offer: MatchedOffer | None
    # The register's `signed_NAME` cells by NAME: rates, and base levels of indices.
    signed_figures: Mapping[str, Decimal]
    choice: TariffChoice

    @property
    def technology(self) -> str:
        """The offer's technology, or else the register's."""
        return self.offer.technology if self.offer else self.choice.technology

    @cached_property
    def moves(self) -> list[Move]:
        """The moves that any of the parts has, each once."""
        names = dict.fromkeys(name for part in self.parts for name in part.rule.moves)
        return [self.clause.moves[name] for name in names]

    @cached_property
    def follows_tariff(self) -> bool:
        """Whether any part follows the tariff of the day."""
        return any(part.rule.follows and part.rule.follows.tariff for part in self.parts)

    @cached_property
    def changes_by_month(self) -> bool:
        """Whether the rate can change in any month, and not only at a review or an anniversary."""
        moves_once = any(move.kind is MoveKind.ONCE for move in self.moves)
        return moves_once or any(part.rule.follows for part in self.parts)

    @cached_property
    def reads_signing_day(self) -> bool:
        """Whether any move depends on the day of signing."""
        return any(move.has_base or move.counts_from == "signing" for move in self.moves)

    def parts_by_hours(self, year: int) -> dict[str, list[ContractPart]]:
        """Return the parts that are earned in a contract year. It is empty after the last year."""
        by_hours: dict[str, list[ContractPart]] = {}
        for part in self.parts:
            if part.first_year <= year <= part.last_year:
                by_hours.setdefault(part.hours, []).append(part)
        return by_hours


def terms_of(market: Market, agreement: Agreement) -> Terms:
    """Return an agreement's terms, or raise a FeedinError that says what its row lacks."""
    signed = dict(agreement.signed_figures)
    choice = _choice_of(agreement.choice, signed)
    offer = None
    why_no_offer = None
    try:
        offer = market.offers.find(choice, agreement.kw, agreement.signed_on)
    except NoOfferError as error:
        if not signed and not choice.clause:
            raise
        why_no_offer = error

    clause = _clause_of(market, choice, offer)
    for name, description in clause.needs.items():
        if name not in signed:
            raise SignedRateNeededError(f"Give signed_{name}: {description}.")
    if offer and _only_repeats_offer(signed, offer):
        del signed["rate"]

    # One signed figure is the whole price. It takes the place of several parts, and stays fixed
    # unless the row names a clause.
    listed_count = len(offer.parts) if offer else len(clause.parts)
    replaces_parts = "rate" in signed and listed_count > 1
    if replaces_parts and not choice.clause:
        clause = market.clauses[FIXED_CLAUSE]
    if offer is None:
        unearned = {rule.name for rule in clause.parts if rule.optional} - signed.keys()
        rules = [rule for rule in clause.parts if rule.name not in unearned]
        listed = _listed_by_clause(rules, clause, f"{DEFAULT_CURRENCY}/kWh")
    elif replaces_parts:
        listed = [_as_one_part(offer, choice, clause)]
    else:
        rules = [rule for rule in clause.parts if rule.always]
        listed = [*offer.parts, *_listed_by_clause(rules, clause, offer.parts[0].unit)]

    parts = _contract_parts(clause, listed, signed, agreement.years)
    _require_amounts(parts, why_no_offer if choice.method else None)
    return Terms(clause, parts, offer, signed, choice)


def _choice_of(stated: TariffChoice, signed: Mapping[str, Decimal]) -> TariffChoice:
    """A row of the lead method that has signed rates and no option means the fixed option."""
    if stated.option.startswith("variable") and "rate" in signed and not stated.clause:
        raise FeedinError("A signed rate stays fixed, but its option is variable. Remove one.")
    if signed and stated.method == installed().headline_tariff.method.name and not stated.option:
        return stated._replace(option="fixed")
    return stated


def _clause_of(market: Market, choice: TariffChoice, offer: MatchedOffer | None) -> Clause:
    """Return the clause that the row names, or else its offer, or else that of its method."""
    name = choice.clause
    if not name and offer:
        name = offer.clause
    if not name and choice.option != "fixed":
        tariff = offer or choice
        # Of several defaults, the one that was read last holds.
        for clause in reversed(market.clauses.values()):
            if clause.is_default_for(tariff.method, tariff.option):
                return clause
    if (name or FIXED_CLAUSE) not in market.clauses:
        raise unknown_name("clause", name, market.clauses)
    return market.clauses[name or FIXED_CLAUSE]


def _only_repeats_offer(signed: Mapping[str, Decimal], offer: MatchedOffer) -> bool:
    """Return whether `signed_rate` is just the first year's rate of an offer of several parts.

    22.00 then stands for the offer of 22.00 and later 15.50, and 20.72 for that of 18.00 + 2.72.
    """
    if signed.keys() != {"rate"} or len(offer.parts) == 1:
        return False
    opening_rate = Decimal(0)
    for part in offer.parts:
        if part.first_year == 1:
            if part.announced is None or part.hours != "all":
                return False
            opening_rate += part.announced
    return signed["rate"] == opening_rate


def _as_one_part(offer: MatchedOffer, choice: TariffChoice, clause: Clause) -> ListedPart:
    """Return one part for all hours, which lasts as long as the offer does."""
    if choice.method and len({part.name for part in offer.parts}) > 1:
        raise unknown_name(
            "signed rate", "signed_rate", [f"signed_{part.name}" for part in offer.parts]
        )
    return ListedPart(
        name=WHOLE_RATE,
        first_year=1,
        last_year=max(part.last_year or clause.years for part in offer.parts),
        hours="all",
        unit=offer.parts[0].unit,
    )


def _listed_by_clause(
    rules: Sequence[PartRule], clause: Clause, default_unit: str
) -> list[ListedPart]:
    listed = []
    for rule in rules:
        first_year, last_year = rule.years or (1, clause.years)
        unit = rule.unit or clause.unit or default_unit
        listed.append(ListedPart(rule.name, first_year, last_year, rule.hours, unit))
    return listed


def _contract_parts(
    clause: Clause, listed: Sequence[ListedPart], signed: Mapping[str, Decimal], years: int | None
) -> tuple[ContractPart, ...]:
    """Give each listed part its rule and its signed rates, and fit it to the contract's `years`."""
    rules = [clause.rule_for(part.name, part.hours) for part in listed]
    signed_rates = _signed_rates_by_part(clause, listed, rules, signed)
    usual_length = max(part.last_year or clause.years for part in listed)
    parts = []
    for part, rule in zip(listed, rules, strict=True):
        last_year = part.last_year or clause.years
        if years:
            # A shorter contract cuts every part. A longer one extends those that ran to the end.
            last_year = years if last_year == usual_length else min(last_year, years)
        rate_from_year = signed_rates.get(part.name, {})
        _check_plausible(rate_from_year, part.unit)
        parts += _split_at_signed_rates(part, rule, last_year, rate_from_year)
    return tuple(parts)


def _signed_rates_by_part(
    clause: Clause,
    listed: Sequence[ListedPart],
    rules: Sequence[PartRule],
    signed: Mapping[str, Decimal],
) -> dict[str, dict[int, Decimal]]:
    """Return each part's signed rates by their first contract year. Refuse an unused column."""
    names = {part.name for part in listed}
    # `signed_rate` stands for a contract's only part.
    aliases = {"rate": listed[0].name} if len(names) == 1 else {}
    # A part that divides another price, such as charging by its losses, cannot be signed itself.
    signable = names - {
        part.name
        for part, rule in zip(listed, rules, strict=True)
        if rule.follows and rule.follows.divided_by != 1
    }
    other_figures = _other_signed_figures(clause, rules)

    rates: dict[str, dict[int, Decimal]] = {}
    for heading, rate in signed.items():
        later = _LATER_RATE.fullmatch(heading)
        name = later["name"] if later else heading
        name = aliases.get(name, name)
        first_year = int(later["year"]) if later else 1
        if name in signable and first_year > 0:
            rates.setdefault(name, {})[first_year] = rate
        elif heading not in other_figures:
            allowed = [*aliases, *sorted(signable | other_figures)]
            raise FeedinError(
                f"Its clause, {clause.name}, takes no signed_{heading}. Check its option, or "
                f"give one of: {', '.join(f'signed_{name}' for name in allowed)}."
            )
    return rates


def _other_signed_figures(clause: Clause, rules: Sequence[PartRule]) -> set[str]:
    """Return what a row may sign beside its parts: rates that parts follow, and base levels."""
    names = set()
    for rule in rules:
        if rule.follows and rule.follows.signed:
            names.add(rule.follows.signed)
        for move_name in rule.moves:
            move = clause.moves[move_name]
            if move.has_base and not move.base:
                names.update(move.basket)
    return names


def _check_plausible(rate_from_year: Mapping[int, Decimal], unit: str) -> None:
    _, _, paid_for = unit.partition("/")
    highest = _HIGHEST_RATE.get(paid_for, _HIGHEST_OTHER_RATE)
    for rate in rate_from_year.values():
        if rate > highest:
            raise FeedinError(f"A signed rate of {rate} is over {highest:,} {unit}. Check it.")


def _split_at_signed_rates(
    listed: ListedPart, rule: PartRule, last_year: int, rate_from_year: Mapping[int, Decimal]
) -> list[ContractPart]:
    """Return a part in pieces: a new one starts in each year in which a signed rate does."""
    if listed.first_year > last_year:
        return []
    later_starts = sorted(year for year in rate_from_year if listed.first_year < year <= last_year)
    starts = [listed.first_year, *later_starts]
    ends = [*(year - 1 for year in later_starts), last_year]
    pieces = []
    for start, end in zip(starts, ends, strict=True):
        begun = [year for year in rate_from_year if year <= start]
        signed_rate = rate_from_year[max(begun)] if begun else None
        pieces.append(ContractPart(listed, rule, start, end, signed_rate))
    return pieces


def _require_amounts(parts: Sequence[ContractPart], why_no_offer: NoOfferError | None) -> None:
    for part in parts:
        if part.signed_rate is None and not part.listed.has_amount and not part.rule.follows:
            remedy = "Give signed_rate." if len(parts) == 1 else f"Give signed_{part.name}."
            raise SignedRateNeededError(f"{why_no_offer} {remedy}" if why_no_offer else remedy)
