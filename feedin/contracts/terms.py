"""What one agreement earns: its offer's parts, its own signed rates, and its clause."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from feedin.contracts import clauses
from feedin.contracts.agreement import Agreement, Choice
from feedin.contracts.clauses import Clause, Move
from feedin.contracts.market import Market, MatchedOffer, NoOfferError, OfferedPart
from feedin.errors import FeedinError, unknown
from feedin.methods.registry import installed
from feedin.model.quantity import DEFAULT_CURRENCY

_STEP = re.compile(r"(.+?)_(?:from_year|year|from)_(\d{1,2})")
# The most that a signed rate is taken to be, by what it is paid for.
_MOST = {"kWh": 200, "MWh": 200_000, "kW/month": 1_000_000}


@dataclass(frozen=True, eq=False)
class Term:
    span: OfferedPart
    rule: clauses.Part
    signed: Decimal | None


@dataclass(frozen=True, eq=False)
class Terms:
    clause: Clause
    parts: tuple[Term, ...]
    found: MatchedOffer | None
    signed: Mapping[str, Decimal]
    choice: Choice

    @cached_property
    def moves(self) -> list[Move]:
        names = dict.fromkeys(name for term in self.parts for name in term.rule.moves)
        return [self.clause.moves[name] for name in names]

    @cached_property
    def follows_tariff(self) -> bool:
        return any(term.rule.follows and term.rule.follows.tariff for term in self.parts)

    @cached_property
    def changes_by_month(self) -> bool:
        """Otherwise only a review or a new contract year changes its rate."""
        once = any(move.after_days is not None for move in self.moves)
        return once or any(term.rule.follows for term in self.parts)

    def due(self, year: int) -> dict[str, list[Term]]:
        by_hours: dict[str, list[Term]] = {}
        for term in self.parts:
            if term.span.first_year <= year <= (term.span.last_year or 0):
                by_hours.setdefault(term.span.hours, []).append(term)
        return by_hours


def terms_of(market: Market, agreement: Agreement) -> Terms:
    choice, signed = agreement.choice, dict(agreement.signed)
    variable = choice.option.startswith("variable")
    if variable and "rate" in signed and not choice.clause:
        raise FeedinError("A signed rate stays fixed, but its option is variable. Remove one.")
    lead = installed().lead.method.name
    if signed and choice.method == lead and not choice.option:
        choice = choice._replace(option="fixed")
    found, lacking = None, None
    try:
        found = market.find(choice, agreement.kw, agreement.signed_on)
    except NoOfferError as error:
        if not signed and not choice.clause:
            raise
        lacking = error
    clause = _clause(market, choice, found)
    for name, what in clause.needs.items():
        if name not in signed:
            raise FeedinError(f"Give signed_{name}: {what}.")
    # One signed figure is the whole price, unless it only repeats what was offered.
    whole = "rate" in signed and not _repeats(found, signed)
    if found and whole and len({span.name for span in found.spans}) > 1 and choice.method:
        raise unknown("signed rate", "signed_rate", [f"signed_{s.name}" for s in found.spans])
    if found and whole and len(found.spans) > 1:
        clause = clause if choice.clause else market.clauses[clauses.FIXED]
        last = max(span.last_year or clause.years for span in found.spans)
        spans = [OfferedPart("tariff", 1, last, "all", found.spans[0].unit)]
    elif found:
        spans = [*found.spans, *_own_spans(clause, found, always=True)]
    else:
        if "rate" in signed and len(clause.parts) > 1 and not choice.clause:
            clause = market.clauses[clauses.FIXED]
        unsigned = {part.name for part in clause.parts if part.optional} - signed.keys()
        spans = [s for s in _own_spans(clause, None, always=False) if s.name not in unsigned]
    if "rate" in signed and not whole:
        del signed["rate"]
    parts = _parts(clause, spans, signed, agreement.years)
    for term in parts:
        if term.signed is None and not (
            term.span.amount is not None or term.span.output or term.rule.follows
        ):
            name = "rate" if len(parts) == 1 else term.span.name
            raise FeedinError(
                f"{lacking} " * bool(choice.method and lacking) + f"Give signed_{name}."
            )
    return Terms(clause, parts, found, signed, choice)


def _repeats(found: MatchedOffer | None, signed: Mapping[str, Decimal]) -> bool:
    """22.00 stands for the offer of 22.00 and then 15.50, and 20.72 for that of 18.00 + 2.72."""
    if not found or len(signed) > 1 or len(found.spans) == 1:
        return False
    first = [span for span in found.spans if span.first_year == 1]
    return all(span.amount is not None and span.hours == "all" for span in first) and signed[
        "rate"
    ] == sum(span.amount or 0 for span in first)


def _clause(market: Market, choice: Choice, found: MatchedOffer | None) -> Clause:
    name = choice.clause or (found.clause if found else "")
    if not name and choice.option != clauses.FIXED:
        method, option = (found.method, found.option) if found else (choice.method, choice.option)
        fitting = (
            clause.name
            for clause in reversed(market.clauses.values())
            if method in clause.for_methods
            and (not clause.for_options or option in clause.for_options)
        )
        name = next(fitting, "")
    if (name or clauses.FIXED) not in market.clauses:
        raise unknown("clause", name, market.clauses)
    return market.clauses[name or clauses.FIXED]


def _own_spans(clause: Clause, found: MatchedOffer | None, *, always: bool) -> list[OfferedPart]:
    unit = clause.unit or (found.spans[0].unit if found else f"{DEFAULT_CURRENCY}/kWh")
    return [
        OfferedPart(part.name, *(part.years or (1, clause.years)), part.hours, part.unit or unit)
        for part in clause.parts
        if part.always or not always
    ]


def _parts(
    clause: Clause, spans: list[OfferedPart], signed: dict[str, Decimal], years: int | None
) -> tuple[Term, ...]:
    names = {span.name for span in spans}
    lone = {"rate": spans[0].name} if len(names) == 1 else {}
    rules = [clause.part(span.name, span.hours) for span in spans]
    passed = {
        s.name for s, r in zip(spans, rules, strict=True) if r.follows and r.follows.divided_by != 1
    }
    stated = {rule.follows.signed for rule in rules if rule.follows and rule.follows.signed}
    moves = (clause.moves[name] for rule in rules for name in rule.moves)
    stated |= {series for m in moves if m.mode != "chained" and not m.base for series in m.basket}
    steps: dict[str, dict[int, Decimal]] = {}
    for heading, rate in signed.items():
        step = _STEP.fullmatch(heading)
        name, year = (step[1], int(step[2])) if step else (heading, 1)
        if (name := lone.get(name, name)) in names - passed and year:
            steps.setdefault(name, {})[year] = rate
        elif heading not in stated:
            allowed = (*lone, *sorted((names - passed) | stated))
            raise FeedinError(
                f"Its clause, {clause.name}, takes no signed_{heading}. Check its option, or "
                f"give one of: {', '.join(f'signed_{name}' for name in allowed)}."
            )
    end = max(span.last_year or clause.years for span in spans)
    found = []
    for span, rule in zip(spans, rules, strict=True):
        last, rates = span.last_year or clause.years, steps.get(span.name, {})
        last = min(last, years) if years and last < end else years or last
        most = _MOST.get(span.unit.partition("/")[2], 10**9)
        for rate in (rate for rate in rates.values() if rate > most):
            raise FeedinError(f"A signed rate of {rate} is over {most:,} {span.unit}. Check it.")
        starts = [span.first_year, *sorted(y for y in rates if span.first_year < y <= last)]
        for first, after in zip(starts, [*starts[1:], last + 1], strict=True):
            held = max((year for year in rates if year <= first), default=None)
            piece = replace(span, first_year=first, last_year=after - 1)
            found.append(Term(piece, rule, None if held is None else rates[held]))
    return tuple(term for term in found if term.span.first_year <= (term.span.last_year or 0))
