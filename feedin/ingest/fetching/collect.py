"""Fetches every route and ingests what is new. A route that fails takes no other with it."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field

import httpx

from feedin.catalogue import Catalogue, Route
from feedin.errors import FeedinError
from feedin.ingest import intake
from feedin.ingest.fetching.attempts import FetchAttempt, summarise
from feedin.ingest.fetching.cache import FetchCache
from feedin.ingest.fetching.coverage import (
    RequestedDates,
    SeriesCoverage,
    dates_to_request,
    is_search,
)
from feedin.ingest.fetching.routes import Download, download_route, fred_api_key
from feedin.ingest.fetching.storing import ingest_download
from feedin.ingest.fetching.web import PublisherClient
from feedin.progress import Progress, silent
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder


@dataclass
class _RouteJob:
    """One route: what it is asked for, and the files that came before any error."""

    route: Route
    series: list[str]
    # Only a search has spans.
    spans: list[RequestedDates] = field(default_factory=list)
    downloads: list[Download] = field(default_factory=list)
    error: FeedinError | None = None


def usable_routes(catalogue: Catalogue) -> list[Route]:
    """Return the routes that are switched on, and have any key that they need."""
    enabled = (route for route in catalogue.routes.values() if route.enabled)
    return [route for route in enabled if route.kind != "vintages" or fred_api_key()]


def fetch(
    workspace: WorkspaceFolder, names: Sequence[str] = (), progress: Progress = silent
) -> intake.IntakeResults:
    """Download the named series, or else all, and ingest what is new.

    Where a series' first route fails, any route that is `second_to` it is tried next.
    """
    workspace.require_kind(sample=False)
    catalogue = Catalogue.load(workspace.home)
    ledger = Ledger.read(workspace)
    # The name of a chain-linked index stands for each of its bases.
    requested = {source for name in names for source in catalogue.sources_of(name)}
    routes = usable_routes(catalogue)
    for name in names:
        if name not in catalogue.chains and not any(name in route.series for route in routes):
            raise FeedinError(
                f"{name} has no download route. `feedin template {name}` writes a sheet to fill in."
            )

    first_jobs = _first_route_jobs(ledger, catalogue, routes, requested)
    attempts = _run_jobs(workspace, catalogue, first_jobs, progress)
    second_jobs = _second_route_jobs(routes, attempts)
    attempts += _run_jobs(workspace, catalogue, second_jobs, progress)

    results = summarise(attempts, catalogue)
    attempted = {attempt.series for attempt in attempts}
    for name in names:
        if name in catalogue and catalogue[name].last_month and name not in attempted:
            results.notes.append(f"{name}: it is closed and complete, so it is not fetched again.")
    return results


def _first_route_jobs(
    ledger: Ledger, catalogue: Catalogue, routes: list[Route], requested: set[str]
) -> list[_RouteJob]:
    """Return a job for each first route with a series to fetch. With none requested, all are."""

    def is_due(route: Route, name: str) -> bool:
        if requested and name not in requested:
            return False
        is_closed = catalogue[name].last_month is not None
        return not (is_closed and SeriesCoverage(ledger, catalogue, name).is_complete(route))

    jobs = [
        _RouteJob(route, [name for name in route.series if is_due(route, name)])
        for route in routes
        if not route.second_to
    ]
    return [job for job in jobs if job.series]


def _second_route_jobs(routes: list[Route], first_attempts: list[FetchAttempt]) -> list[_RouteJob]:
    """Return a job for each second route with a series that its first route did not bring."""
    failed = {
        (attempt.route.name, attempt.series) for attempt in first_attempts if not attempt.succeeded
    }
    jobs = [
        _RouteJob(route, [name for name in route.series if (route.second_to, name) in failed])
        for route in routes
    ]
    return [job for job in jobs if job.series]


def _run_jobs(
    workspace: WorkspaceFolder, catalogue: Catalogue, jobs: list[_RouteJob], progress: Progress
) -> list[FetchAttempt]:
    """Download everything with no lock held, and then ingest it under the writer's lock."""
    if not jobs:
        return []
    ledger = Ledger.read(workspace)
    cache = FetchCache(workspace)
    for job in jobs:
        if is_search(job.route):
            job.spans = dates_to_request(
                job.route,
                [SeriesCoverage(ledger, catalogue, name) for name in job.series],
                searched_in_full=cache.was_searched_in_full(job.route),
            )
    sources = "1 source" if len(jobs) == 1 else f"{len(jobs)} sources"
    progress(f"Downloading from {sources}")
    _download_all(workspace, jobs, cache)

    attempts = []
    with workspace.writing(progress):
        progress("Validating what came")
        # Routes that only add newer periods go last, once the others have been stored.
        for job in sorted(jobs, key=lambda job: job.route.extends_only):
            job_attempts = [_ingest_series(workspace, catalogue, job, name) for name in job.series]
            _update_cache(cache, job, job_attempts)
            attempts += job_attempts
        cache.save()
    return attempts


def _download_all(workspace: WorkspaceFolder, jobs: list[_RouteJob], cache: FetchCache) -> None:
    """Fill in each job's downloads or error. Hosts are asked in parallel, and each one in turn."""
    jobs_by_host: dict[bytes, list[_RouteJob]] = {}
    for job in jobs:
        jobs_by_host.setdefault(httpx.URL(job.route.url).netloc, []).append(job)

    def download_from_one_host(host_jobs: list[_RouteJob]) -> None:
        with closing(PublisherClient()) as client:
            for job in host_jobs:
                try:
                    # One at a time, so that what came before an error is kept.
                    for download in download_route(client, job.route, workspace, cache, job.spans):
                        job.downloads.append(download)
                except FeedinError as error:
                    job.error = error

    with ThreadPoolExecutor(len(jobs_by_host)) as pool:
        # Taking the results raises any unexpected error from a thread.
        list(pool.map(download_from_one_host, jobs_by_host.values()))


def _ingest_series(
    workspace: WorkspaceFolder, catalogue: Catalogue, job: _RouteJob, series: str
) -> FetchAttempt:
    attempt = FetchAttempt(job.route, series, error=job.error)
    if is_search(job.route):
        # Spans are asked for newest first, and stored in the order of time.
        downloads = list(reversed(job.downloads))
    elif job.error:
        # Only a search is of use in part.
        return attempt
    else:
        downloads = job.downloads
    for download in downloads:
        try:
            ledger = Ledger.read(workspace)
            if receipt := ingest_download(ledger, catalogue, job.route, series, download):
                attempt.receipts.append(receipt)
        except FeedinError as error:
            attempt.error = error
            attempt.unreadable = True
    return attempt


def _update_cache(cache: FetchCache, job: _RouteJob, attempts: list[FetchAttempt]) -> None:
    for download in job.downloads:
        if download.version:
            cache.remember_version(download.origin, download.version)
    all_succeeded = all(attempt.succeeded for attempt in attempts)
    if is_search(job.route) and job.route.earliest and all_succeeded:
        cache.remember_full_search(job.route)
