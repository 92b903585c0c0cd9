"""What moved the rates between two periods, or since one was published."""

from dataclasses import replace

from feedin.api.answer import Answer
from feedin.api.arguments import Day, past_day
from feedin.api.handle import WorkspaceHandle
from feedin.api.named_periods import caveats_arguments
from feedin.decisions.differences import difference_rows, unmatched_labels
from feedin.decisions.period_rates import PeriodRates
from feedin.errors import FeedinError
from feedin.methods.schedules import cases_of
from feedin.periods import Quarter
from feedin.reports import summaries
from feedin.reports.caveats import Note, caveats


def diff(
    workspace: WorkspaceHandle,
    period: str | int,
    other: str | int | None = None,
    *,
    as_of: Day = None,
) -> Answer:
    """Compare two sets of rates, and share out each change among the inputs that caused it.

    A period that is published is taken as published.

    Args:
        period: The earlier side: a quarter, a year, or a revision such as "2026Q3-r1".
        other: The later side. Leave it out to compare a publication with what today's data give.
        as_of: For a side that is computed, use only what was known on this day. By default, today.

    Returns:
        Rows for each rate: its value on both sides, and the effect of each driver.

    Raises:
        FeedinError: If a period lacks its data, or `period` is given alone and is not published.

    Example:
        >>> workspace.diff("2023Q2", "2023Q3").notes[0]
        'Before: 2023Q2, as of ...After: 2023Q3, as of ...'
    """
    ledger = workspace.ledger()
    day = past_day(as_of)
    before = PeriodRates.published_or_computed(ledger, str(period), day)
    if other:
        after = PeriodRates.published_or_computed(ledger, str(other), day)
    elif before.revision:
        after = before.recomputed(ledger, day)
    else:
        raise FeedinError(f"{before.period} is not published. To compare two periods, name both.")

    rows = difference_rows(before.rates, after.rates)
    notes: list[Note] = [f"Before: {before.description}.\nAfter: {after.description}."]
    if one_sided := unmatched_labels(before.rates, after.rates):
        notes.append(f"Not compared, since only one side has them: {'; '.join(one_sided)}.")
    provenance = after.provenance_source.provenance(*cases_of(after.rates))
    without_warnings = replace(provenance, warnings=(), input_faults=())
    notes += caveats([without_warnings], listed_for=caveats_arguments(after, as_of))
    shown = summaries.of_differences(rows, quarterly=isinstance(before.period, Quarter))
    return Answer(rows, notes=notes, shown=shown)
