"""Finds the rates that a user means by a period: those published, or those computed today."""

from feedin.api.arguments import Day, past_day
from feedin.api.handle import WorkspaceHandle
from feedin.decisions.period_rates import PeriodRates
from feedin.errors import FeedinError
from feedin.store import freshness
from feedin.store.publications import split_name


def find_period_rates(
    workspace: WorkspaceHandle, name: str, as_of: Day, *, published: bool
) -> tuple[PeriodRates, str]:
    """Return the rates of a period, and a note on which they are, which may be empty.

    They are the sealed ones if `published` is set or the name is a revision's, like 2026Q3-r1.
    """
    ledger = workspace.ledger()
    period, revision = split_name(name)
    if published or revision:
        if as_of:
            raise FeedinError("A publication has its own day, so it takes no --as-of.")
        period_rates = PeriodRates.published(ledger, name)
        return period_rates, f"{period_rates.description}."
    note = ""
    if publication := ledger.current_publications.get(period):
        note = (
            f"{period} revision {publication.revision} is published. This is not it: for that, "
            f"give {publication.name}."
        )
    elif not as_of and freshness.out_of_date_notice(ledger.workspace):
        note = "This uses today's data and parameters, which the warehouse may not have yet."
    return PeriodRates.computed(ledger, name, past_day(as_of)), note


def caveats_arguments(period_rates: PeriodRates, as_of: Day) -> str:
    """Return the arguments with which `feedin caveats` lists the caveats of these rates."""
    if period_rates.revision:
        return period_rates.revision
    if as_of:
        return f"{period_rates.period} --as-of {past_day(as_of)}"
    return str(period_rates.period)
