"""What one rate was worked out from, noted as it is worked out."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from feedin.inputs.provenance_source import ProvenanceSource
from feedin.model.case import Case, IndexMean, Output

# What a rate can rest on, beside an announced or a published offer.
SIGNED = "signed"
COMPUTED = "computed"

# An explanation shows each part of the rate, and under it the steps that gave that part.
PART_DEPTH = 1
DETAIL_DEPTH = 2


@dataclass(frozen=True)
class PricingStep:
    """One line of the explanation of a rate."""

    name: str
    value: Decimal | None
    meaning: str = ""
    source: str = ""
    # The index mean or the method's output that gave the value, and the data that it was worked
    # out on. With these, an explanation can derive the value further.
    derived_from: IndexMean | Output | None = None
    provenance_source: ProvenanceSource | None = None
    depth: int = DETAIL_DEPTH


class LateInput(NamedTuple):
    """An index or a tariff that a rate needs, and that is not in yet."""

    cause: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}" if self.remedy else self.cause


@dataclass
class PricingTrace:
    """The steps, sources and caveats of one rate."""

    steps: list[PricingStep] = field(default_factory=list)
    # Any of signed, announced, published and computed.
    rests_on: set[str] = field(default_factory=set)
    # The names of the decisions and publications that it used.
    decisions: set[str] = field(default_factory=set)
    # With any of these, the rate is the last known one, and so is provisional.
    late_inputs: list[LateInput] = field(default_factory=list)
    # Whether it used a figure that is feedin's assumption.
    assumed: bool = False

    @property
    def late(self) -> list[str]:
        """A message for each late input. It is empty for a final rate."""
        return [str(late_input) for late_input in self.late_inputs]

    @property
    def cases(self) -> list[Case]:
        """The calculations of a method that the rate used, each once."""
        outputs = [
            step.derived_from for step in self.steps if isinstance(step.derived_from, Output)
        ]
        return list(dict.fromkeys(output.case for output in outputs))

    @property
    def direct_means(self) -> list[IndexMean]:
        """The index means that the clause read itself, and not through a method."""
        return [
            step.derived_from for step in self.steps if isinstance(step.derived_from, IndexMean)
        ]

    @property
    def means(self) -> list[IndexMean]:
        """Every index mean that the rate rests on: the clause's own, then those of its cases."""
        leaves = [leaf for case in self.cases for leaf in case.leaves()]
        return self.direct_means + [leaf for leaf in leaves if isinstance(leaf, IndexMean)]
