"""How far a design's cost has moved since the day of its prices."""

from dataclasses import dataclass
from typing import Annotated

from feedin.model import glossary as terms
from feedin.model.method import Method, default
from feedin.model.quantity import FRACTION, amount
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """A newer and an older price, each with its escalation up to the day that it stands for."""

    new_price: Annotated[Num, amount("currency/kW", "The latest dated price", positive=True)]
    since_new: terms.CapitalEscalation
    # Either the price that held when the design was priced, or the design's own cost and size.
    old_price: Annotated[Num, amount("currency", "The earlier price", positive=True)]
    since_old: terms.CapitalEscalation = default(0)
    size: Annotated[Num, amount("kW", "What the earlier price buys", positive=True)] = default(1)


def repricing(given: Inputs, sheet: Worksheet) -> None:
    """Write the change in cost per kW, from the day of the design's prices to now."""
    now = given.new_price * (1 + given.since_new)
    now = sheet.line("price_now", now, "currency/kW", "The latest price, escalated")
    then = given.old_price / given.size * (1 + given.since_old)
    then = sheet.line("price_then", then, "currency/kW", "On the day of the design's prices")
    sheet.line("escalation", now / then - 1, FRACTION, "Change in the design's cost")


METHOD = Method(
    "repricing", "Dated prices, escalated by Appendix B", Inputs, repricing, ("escalation",)
)
