"""Fetches every route and ingests what is new. A route that fails takes no other with it."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import httpx
from pydantic import TypeAdapter, ValidationError

from feedin.catalogue import Catalogue, Route
from feedin.errors import FeedinError
from feedin.ingest import intake
from feedin.ingest.fetching.answers import take_answer
from feedin.ingest.fetching.attempts import Attempt, summed_up
from feedin.ingest.fetching.coverage import Holding, RequestedDates, spans_wanted
from feedin.ingest.fetching.routes import Download, Validators, api_key, downloads
from feedin.ingest.fetching.web import Client
from feedin.progress import Progress, silent
from feedin.store.files import write_whole
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder


@dataclass
class _Visit:
    """One route: what it is asked for, and the files that came before any error."""

    route: Route
    series: list[str]
    spans: list[RequestedDates] = field(default_factory=list)
    files: list[Download] = field(default_factory=list)
    error: FeedinError | None = None


def usable_routes(catalogue: Catalogue) -> list[Route]:
    """Return the routes that are switched on, and have any key that they need."""
    enabled = (route for route in catalogue.routes.values() if route.enabled)
    return [route for route in enabled if route.kind != "vintages" or api_key()]


def fetch(
    workspace: WorkspaceFolder, names: Sequence[str] = (), progress: Progress = silent
) -> intake.Collected:
    workspace.require_kind(sample=False)
    catalogue, ledger = Catalogue.load(workspace.home), Ledger.read(workspace)
    wanted = {source for name in names for source in catalogue.sources_of(name)}
    usable = usable_routes(catalogue)
    for name in names:
        if name not in catalogue.chains and not any(name in route.series for route in usable):
            raise FeedinError(
                f"{name} has no download route. `feedin template {name}` writes a sheet to fill in."
            )

    def is_due(route: Route, name: str) -> bool:
        if route.second_to or (wanted and name not in wanted):
            return False
        return not (
            catalogue[name].last_month and Holding(ledger, catalogue, name).is_complete(route)
        )

    firsts = [_Visit(r, [name for name in r.series if is_due(r, name)]) for r in usable]
    attempts = _visit_all(workspace, catalogue, firsts, progress)
    failed = {(a.route.name, a.series) for a in attempts if not a.succeeded}
    seconds = [_Visit(r, [n for n in r.series if (r.second_to, n) in failed]) for r in usable]
    attempts += _visit_all(workspace, catalogue, seconds, progress)
    collected = summed_up(attempts, catalogue)
    collected.notes += [
        f"{name}: it is closed and complete, so it is not fetched again."
        for name in names
        if name in catalogue and catalogue[name].last_month
        if not any(attempt.series == name for attempt in attempts)
    ]
    return collected


def _visit_all(
    workspace: WorkspaceFolder, catalogue: Catalogue, visits: list[_Visit], progress: Progress
) -> list[Attempt]:
    visits = [visit for visit in visits if visit.series]
    if not visits:
        return []
    path, ledger = workspace.home / "fetched.json", Ledger.read(workspace)
    seen: Validators = _seen(path)
    for visit in (visit for visit in visits if visit.route.kind in ("form", "query")):
        holdings = [Holding(ledger, catalogue, name) for name in visit.series]
        searched = seen.get(visit.route.name) == _reach(visit.route)
        visit.spans = spans_wanted(visit.route, holdings, searched_in_full=searched)
    progress(f"Downloading from {len(visits)} source{'s' * (len(visits) > 1)}")
    _download(workspace, visits, seen)

    attempts = []
    with workspace.writing(progress):
        progress("Validating what came")
        # Routes that only add newer periods go last, once the others have been stored.
        for visit in sorted(visits, key=lambda visit: visit.route.extends_only):
            made = [_ingest(workspace, catalogue, visit, name) for name in visit.series]
            seen |= {file.origin: file.validators for file in visit.files if file.validators}
            if visit.spans and visit.route.earliest and all(a.succeeded for a in made):
                seen[visit.route.name] = _reach(visit.route)
            attempts += made
        write_whole(path, json.dumps(seen, indent=2).encode())
    return attempts


def _seen(path: Path) -> Validators:
    """It only spares downloads, so a lost or damaged one counts as empty."""
    try:
        return TypeAdapter(Validators).validate_json(path.read_bytes())
    except (FileNotFoundError, ValidationError):
        return {}


def _reach(route: Route) -> dict[str, str]:
    return {"searched_from": str(route.earliest)}


def _download(workspace: WorkspaceFolder, visits: list[_Visit], seen: Validators) -> None:
    """Publishers in parallel, but each one's routes in turn. No lock is held meanwhile."""
    hosts: dict[bytes, list[_Visit]] = {}
    for visit in visits:
        hosts.setdefault(httpx.URL(visit.route.url).netloc, []).append(visit)

    def in_turn(of_one_host: list[_Visit]) -> None:
        with closing(Client()) as client:
            for visit in of_one_host:
                try:
                    for file in downloads(client, visit.route, workspace, seen, visit.spans):
                        visit.files.append(file)
                except FeedinError as error:
                    visit.error = error

    with ThreadPoolExecutor(len(hosts)) as pool:
        list(pool.map(in_turn, hosts.values()))


def _ingest(workspace: WorkspaceFolder, catalogue: Catalogue, visit: _Visit, name: str) -> Attempt:
    attempt = Attempt(visit.route, name, error=visit.error)
    if visit.error and not visit.spans:
        return attempt
    # Spans are asked for newest first, and stored in the order of time.
    for file in reversed(visit.files) if visit.spans else visit.files:
        try:
            if receipt := take_answer(Ledger.read(workspace), catalogue, visit.route, name, file):
                attempt.receipts.append(receipt)
        except FeedinError as error:
            attempt.error, attempt.unreadable = error, True
    return attempt
