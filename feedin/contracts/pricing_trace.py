"""What one rate was worked out from, noted as it is worked out."""

from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal

from feedin.inputs.snapshot import ProvenanceSource
from feedin.model.case import Case, IndexMean, Output


def exact(number: float) -> Decimal:
    return Decimal(f"{number:.15g}")


def rounded(amount: Decimal, decimals: int | None) -> Decimal:
    return (
        amount if decimals is None else amount.quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)
    )


@dataclass(frozen=True)
class Step:
    """A line of an explanation. `behind` can be derived further, on `provenance_source`."""

    depth: int
    name: str
    value: Decimal | None
    meaning: str
    source: str = ""
    behind: IndexMean | Output | None = None
    provenance_source: ProvenanceSource | None = None


@dataclass
class PricingTrace:
    steps: list[Step] = field(default_factory=list)
    # Of signed, announced, published and computed.
    rests_on: set[str] = field(default_factory=set)
    # The decisions and publications that it used.
    decisions: set[str] = field(default_factory=set)
    # Why it is provisional: the inputs that are late.
    late: list[str] = field(default_factory=list)
    assumed: bool = False

    @property
    def cases(self) -> list[Case]:
        return list(
            dict.fromkeys(s.behind.case for s in self.steps if isinstance(s.behind, Output))
        )

    @property
    def means(self) -> list[IndexMean]:
        leaves = (
            *(step.behind for step in self.steps),
            *(x for c in self.cases for x in c.leaves()),
        )
        return [leaf for leaf in leaves if isinstance(leaf, IndexMean)]
