"""One agreement's rates in one month, by its clause."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from feedin.contracts.agreement import Agreement
from feedin.contracts.clauses import Follows
from feedin.contracts.market import Market, MatchedOffer, NoOfferError, OfferedPart
from feedin.contracts.moves import LateError, Mover
from feedin.contracts.pricing_trace import PricingTrace, Step, exact, rounded
from feedin.contracts.terms import Term, Terms
from feedin.decisions.offers import ANNOUNCED, ESTIMATE, PUBLISHED
from feedin.errors import FeedinError, MissingDataError
from feedin.methods.registry import installed
from feedin.periods import first_day

IN_FORCE = "in force"
# How many periods back the last known rate is looked for.
_LOOK_BACK = 8


@dataclass(frozen=True, eq=False)
class Price:
    """Of one kind of hours. With no rate, `status` says why; or `error`, if that is a fault."""

    status: str
    working: PricingTrace
    contract_year: int | None = None
    hours: str | None = None
    unit: str | None = None
    # Each part's name, its amount before availability, its decimals, and whether that scales it.
    parts: tuple[tuple[str, Decimal, int, bool], ...] = ()
    error: str = ""

    def amounts(self, availability: Decimal) -> list[tuple[str, Decimal]]:
        return [
            (name, rounded(amount * availability if scaled else amount, decimals))
            for name, amount, decimals, scaled in self.parts
        ]

    def rate(self, availability: Decimal = Decimal(1)) -> Decimal | None:
        return sum((a for _, a in self.amounts(availability)), Decimal(0)) if self.parts else None

    @property
    def standing(self) -> str | None:
        """The weakest of what it rests on."""
        order = {
            "computed": ESTIMATE,
            PUBLISHED: PUBLISHED,
            ANNOUNCED: ANNOUNCED,
            "signed": "signed",
        }
        return next((order[name] for name in order if name in self.working.rests_on), None)


def prices(market: Market, terms: Terms, agreement: Agreement, month: date) -> list[Price]:
    day = agreement.day_in(month)
    year = agreement.operating_year(day) if day else 0
    if not day or not (due := terms.due(year)):
        return [Price("expired" if day else "not commissioned", PricingTrace())]
    found = []
    for hours, parts in due.items():
        pricer = _Pricer(market, terms, agreement, day, PricingTrace())
        try:
            amounts = tuple(
                (term.span.name, pricer.amount(term), term.rule.decimals, term.rule.by_availability)
                for term in parts
            )
        except FeedinError as error:
            return [Price("not priced", PricingTrace(), error=str(error))]
        found.append(Price(IN_FORCE, pricer.working, year, hours, parts[0].span.unit, amounts))
    return found


class _Pricer(Mover):
    def amount(self, term: Term, followed: tuple[str, ...] = ()) -> Decimal:
        """Before its last rounding."""
        steps, rule, place = self.working.steps, term.rule, len(self.working.steps)
        late, self.working.late = self.working.late, []
        amount = self._followed(term, rule.follows, followed) if rule.follows else None
        if amount is None and term.signed is not None:
            amount = self._signed(term.span.name, term.signed)
        elif amount is None:
            amount = self._offered(self.terms.found, term.span)
        for name in rule.moves:
            amount = self.moved(amount, name, self.terms.clause.moves[name])
        amount = amount if rule.lowest is None else max(amount, rule.lowest)
        amount = amount if rule.highest is None else min(amount, rule.highest)
        self.working.late = [*late, *self.working.late]
        years = f"Years {term.span.first_year} to {term.span.last_year}, {term.span.hours} hours"
        steps.insert(place, Step(1, term.span.name, rounded(amount, rule.decimals), years))
        return amount

    def _signed(self, name: str, amount: Decimal) -> Decimal:
        self.working.rests_on.add("signed")
        self.working.steps.append(Step(2, f"signed {name}", amount, "As in the register"))
        return amount

    def _offered(self, found: MatchedOffer | None, span: OfferedPart) -> Decimal:
        amount = span.offered()
        if found is None or amount is None:
            raise FeedinError(f"Give signed_{span.name}.")
        self._uses(found)
        output = span.output() if span.output else None
        meaning = f"{found.decision}, {found.standing}"
        self.working.steps.append(
            Step(
                2,
                f"offered {span.name}",
                amount,
                meaning,
                found.source,
                output,
                found.provenance_source,
            )
        )
        return amount

    def _uses(self, found: MatchedOffer) -> None:
        self.working.rests_on.add("computed" if found.standing == ESTIMATE else found.standing)
        self.working.decisions.add(found.decision)

    def _followed(self, term: Term, follows: Follows, followed: tuple[str, ...]) -> Decimal | None:
        """None where the part stays as it was signed or offered."""
        if follows.tariff:
            price = self._tariff_of_the_day(term, follows)
        elif term.signed is not None:
            return None
        elif follows.signed:
            signed = self.terms.signed.get(follows.signed)
            price = None if signed is None else self._signed(follows.signed, signed)
        elif follows.series:
            price = self._series_price(follows.series)
        else:
            if follows.hours in followed:
                raise FeedinError(
                    f"In the clause {self.terms.clause.name}, parts follow each other."
                )
            due = self.terms.due(self.agreement.operating_year(self.day)).get(follows.hours or "")
            if not due:
                raise FeedinError(
                    f"{term.span.name} follows the {follows.hours} hours, which have no rate."
                )
            place, within = len(self.working.steps), (*followed, term.span.hours)
            price = sum((rounded(self.amount(t, within), t.rule.decimals) for t in due), Decimal(0))
            self.working.steps[place:] = [
                replace(s, depth=s.depth + 1) for s in self.working.steps[place:]
            ]
        if price is None:
            return None
        times, divisor = self._number(follows.times), self._number(follows.divided_by)
        if times != 1 or divisor != 1:
            how = f"{price} * {times} / {divisor}"
            self.working.steps.append(Step(2, "passed on", price * times / divisor, how))
        return price * times / divisor

    def _series_price(self, series: str) -> Decimal:
        try:
            return self.level(series, self.day.replace(day=1))
        except LateError as error:
            self.working.late.append(str(error))
            return self.level(series, max(self.market.snapshot.monthly[series]))

    def _tariff_of_the_day(self, term: Term, follows: Follows) -> Decimal | None:
        found, day = self.terms.found, self.day
        if found is None:
            raise FeedinError(f"{term.span.name} follows a tariff. Give its method.")
        choice = self.terms.choice._replace(decision="")
        method = found.method or installed().lead.method.name
        if follows.tariff != "always":
            choice = choice._replace(method=method, option="")
        for _ in range(_LOOK_BACK):
            period = self.market.period_of(method, day)
            if follows.tariff != "always" and first_day(period) <= self.agreement.signed_on:
                return None
            now = self.market.find(choice, self.agreement.kw, day)
            spans = [s for s in now.spans if s.name == term.span.name or len(now.spans) == 1]
            if not spans:
                raise NoOfferError(f"{now.decision} has no {term.span.name} for {now.technology}.")
            try:
                return self._offered(now, spans[0])
            except MissingDataError as error:
                cause = f"the rate of {period} waits: {error}"
                self.working.late += [] if self.working.late else [cause]
                day = first_day(period) - timedelta(days=1)
        raise FeedinError(self.working.late[0])

    def _number(self, given: Decimal | str) -> Decimal:
        if isinstance(given, Decimal):
            return given
        found = self.terms.found
        if not found or given not in found.terms:
            raise FeedinError(f"Its clause needs {given}, which its offer does not state.")
        value, assumed = found.terms[given]
        self._uses(found)
        self.working.assumed |= assumed
        return exact(value)
