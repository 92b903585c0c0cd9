"""Decides which periods of which products a refresh computes, before anything is written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from feedin.basis.basis import Basis
from feedin.basis.methodology import Cadence, Product
from feedin.basis.products import compute, describe_gaps, periods_of
from feedin.errors import FeedinError, RequestError
from feedin.periods import Period, Quarter, Window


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
    # Why each product's due periods cannot be computed yet.
    waiting: dict[str, str] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)

    @property
    def notes(self) -> list[str]:
        """One note for all the products that wait for the same thing."""
        names: dict[str, list[str]] = {}
        for name, cause in self.waiting.items():
            names.setdefault(cause, []).append(name)
        return [", ".join(sorted(alike)) + cause for cause, alike in names.items() if cause]

    def fail(self, product: Product, gaps: dict[Period, FeedinError]) -> None:
        self.errors.append(describe_gaps(product.name, gaps))
        self.faulty.add(product.name)

    def add(self, span: Span, product: Product) -> None:
        """Share a run of the same span, unless that would put it before something it reads."""
        for existing, products in reversed(self.runs):
            if existing == span:
                products.append(product)
                return
            if any(other.name in product.reads for other in products):
                break
        self.runs.append((span, [product]))


def plan_refresh(basis: Basis, window: Window, horizon: date, products: Iterable[Product]) -> Plan:
    _require_possible(basis, window, horizon)
    plan = Plan()
    for product in products:
        assert product.cadence
        every = periods_of(basis, product.cadence, horizon)
        wanted = [period for period in every if period in window]
        computed = compute(basis, product, wanted)
        covered = list(computed.rows)
        if product.essential and window != Window():
            first = window.first or (covered or wanted)[0]
            last = window.last or (covered or [first])[-1]
            plan.add(Span(product.cadence, first, last, True), product)
            if late := _due_by_now(computed.gaps, last, basis.as_of):
                plan.waiting[product.name] = describe_gaps("", late)
            continue
        if covered:
            plan.add(Span(product.cadence, covered[0], covered[-1], False), product)
        else:
            plan.empty.append(product)
        if computed.faults:
            plan.fail(product, computed.faults)
        elif covered and (late := _due_by_now(computed.gaps, covered[-1], basis.as_of)):
            plan.waiting[product.name] = describe_gaps("", late)
        elif computed.gaps and not covered and product.essential:
            plan.fail(product, computed.gaps)
        elif computed.gaps and not covered:
            plan.waiting[product.name] = describe_gaps("", computed.gaps)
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
    earliest = periods_of(basis, "quarterly", horizon)[0]
    assert isinstance(earliest, Quarter)
    for end in filter(None, (window.first, window.last)):
        if end < earliest:
            raise RequestError(
                f"No base-cost window covers {end}: the first opens in {earliest}. Start there, "
                "leave --from out, or add an earlier base_capital_per_kw in data/."
            )
        if end > Quarter.of(horizon):
            raise RequestError(f"{end} is too far ahead for any data. Choose an earlier quarter.")
