"""What every rule of pricing is given: one agreement, on one day."""

from dataclasses import dataclass
from datetime import date

from feedin.contracts.agreement import Agreement
from feedin.contracts.market import Market
from feedin.contracts.pricing_trace import PricingTrace
from feedin.contracts.terms import Terms
from feedin.inputs.snapshot import InputSnapshot


@dataclass(frozen=True)
class PricingContext:
    """The agreement that is being priced, and the trace in which each rule notes its steps."""

    market: Market
    terms: Terms
    agreement: Agreement
    # The day that sets the month's rate.
    day: date
    trace: PricingTrace

    @property
    def snapshot(self) -> InputSnapshot:
        """The index series and parameters that the rate is worked out on."""
        return self.market.snapshot
