"""What came of asking each route for each series, and which of it the user must hear of."""

from dataclasses import dataclass, field

from feedin.catalogue import Catalogue, Route
from feedin.errors import FeedinError
from feedin.ingest.fetching.routes import fred_api_key
from feedin.ingest.fetching.web import RefusedError, UnreachableError
from feedin.ingest.intake import IntakeResults, Receipt

NO_NETWORK = (
    "No publisher could be reached. Check the connection; or download the files elsewhere and "
    "run `feedin ingest`; or try `feedin demo`, which needs no network."
)


@dataclass
class FetchAttempt:
    """What came of asking one route for one series. It can have both receipts and an error."""

    route: Route
    series: str
    receipts: list[Receipt] = field(default_factory=list)
    error: FeedinError | None = None
    # The route answered but could not be read, so the error is this series' alone.
    unreadable: bool = False

    @property
    def succeeded(self) -> bool:
        """Whether figures came, with no error and nothing quarantined."""
        if self.error or not self.receipts:
            return False
        return all(receipt.state != "quarantined" for receipt in self.receipts)

    @property
    def cause(self) -> str:
        """The error's message, with any API key hidden."""
        key = fred_api_key()
        return str(self.error).replace(key, "[key]") if key else str(self.error)


def summarise(attempts: list[FetchAttempt], catalogue: Catalogue) -> IntakeResults:
    """Gather the receipts, and word each attempt that fell short as a note or as a failure."""
    results = IntakeResults([receipt for attempt in attempts for receipt in attempt.receipts])
    second_routes_used = {
        attempt.series: attempt.route
        for attempt in attempts
        if attempt.route.second_to and attempt.succeeded
    }
    for attempt in attempts:
        route, series = attempt.route, attempt.series
        if note := _note_if_harmless(attempt, second_routes_used.get(series), catalogue):
            results.notes.append(f"{series}: {note}")
        elif attempt.error:
            label = f"{route.name} ({series})" if attempt.unreadable else route.name
            results.failures[label] = (
                f"{attempt.cause} The last good data stay. The source: {route.url}"
            )
            results.series_of.setdefault(label, set()).add(series)
    is_offline = all(isinstance(attempt.error, UnreachableError) for attempt in attempts)
    if results.failures and is_offline:
        return IntakeResults(failures={"network": f"{NO_NETWORK} First cause: {attempts[0].cause}"})
    return results


def _note_if_harmless(
    attempt: FetchAttempt, second_route: Route | None, catalogue: Catalogue
) -> str | None:
    """Word a shortfall that nobody need act on. None for a success, and for a real failure."""
    route = attempt.route
    used_instead = f" {second_route.name} was used instead, to fill gaps." if second_route else ""
    if not attempt.error:
        if attempt.receipts:
            return None
        return f"{route.name} has no figures, so nothing is new.{used_instead}"
    first_line, _, _ = attempt.cause.partition("\n")
    cause = first_line.rstrip(".")
    if second_route:
        return f"{route.name} failed ({cause}).{used_instead}"
    if route.only_within and isinstance(attempt.error, RefusedError):
        note = f"its publisher answers only inside {route.only_within} ({cause})."
        if stand_in := catalogue[attempt.series].stand_in:
            note += f" {stand_in} stands in for the months that it lacks."
        return note
    if route.optional:
        return (
            f"not fetched ({cause}). For the results that need it, find the file and run "
            f"`feedin ingest {attempt.series} FILE`."
        )
    return None
