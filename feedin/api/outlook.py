"""The likely range of the coming quarters' rooftop tariff."""

from collections.abc import Sequence

from feedin.api.answer import Answer
from feedin.api.arguments import Day
from feedin.api.handle import WorkspaceHandle
from feedin.errors import FeedinError, MissingDataError
from feedin.reports import summaries
from feedin.reports.caveats import Note, caveats, provenance_of_rows
from feedin.risk import outlook as risk_outlook


def outlook(
    workspace: WorkspaceHandle,
    *,
    back_test: bool = False,
    stress: Sequence[int] = (),
    as_of: Day = None,
) -> Answer:
    """Estimate the range of the next four quarters' rooftop tariff, from how the series have moved.

    Args:
        back_test: Return instead how often such ranges held in the past.
        stress: More years whose moves to replay, beside 2012, 2018 and 2022.
        as_of: Use only what was known on this day. By default, today.

    Returns:
        A row for each quarter and band, with its range and a column for each year replayed.

    Raises:
        FeedinError: If the series are too short, or do not cover a year of `stress`.

    Example:
        >>> sorted({row["quarter"] for row in workspace.outlook()})
        ['2024Q3', '2024Q4', '2025Q1', '2025Q2']
    """
    snapshot = workspace.snapshot(as_of)
    past_ranges = risk_outlook.back_test(snapshot)
    if back_test:
        if not past_ranges:
            raise MissingDataError(
                "A back-test needs two computed quarters, and five years before them."
            )
        return Answer(
            past_ranges,
            notes=caveats(provenance_of_rows(past_ranges)),
            shown=summaries.of_back_test(past_ranges),
        )
    rows = risk_outlook.outlook_rows(snapshot, sorted({*risk_outlook.STRESS_YEARS, *stress}))
    for year in stress:
        if all(row[f"stress_{year}"] is None for row in rows):
            raise FeedinError(f"The series do not cover {year}, so it cannot be replayed.")
    notes: list[Note] = [summaries.outlook_track_record(past_ranges)]
    notes += caveats(provenance_of_rows(rows), listed_for="", lists_warnings=False)
    return Answer(rows, notes=notes, shown=summaries.of_outlook(rows))
