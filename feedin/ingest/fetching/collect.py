"""Fetches every route and ingests what is new. A route that fails takes no other with it."""

import json
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, timedelta

import httpx

from feedin import periods
from feedin.catalogue import Catalogue, Route
from feedin.errors import FeedinError
from feedin.ingest import intake
from feedin.ingest.fetching.routes import Download, Validators, api_key, downloads
from feedin.ingest.fetching.web import Client, UnreachableError
from feedin.ingest.reader import read_series
from feedin.progress import Progress, silent
from feedin.records import parse_record
from feedin.store.files import write_whole
from feedin.store.ledger import Ledger, ReadOptions
from feedin.store.vintages import known_values
from feedin.store.workspace import Workspace

NO_NETWORK = (
    "No publisher could be reached. Check the connection; or download the files elsewhere and "
    "run `feedin ingest`; or try `feedin demo`, which needs no network."
)
# A search form is asked for this much before the newest stored value, to pick up revisions.
OVERLAP = timedelta(days=400)
FIRST_SEARCH = timedelta(days=7 * 366)


def fetch(
    workspace: Workspace, names: Sequence[str] = (), progress: Progress = silent
) -> intake.Collected:
    workspace.require_kind(sample=False)
    catalogue = Catalogue.load(workspace.home)
    wanted = {source for name in names for source in catalogue.sources_of(name)}
    usable = [
        r for r in catalogue.routes.values() if r.enabled and (r.kind != "vintages" or api_key())
    ]
    routes = [route for route in usable if not wanted or wanted & route.series.keys()]
    for name in names:
        if name not in catalogue.chains and not any(name in route.series for route in routes):
            raise FeedinError(
                f"{name} has no download route. `feedin template {name}` writes a sheet to fill in."
            )
    path = workspace.home / "fetched.json"
    seen: Validators = json.loads(path.read_bytes()) if path.exists() else {}
    progress(f"Downloading from {len(routes)} sources")
    results = _download_all(workspace, catalogue, routes, seen)

    collected = intake.Collected()
    if results and all(isinstance(result, UnreachableError) for result in results.values()):
        collected.failures["network"] = f"{NO_NETWORK} First cause: {next(iter(results.values()))}"
        return collected
    with workspace.writing(progress):
        # Routes that only add newer periods go last, once the others have been stored.
        for route in sorted(routes, key=lambda route: route.extends_only):
            result = results[route.name]
            if isinstance(result, FeedinError):
                collected.failures[route.name] = _failure(route, result)
                continue
            for name in (name for name in route.series if not wanted or name in wanted):
                progress(f"Validating {name} from {route.name}")
                try:
                    collected.receipts += _ingest(workspace, catalogue, route, name, result)
                except FeedinError as error:
                    advice = FeedinError(
                        f"{error}\nIt may be an error page, or the layout may have changed."
                    )
                    collected.failures[f"{route.name} ({name})"] = _failure(route, advice)
            seen |= {
                download.origin: download.validators for download in result if download.validators
            }
        write_whole(path, json.dumps(seen, indent=2).encode())
    return collected


def _failure(route: Route, error: FeedinError) -> str:
    cause = str(error).replace(api_key(), "[key]") if api_key() else str(error)
    return f"{cause} The last good data stay. The source: {route.url}"


def _download_all(
    workspace: Workspace, catalogue: Catalogue, routes: list[Route], seen: Validators
) -> dict[str, list[Download] | FeedinError]:
    """Publishers in parallel, but each one's routes in turn. No lock is held meanwhile."""
    hosts: dict[bytes, list[tuple[Route, date]]] = {}
    for route in routes:
        newest = [
            _newest(workspace, catalogue, name) for name in route.series if route.kind == "form"
        ]
        since = min(
            (day - OVERLAP if day else periods.today() - FIRST_SEARCH for day in newest),
            default=date.min,
        )
        hosts.setdefault(httpx.URL(route.url).netloc, []).append((route, since))

    def visit(wanted: list[tuple[Route, date]]) -> dict[str, list[Download] | FeedinError]:
        results: dict[str, list[Download] | FeedinError] = {}
        with closing(Client()) as client:
            for route, since in wanted:
                try:
                    results[route.name] = list(downloads(client, route, workspace, seen, since))
                except FeedinError as error:
                    results[route.name] = error
        return results

    with ThreadPoolExecutor(max(len(hosts), 1)) as pool:
        return {
            name: result
            for found in pool.map(visit, hosts.values())
            for name, result in found.items()
        }


def _newest(workspace: Workspace, catalogue: Catalogue, name: str) -> date | None:
    known = known_values(Ledger.read(workspace), catalogue, name)
    return max((row["period"] for row in known), default=None)


def _ingest(
    workspace: Workspace, catalogue: Catalogue, route: Route, name: str, files: list[Download]
) -> Iterator[intake.Receipt]:
    series = catalogue[name]
    after = {"after": _newest(workspace, catalogue, name)} if route.extends_only else {}
    options = parse_record(ReadOptions, route.series[name] | after, f"route {route.name}")
    for download in files:
        reading = read_series(
            download.content, "the answer", series, catalogue, options, named=True
        )
        offer = intake.Offer(
            series, download.content, download.origin, periods.today(), options, reading
        )
        ledger = Ledger.read(workspace)
        receipt = intake.judge(ledger, catalogue, offer)
        if repeat := _already_held(ledger, receipt):
            yield repeat
        else:
            intake.commit(ledger, receipt)
            yield receipt


def _already_held(ledger: Ledger, receipt: intake.Receipt) -> intake.Receipt | None:
    """A daily download that brings nothing is not recorded, unless it confirms a step's value."""
    new, points = receipt.delivery, receipt.offer.reading.points
    earlier = [d for d in ledger.deliveries if d.series == new.series]
    for old in reversed(earlier):
        same = old.snapshot == new.snapshot and old.options == new.options
        state = ledger.state(old)
        if (state == "withdrawn" and same) or (
            state == "quarantined" and old.verdict_key == new.verdict_key
        ):
            return intake.Receipt(receipt.offer, old, state, 0, ())
    has_vintages = any(point.known_on for point in points)
    brings_news = (
        new.failed or receipt.new or receipt.revised or (new.frequency == "step" and points)
    )
    if has_vintages:
        brings_news = not any(old.snapshot == new.snapshot for old in earlier)
    return None if brings_news else intake.Receipt(receipt.offer, earlier[-1], "unchanged", 0, ())
