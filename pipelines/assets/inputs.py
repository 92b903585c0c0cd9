"""The first step of a run: the publishers' files and the parameter files.

It is one step because it alone adds to the ledger, and because a file in the inbox has no
publisher until it has been read.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import dagster as dg

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.decisions.standing import announced_offers
from feedin.errors import FeedinError
from feedin.ingest.inbox import take_inbox
from feedin.ingest.intake import IntakeResults
from feedin.legacy.migration import migrate_and_repair
from feedin.methods.loading import all_settings_files, load_snapshot
from feedin.store import freshness, settings_history
from feedin.store.files import sha256
from feedin.store.ledger import Ledger
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder
from feedin.tables.graph import Graph
from pipelines.assets.held_files import NO_FILE_HELD, no_file_held, no_file_held_spec
from pipelines.assets.metadata import data_version, listing, verdict
from pipelines.assets.series import usable_graph
from pipelines.pipeline import Pipeline
from pipelines.resources import WorkspaceRun, step
from pipelines.schedules import require_valid_times

RECEIVED = "received"
# In each materialisation's metadata: the state of the workspace that the run went on to read.
FINGERPRINT = "workspace_fingerprint"
LISTED_FILES = 20


def input_assets(pipeline: Pipeline) -> dg.AssetsDefinition:
    """Return an asset for each publisher's files, and one for each set of parameter files."""
    graph = pipeline.graph

    @dg.multi_asset(
        name=pipeline.name("input_files"),
        specs=list(_asset_specs(pipeline)),
        check_specs=[spec for name in graph.publishers for spec in _check_specs(pipeline, name)],
        can_subset=True,
        required_resource_keys={pipeline.resource_key},
        # It downloads before it takes the lock, so no other step should take that first.
        op_tags={"dagster/priority": "2"},
    )
    def input_files(context: dg.AssetExecutionContext) -> Iterator[Any]:
        selected = [key.path[-1] for key in context.selected_asset_keys]
        publishers = [name for name in graph.publishers if name in selected]
        parameter_sets = [name for name in graph.parameter_sets if name in selected]
        with step(pipeline, context) as run:
            arrivals = _take_new_files(context, run, publishers) if publishers else []
            fault = _read_and_record_parameters(run.workspace) if parameter_sets else None
            ledger = Ledger.read(run.workspace)
            shared = {FINGERPRINT: freshness.fingerprint(run.workspace)}
            for name in publishers:
                yield _source_files(pipeline, name, ledger, shared)
            for check in context.selected_asset_check_keys:
                series = graph.publishers[check.asset_key.path[-1]]
                if check.name == NO_FILE_HELD:
                    yield no_file_held(check.asset_key, ledger, series)
                elif check.asset_key in context.selected_asset_keys:
                    yield _received(check.asset_key, arrivals, series)
            faulty = _sets_with_edits(graph, ledger) if fault else []
            for name in parameter_sets:
                if name not in faulty:
                    yield _parameter_files(pipeline, name, shared)
            if fault:
                raise fault

    return input_files


def _asset_specs(pipeline: Pipeline) -> Iterator[dg.AssetSpec]:
    graph = pipeline.graph
    for name, series in graph.publishers.items():
        who = "; ".join(dict.fromkeys(graph.catalogue[one].publisher for one in series))
        yield dg.AssetSpec(
            pipeline.key(name),
            description=f"Fetches, takes from the inbox, reads and validates the files of: {who}.",
            group_name=pipeline.name("source_files"),
            kinds={"file"},
            skippable=True,
        )
    for name, files in graph.parameter_sets.items():
        yield dg.AssetSpec(
            pipeline.key(name),
            description="Reads the dated and cited values in data/, and records any edit.",
            group_name=pipeline.name("parameter_files" if files.methods else "decision_files"),
            kinds={"toml"},
            skippable=True,
        )


def _check_specs(pipeline: Pipeline, publisher: str) -> list[dg.AssetCheckSpec]:
    key = pipeline.key(publisher)
    received = "Every download and every file in the inbox could be read in this run."
    return [no_file_held_spec(key), dg.AssetCheckSpec(RECEIVED, asset=key, description=received)]


def _take_new_files(
    context: dg.AssetExecutionContext, run: WorkspaceRun, publishers: Sequence[str]
) -> list[IntakeResults]:
    """Fetch and take the inbox, for these publishers alone. A source that fails stops no other."""
    pipeline, outcome = run.pipeline, run.outcome
    only = None
    if len(publishers) < len(pipeline.graph.publishers):
        only = [series for name in publishers for series in pipeline.graph.publishers[name]]
    unlocked = migrate_and_repair(
        WorkspaceFolder.open_or_start(pipeline.home), outcome.repair_notices.append
    )
    downloads = (
        _fetch(unlocked, run, only) if run.fetch and not unlocked.sample else IntakeResults()
    )
    dropped = take_inbox(run.workspace, outcome.progress, only)
    outcome.downloaded += downloads.receipts
    outcome.dropped += dropped.receipts
    for collected in (downloads, dropped):
        for receipt in collected.receipts:
            context.log.info(
                f"{receipt.delivery.series}: {receipt.parsed_file.origin}, {receipt.state}"
            )
        for note in collected.notes:
            context.log.warning(note)
            outcome.notes.append(note)
        for source, cause in collected.failures.items():
            run.report_error(f"{source}: {cause}")
    return [downloads, dropped]


def _fetch(
    workspace: WorkspaceFolder, run: WorkspaceRun, only: Sequence[str] | None
) -> IntakeResults:
    # The HTTP client is slow to import, and most runs are offline.
    from feedin.ingest.fetching.collect import fetch, usable_routes

    if only is None:
        return fetch(workspace, progress=run.outcome.progress)
    routes = usable_routes(Catalogue.load(workspace.home))
    fetchable = [name for name in only if any(name in route.series for route in routes)]
    return fetch(workspace, fetchable, run.outcome.progress) if fetchable else IntakeResults()


def _read_and_record_parameters(workspace: WorkspaceFolder) -> FeedinError | None:
    """Return the first fault in the user's files. Faulty files are never recorded."""
    try:
        require_valid_times(Settings.load(workspace.home).schedules)
        snapshot = load_snapshot(workspace, periods.today())
        usable_graph(snapshot.catalogue)
        announced_offers(snapshot)
        settings_history.record(Ledger.read(workspace))
    except FeedinError as fault:
        return fault
    return None


def _sets_with_edits(graph: Graph, ledger: Ledger) -> list[str]:
    """The sets that a fault can be in. Where no edit shows which, it may be in any."""
    edited_sets = []
    with suppress(FeedinError):
        edited = settings_history.changed_files(ledger)
        edited_sets = [
            name for name, files in graph.parameter_sets.items() if any(map(files.holds, edited))
        ]
    return edited_sets or list(graph.parameter_sets)


def _source_files(
    pipeline: Pipeline, publisher: str, ledger: Ledger, shared: dict[str, str]
) -> dg.MaterializeResult[None]:
    series = pipeline.graph.publishers[publisher]
    files = [
        {
            "delivery": delivery.number,
            "series": delivery.series,
            "file": delivery.origin,
            "known_on": delivery.known_on,
            "state": ledger.state(delivery),
            "sha256": delivery.snapshot,
        }
        for delivery in reversed(ledger.deliveries)
        if delivery.series in series
    ]
    return dg.MaterializeResult(
        asset_key=pipeline.key(publisher),
        metadata={"deliveries": len(files), "files": listing(files[:LISTED_FILES]), **shared},
        data_version=data_version(files),
    )


def _parameter_files(
    pipeline: Pipeline, name: str, shared: dict[str, str]
) -> dg.MaterializeResult[None]:
    files = [
        {"file": file.label, "sha256": sha256(file.text.encode())}
        for file in all_settings_files(pipeline.home)
        if pipeline.graph.parameter_sets[name].holds(file)
    ]
    return dg.MaterializeResult(
        asset_key=pipeline.key(name),
        metadata={"files": listing(files), **shared},
        data_version=data_version(files),
    )


def _received(
    key: dg.AssetKey, arrivals: Sequence[IntakeResults], series: Sequence[str]
) -> dg.AssetCheckResult:
    """A failure that names no series, such as a dead network, fails every publisher's check."""
    causes = [
        f"{source}: {cause}"
        for collected in arrivals
        for source, cause in collected.failures.items()
        if source not in collected.series_of or collected.series_of[source].intersection(series)
    ]
    return verdict(key, RECEIVED, "\n".join(causes))
