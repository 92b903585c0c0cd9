"""What an explanation or a report asks of the source of a figure, live or sealed."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Protocol

from feedin.model.case import Case
from feedin.provenance import Provenance
from feedin.records import Row

# A calculation imports its method, and should not wait for the store.
if TYPE_CHECKING:
    from feedin.store.ledger import Delivery


class ProvenanceSource(Protocol):
    """What can say where a figure came from: an input snapshot, or a sealed publication."""

    @property
    def as_of(self) -> date:
        """The day as of which the inputs were read."""

    @property
    def sample(self) -> bool:
        """Whether the inputs are sample data."""

    @property
    def deliveries(self) -> Sequence["Delivery"]:
        """The delivered files that the inputs came from."""

    def unit_of(self, series: str) -> str:
        """Return the unit of a series' levels."""

    def observations_behind(self, series: str, month: date) -> list[Row]:
        """Return the observations that make a series' level in a month."""

    def provenance(self, *cases: Case) -> Provenance:
        """Return the caveats of these cases and of all that they rest on."""


def provenance_of_cases(as_of: date, sample: bool, cases: Sequence[Case]) -> Provenance:
    """Return the caveats of these cases and of all that they rest on."""
    return Provenance(
        as_of=as_of,
        sample=sample,
        assumed=any(case.assumed for case in cases),
        stand_ins=tuple(sorted({name for case in cases for name in case.stand_ins})),
        provisional=tuple(sorted({name for case in cases for name in case.provisional})),
        warnings=tuple(dict.fromkeys(text for case in cases for text in case.warnings)),
    )
