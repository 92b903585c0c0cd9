"""A refresh: the same Dagster jobs that the UI launches, run in order in this process."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

import dagster as dg

from feedin.alerts import outbox
from feedin.alerts.conditions import failed_run
from feedin.errors import RequestError
from feedin.ingest.inbox import take_inbox
from feedin.ingest.intake import Collected, Receipt
from feedin.periods import Window, today
from feedin.progress import Progress, silent
from feedin.results.basis import Basis
from feedin.store import changes, staging, warehouse
from feedin.store.settings import Settings
from feedin.store.workspace import Workspace
from pipelines.assets.products import horizon
from pipelines.graph import OUTPUTS, RECORDS, build_definitions
from pipelines.history import History, changed_products, changed_series, changed_timeless
from pipelines.instance import fewer_flushes, open_instance
from pipelines.plan import plan_refresh
from pipelines.resources import GAPS_ALLOWED, WINDOW
from pipelines.runner import Runner


@dataclass
class Outcome:
    receipts: list[Receipt] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def refresh(
    workspace: Workspace, as_of: date, window: Window, progress: Progress = silent, *, offline: bool
) -> Outcome:
    """The warehouse is swapped at the end, with whatever could be computed. Failures alert."""
    outcome = Outcome()
    try:
        Settings.load(workspace.home)
        for collected in _collect(workspace, progress, offline=offline):
            outcome.receipts += collected.receipts
            outcome.errors += [f"{source}: {cause}" for source, cause in collected.failures.items()]
        with workspace.writing(progress), open_instance(workspace) as instance, fewer_flushes():
            state, failed = changes.fingerprint(workspace), len(outcome.errors)
            caveat = _caveat(workspace, as_of, window)
            whole = as_of == today() and (window == Window() or changes.is_refreshed(workspace))
            _compute(workspace, instance, as_of, window, progress, outcome)
            if outcome.errors[failed:]:
                caveat = "The last refresh had errors, so some results may be missing or old."
            changes.mark_refreshed(workspace, state, whole=whole, caveat=caveat)
    except RequestError:
        raise
    except Exception as error:
        # Whatever stopped the refresh, such as a full disk, may stop the alert too.
        with suppress(Exception), workspace.writing():
            _alert_outside_dagster(workspace, [str(error)])
        raise
    if any(receipt.state == "quarantined" for receipt in outcome.receipts):
        outcome.errors.append("A file is in quarantine. The results use the last good data.")
    if unsent := outbox.pending(workspace):
        outcome.notes.append(f"{unsent} alert(s) could not be sent, and will be tried again.")
    return outcome


def _caveat(workspace: Workspace, as_of: date, window: Window) -> str:
    if as_of != today():
        return f"The last refresh used only the data known on {as_of}."
    if window != Window() and workspace.warehouse.exists() and changes.staleness(workspace):
        return f"The last refresh covered only {window}. Other periods may be out of date."
    return ""


def _collect(workspace: Workspace, progress: Progress, *, offline: bool) -> Iterator[Collected]:
    if not offline and not workspace.sample:
        from feedin.ingest.fetching.collect import fetch

        yield fetch(workspace, progress=progress)
    yield take_inbox(workspace, progress)


def _compute(
    workspace: Workspace,
    instance: dg.DagsterInstance,
    as_of: date,
    window: Window,
    progress: Progress,
    outcome: Outcome,
) -> None:
    progress("Working out which periods the data allow")
    basis = Basis.load(workspace, as_of)
    plan = plan_refresh(basis, window, horizon())
    outcome.errors += plan.errors
    outcome.notes += plan.notes
    runner = Runner(build_definitions(workspace), instance, as_of, outcome.errors)
    runner.close_abandoned_runs()
    history = History(instance, runner.definitions)

    progress("Series and their checks")
    runner.run("indices", [*changed_series(basis, workspace, history), *RECORDS])
    if names := changed_timeless(basis, workspace, history):
        progress("Plant designs")
        runner.run("plant_designs", names)
    for span, products in plan.runs:
        if names := changed_products(basis, workspace, history, span, products, window):
            progress(f"{', '.join(names)}: {span.first} to {span.last}")
            tags = {
                "dagster/asset_partition_range_start": str(span.first),
                "dagster/asset_partition_range_end": str(span.last),
                WINDOW: str(window),
            }
            runner.run(span.cadence, names, tags if span.strict else tags | {GAPS_ALLOWED: "yes"})
    for product in plan.empty:
        staging.replace_window(workspace, product.name, product.table, [], window)

    progress("Alerts and the warehouse")
    outbox.record(workspace, map(failed_run, outcome.errors))
    known = len(outcome.errors)
    runner.run("outputs", OUTPUTS)
    if outcome.errors[known:]:
        _alert_outside_dagster(workspace, outcome.errors[known:])


def _alert_outside_dagster(workspace: Workspace, causes: list[str]) -> None:
    """For failures at or past the asset that sends alerts."""
    outbox.record(workspace, map(failed_run, causes))
    outbox.send_pending(workspace)
    warehouse.update(workspace, "alerts", outbox.table_rows(workspace))
