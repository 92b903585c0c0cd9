"""Publishing a period's rates, withdrawing them, and writing them as a bundle."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from feedin import periods
from feedin.api.answer import Answer, columns_that_vary, notes_only, raise_if_any
from feedin.api.arguments import Day, File, NamedValues, any_day, as_assignments, past_day
from feedin.api.handle import WorkspaceHandle
from feedin.api.output_files import write_output
from feedin.decisions import archive, bundles, preview, publishing
from feedin.decisions.draft import Draft, PublishRequest
from feedin.errors import FeedinError
from feedin.estimates.effective_dates import late_parameter_notes
from feedin.model.input_files import split_setting
from feedin.model.quantity import Quantity
from feedin.records import Row
from feedin.reports import summaries
from feedin.reports.caveats import caveats
from feedin.reports.display import DisplayTable
from feedin.store import freshness
from feedin.store.publications import entry_named, entry_rows
from feedin.store.workspace import WorkspaceFolder

_BASE_LEVEL = Quantity("index", "A base level", positive=True)


def publish(
    workspace: WorkspaceHandle,
    period: str | int,
    *,
    accept_estimates: bool = False,
    reason: str | None = None,
    bundle: File | None = None,
    as_of: Day = None,
    effective_from: Day = None,
    inputs_to: str | None = None,
    base: NamedValues = (),
    accept_implausible: str | None = None,
    dry_run: bool = False,
    confirm: Callable[[Answer], bool] | None = None,
) -> Answer:
    """Publish a period's rates: seal them in the ledger, with the whole calculation behind them.

    Later data never change a publication. To correct one, publish the period again with a reason.

    Args:
        period: A quarter such as "2026Q3", or a year.
        accept_estimates: Allow rates that rest on stand-in series or assumed parameters.
        reason: Why a period that is already published is corrected.
        bundle: Also write the publication to this new .zip file, as the method `bundle` does.
        as_of: Use only what was known on this day. By default, today.
        effective_from: The day on which the rates take effect. By default, the period's first.
        inputs_to: The last month of the series to use, such as "2026-03". By default, the
            method's own.
        base: Base levels for escalation, by series, such as `{"ccpi": 195.2}`. By default, those
            of the last input month.
        accept_implausible: The reason for allowing parameters outside their usual range.
        dry_run: Publish nothing, and return the rates beside those in force.
        confirm: Called with what a dry run would return. Unless it returns true, nothing is
            published.

    Returns:
        A row for each published rate, with its revision and the fingerprint to quote in the
        notice. For a dry run, the new rates and then the inputs that have changed.

    Raises:
        FeedinError: If the period lacks its data, needs one of the permissions above, or is not
            confirmed. If only the bundle failed, the rates are published, and are in the error's
            `answer`.

    Example:
        >>> published = workspace.publish("2023Q3", accept_estimates=True)
        >>> published[0]["period"], published[0]["revision"]
        ('2023Q3', 1)
    """
    folder = workspace.open()
    request = PublishRequest(
        period=periods.parse_period(str(period)),
        as_of=past_day(as_of),
        effective_from=any_day(effective_from) if effective_from else None,
        inputs_to=periods.parse_month(inputs_to) if inputs_to else None,
        base=_base_levels(base),
        accept_estimates=accept_estimates,
        implausible_because=accept_implausible,
        reason=reason,
    )
    if bundle:
        _require_new_zip(Path(bundle))
    draft = Draft(folder, request)
    state_at_preview = freshness.fingerprint(folder)
    if dry_run:
        refusals = [f"Publishing would be refused: {text}" for text in draft.refusals]
        return _preview(draft, [*refusals, "Dry run: nothing was published."])
    # A draft that will be refused is not worth a question.
    if confirm and not draft.refusals and not confirm(_preview(draft, [])):
        raise FeedinError("Nothing was published.")
    with _changing_publications(workspace, folder):
        if confirm and freshness.fingerprint(folder) != state_at_preview:
            raise FeedinError("The workspace changed after the preview. Publish again.")
        entry = publishing.publish(folder, request)

    rows = entry_rows(workspace.ledger(), entry)
    notes = [
        *_notes_of_draft(draft),
        f"Published {entry.period} revision {entry.revision}, as of {rows[0]['as_of']}. "
        f"Fingerprint, to quote in the notice: {rows[0]['fingerprint']}",
        freshness.out_of_date_notice(folder),
    ]
    problems = []
    if bundle:
        try:
            notes += _write_bundle(workspace, entry.name, bundle)
        except (OSError, FeedinError) as error:
            problems.append(
                f"{entry.name} is published, but its bundle was not written: {error} "
                f"Run `feedin bundle {entry.name}`."
            )
    answer = Answer(rows, notes=notes, shown=[_table_of_totals(rows)])
    raise_if_any(problems, answer)
    return answer


def withdraw_publication(workspace: WorkspaceHandle, name: str, reason: str) -> Answer:
    """Withdraw a publication that was made in error. It stays in the record.

    Args:
        name: The revision, such as "2026Q3-r1".
        reason: Why it is withdrawn. It is kept in the ledger.

    Returns:
        No rows, and a note that says which revision of the period now stands, if any.

    Raises:
        FeedinError: If there is no such publication, or it is already withdrawn.

    Example:
        >>> _ = workspace.publish("2023Q3", accept_estimates=True)
        >>> workspace.withdraw_publication("2023Q3-r1", "Published too early").notes
        ['Withdrew 2023Q3-r1, which stays in the record. 2023Q3 is now unpublished.']
    """
    folder = workspace.open()
    with _changing_publications(workspace, folder):
        entry, standing = publishing.withdraw(folder, name, reason)
    result = f"{standing.name} stands" if standing else f"{entry.period} is now unpublished"
    return notes_only([f"Withdrew {entry.name}, which stays in the record. {result}."])


def bundle(workspace: WorkspaceHandle, period: str | int, out: File | None = None) -> Answer:
    """Write a publication and its source files as one ZIP file, for `verify_bundle` to check.

    Args:
        period: A published quarter or year, or a revision such as "2026Q3-r1".
        out: The new .zip file. By default, the revision's name, in the working folder.

    Returns:
        No rows, and notes that name the file and what it holds.

    Raises:
        FeedinError: If the period is not published, or the file exists already.

    Example:
        >>> _ = workspace.publish("2023Q3", accept_estimates=True)
        >>> workspace.bundle("2023Q3").notes[0]
        'Wrote 2023Q3-r1.zip.'
    """
    return notes_only(_write_bundle(workspace, str(period), out))


def _write_bundle(workspace: WorkspaceHandle, name: str, out: File | None) -> list[str]:
    ledger = workspace.ledger()
    entry = entry_named(ledger, name)
    path = Path(out or f"{entry.name}.zip")
    _require_new_zip(path)
    wrote = write_output(path, (".zip",), bundles.bundle_of(ledger, entry))
    return [wrote, f"It holds {archive.describe_publication(ledger, entry)}."]


def _require_new_zip(path: Path) -> None:
    if path.suffix.lower() != ".zip":
        raise FeedinError(f"A bundle's name must end in .zip, and {path} does not.")
    if path.exists():
        raise FeedinError(f"{path} exists already. Give the bundle another name.")


def _base_levels(base: NamedValues) -> dict[str, float]:
    levels = {}
    for assignment in as_assignments(base):
        series, level = split_setting(assignment, "--base")
        levels[series] = _BASE_LEVEL.number(series, level)
    return levels


@contextmanager
def _changing_publications(workspace: WorkspaceHandle, folder: WorkspaceFolder) -> Iterator[None]:
    """Hold the lock for a change to the publications, then bring the warehouse in step."""
    with folder.writing(workspace.progress):
        state_before = freshness.fingerprint(folder)
        yield
        try:
            # It loads Dagster, which a dry run, a refusal or a bundle does not need.
            from feedin.api import pipeline_runs

            pipeline_runs.update_publication_tables(folder, workspace.notify)
            freshness.record_publication(folder, state_before)
        except Exception as error:
            # The publication stands, so nothing here may look like its failure.
            workspace.notify(f"It is recorded, but the warehouse could not be updated: {error}")


def _table_of_totals(rows: list[Row]) -> DisplayTable:
    totals = [row for row in rows if row["component"] == "total" and row["in_force"]]
    keys = ("method", "technology", "band", "option", "first_year", "hours")
    varying = columns_that_vary(totals, keys) or ["band"]
    return DisplayTable(totals, ["period", "revision", *varying, "rate", "unit"])


def _notes_of_draft(draft: Draft) -> list[str]:
    """Return a draft's caveats in full, the parameters that start later, and its terms."""
    provenance = draft.snapshot.provenance(*draft.cases)
    levels = ", ".join(f"{series} {level:.6g}" for series, level in draft.base.items())
    return [
        *(caveat.text for caveat in caveats([provenance])),
        *late_parameter_notes(draft.snapshot, draft.request.period),
        f"In effect from {draft.day}. Inputs to {draft.last_month:%Y-%m}. "
        f"Base levels: {levels or 'none'}.",
    ]


def _preview(draft: Draft, closing_notes: list[str]) -> Answer:
    """Return a draft's rates beside those in force, and the inputs that have changed."""
    rates = preview.rate_rows(draft)
    compared_with, changed_inputs = preview.input_rows(draft)
    keys = ("technology", "band", "offered_as", "hours", "first_year", "unit")
    varying = columns_that_vary(rates, keys) or ["band"]
    columns = [*varying, "rate", "in_force", "change", "replaces"]
    if any(row["but"] for row in rates):
        columns.append("but")
    table = [row | {"replaces": row["decision"]} for row in rates]
    shown: list[DisplayTable | str] = [DisplayTable(table, columns)]
    if changed_inputs:
        shown += [f"\nInputs changed since {compared_with}", summaries.of_inputs(changed_inputs)]
    elif compared_with:
        shown.append(f"\nNo input has changed since {compared_with}.")
    else:
        shown.append("\nNo earlier rates share a method with these.")
    notes = [*_notes_of_draft(draft), *closing_notes]
    return Answer([*rates, *changed_inputs], notes=notes, shown=shown)
