"""Decides which periods of which products a refresh computes, before anything is written."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from feedin.errors import FeedinError, RequestError
from feedin.periods import Period, Quarter, Window
from feedin.results.basis import Basis
from feedin.results.products import PRODUCTS, Cadence, Product, compute, describe_gaps, periods_of


@dataclass(frozen=True)
class Span:
    """The partitions of one run. A strict run fails on a period that it cannot compute."""

    cadence: Cadence
    first: Period
    last: Period
    strict: bool

    @property
    def periods(self) -> Sequence[Period]:
        if isinstance(self.first, Quarter) and isinstance(self.last, Quarter):
            return self.first.through(self.last)
        return range(int(str(self.first)), int(str(self.last)) + 1)


@dataclass
class Plan:
    runs: list[tuple[Span, list[Product]]] = field(default_factory=list)
    # Products for which the data allow no period in the window.
    empty: list[Product] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, span: Span, product: Product) -> None:
        """Share a run of the same span, unless that would put it before something it reads."""
        for existing, products in reversed(self.runs):
            if existing == span:
                products.append(product)
                return
            if any(other.name in product.reads for other in products):
                break
        self.runs.append((span, [product]))


def plan_refresh(basis: Basis, window: Window, horizon: date) -> Plan:
    _require_possible(basis, window, horizon)
    plan = Plan()
    for product in PRODUCTS:
        every = periods_of(product.cadence, basis.parameters, horizon)
        wanted = [period for period in every if period in window]
        computed = compute(basis, product, wanted)
        covered = list(computed.rows)
        if product.essential and window != Window():
            first = window.first or (covered or wanted)[0]
            last = window.last or (covered or [first])[-1]
            plan.add(Span(product.cadence, first, last, True), product)
            if late := _due_by_now(computed.gaps, last, basis.as_of):
                plan.notes.append(describe_gaps(product.name, late))
            continue
        if covered:
            plan.add(Span(product.cadence, covered[0], covered[-1], False), product)
        else:
            plan.empty.append(product)
        if computed.faults:
            plan.errors.append(describe_gaps(product.name, computed.faults))
        elif covered and (late := _due_by_now(computed.gaps, covered[-1], basis.as_of)):
            plan.notes.append(describe_gaps(product.name, late))
        elif computed.gaps and not covered:
            problem = describe_gaps(product.name, computed.gaps)
            (plan.errors if product.essential else plan.notes).append(problem)
    return plan


def _due_by_now(
    gaps: dict[Period, FeedinError], after: Period, today: date
) -> dict[Period, FeedinError]:
    begun = Window(last=Quarter.of(today))
    return {p: error for p, error in gaps.items() if str(p) > str(after) and p in begun}


def _require_possible(basis: Basis, window: Window, horizon: date) -> None:
    if basis.deliveries and not basis.vintages.rows("FROM known LIMIT 1"):
        raise RequestError(
            f"No data were known on {basis.as_of}. Choose a later --as-of, or ingest older files "
            "with --known-on."
        )
    earliest = periods_of("quarterly", basis.parameters, horizon)[0]
    assert isinstance(earliest, Quarter)
    for end in filter(None, (window.first, window.last)):
        if end < earliest:
            raise RequestError(
                f"No base-cost window covers {end}: the first opens in {earliest}. Start there, "
                "leave --from out, or add an earlier base_capital_per_kw in data/."
            )
        if end > Quarter.of(horizon):
            raise RequestError(f"{end} is too far ahead for any data. Choose an earlier quarter.")
