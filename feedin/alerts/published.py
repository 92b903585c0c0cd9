"""The alerts for a publication that today's data, or today's code, would not give."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from feedin import periods
from feedin.alerts.immediate import raise_now
from feedin.catalogue import Catalogue
from feedin.decisions import archive
from feedin.decisions.differences import changed_inputs, differences
from feedin.decisions.verifying import compare_with_todays_code
from feedin.errors import FeedinError
from feedin.estimates.rates import rates_of
from feedin.ingest import rereading
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import Rate
from feedin.store import publications
from feedin.store.alert import Alert
from feedin.store.ledger import Ledger, PublicationEntry
from feedin.store.publications import Publication
from feedin.store.workspace import WorkspaceFolder

_MOST_LISTED = 12
# An unrounded rate that is closer than this to the published one has not moved.
_SAME_RATE = 1e-10


def revised_data_alerts(snapshot: InputSnapshot, ledger: Ledger) -> Iterator[Alert]:
    """Yield an alert for each standing publication whose series or parameters have changed."""
    for entry in ledger.publications_in_force:
        try:
            detail = "\n".join(_changes_since(entry, snapshot, ledger.workspace))
        except FeedinError as error:
            detail = f"It can no longer be recomputed: {error}"
        if detail:
            yield Alert(
                kind="published tariff",
                key=f"{entry.period} {entry.revision} {detail}",
                title=f"a revision touches the published tariff of {entry.period}",
                happened=f"{entry.name} stands, but today's data differ.\n{detail}",
                action=f"Run `feedin diff {entry.name}`. To correct it, publish with --reason.",
            )


def _changes_since(
    entry: PublicationEntry, snapshot: InputSnapshot, workspace: WorkspaceFolder
) -> list[str]:
    """Return a line for each input that has changed, and then for each rate that would."""
    publication = publications.load(workspace, entry)
    period = periods.parse_period(entry.period)
    todays_rates = rates_of(archive.with_dates_of(publication, snapshot), period)
    # Running the sealed calculation is slower than seeing that no rate has moved.
    if _has_same_rates(publication, todays_rates):
        return []

    rate_differences = differences(archive.open_sealed(workspace, entry).rates, todays_rates)
    input_lines = [
        f"{row['name']}: {row['before']} to {row['after']}"
        for row in changed_inputs(rate_differences)
    ]
    if not input_lines:
        # Only the code has changed, which has its own alert.
        return []
    rate_lines = [
        f"{difference.after.label}: {difference.before.payable} would be {difference.after.payable}"
        for difference in rate_differences
        if difference.change
    ]
    return input_lines[:_MOST_LISTED] + rate_lines[:_MOST_LISTED]


def _has_same_rates(publication: Publication, rates: Sequence[Rate]) -> bool:
    unrounded = {tuple(rate.key.values()): rate.unrounded for rate in rates}
    return all(
        abs(unrounded.get(frozen.key, 0) - frozen.formula_rate) < _SAME_RATE
        for frozen in publication.rates
    )


def corrected_code_alerts(ledger: Ledger) -> Iterator[Alert]:
    """Yield an alert wherever today's code departs from the workspace's record.

    Today's formulas run on each standing publication's own inputs, and today's reader on each file.
    """
    workspace = ledger.workspace
    for entry in ledger.publications_in_force:
        if lines := _formula_differences(workspace, entry):
            yield Alert(
                kind="corrected code",
                key=f"{entry.name} {lines}",
                title=f"today's formulas would not give the published tariff of {entry.period}",
                happened="\n".join([f"{entry.name} stands as sealed.", *lines[:_MOST_LISTED]]),
                action="Run `feedin verify`. To correct it, publish it again with --reason.",
            )
    for notice in rereading.notices(ledger, Catalogue.load(workspace.home), remembered=True):
        yield Alert(
            kind="corrected code",
            key=notice,
            title="today's reader reads a stored file differently",
            happened=notice,
            action="Check the file, and run `feedin reread` if today's reading is right.",
        )


def _formula_differences(workspace: WorkspaceFolder, entry: PublicationEntry) -> list[str]:
    try:
        publication = archive.open_sealed(workspace, entry).publication
    except FeedinError:
        # A publication that is damaged has its own alert.
        return []
    load_inputs = partial(archive.stored_snapshot, workspace, publication)
    return compare_with_todays_code(publication, load_inputs).notices


def raise_code_alerts(workspace: WorkspaceFolder) -> None:
    """Record and send the alerts for corrected code now, as `feedin verify` does.

    A failure is ignored, so that a workspace that cannot be written can still be verified.
    """
    with suppress(OSError, FeedinError), workspace.writing():
        raise_now(workspace, corrected_code_alerts(Ledger.read(workspace)), create_warehouse=False)
