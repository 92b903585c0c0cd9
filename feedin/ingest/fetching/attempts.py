"""What came of asking each route for each series, and which of it the user must hear of."""

from dataclasses import dataclass, field

from feedin.catalogue import Catalogue, Route
from feedin.errors import FeedinError
from feedin.ingest.fetching.routes import api_key
from feedin.ingest.fetching.web import RefusedError, UnreachableError
from feedin.ingest.intake import Collected, Receipt

NO_NETWORK = (
    "No publisher could be reached. Check the connection; or download the files elsewhere and "
    "run `feedin ingest`; or try `feedin demo`, which needs no network."
)


@dataclass
class Attempt:
    route: Route
    series: str
    receipts: list[Receipt] = field(default_factory=list)
    error: FeedinError | None = None
    # The route answered, so the error is this series' alone.
    unreadable: bool = False

    @property
    def succeeded(self) -> bool:
        states = {receipt.state for receipt in self.receipts}
        return bool(states) and "quarantined" not in states and not self.error

    @property
    def cause(self) -> str:
        return str(self.error).replace(api_key(), "[key]") if api_key() else str(self.error)


def summed_up(attempts: list[Attempt], catalogue: Catalogue) -> Collected:
    collected = Collected([receipt for attempt in attempts for receipt in attempt.receipts])
    served = {a.series: a.route for a in attempts if a.route.second_to and a.succeeded}
    for attempt in attempts:
        route, name = attempt.route, attempt.series
        if note := _no_failure(attempt, served.get(name), catalogue):
            collected.notes.append(f"{name}: {note}")
        elif attempt.error:
            source = f"{route.name} ({name})" if attempt.unreadable else route.name
            collected.failures[source] = (
                f"{attempt.cause} The last good data stay. The source: {route.url}"
            )
            collected.series_of.setdefault(source, set()).add(name)
    if collected.failures and all(isinstance(a.error, UnreachableError) for a in attempts):
        return Collected(failures={"network": f"{NO_NETWORK} First cause: {attempts[0].cause}"})
    return collected


def _no_failure(attempt: Attempt, second: Route | None, catalogue: Catalogue) -> str:
    """What to say of an attempt that fell short in a way that needs nobody."""
    route, cause = attempt.route, attempt.cause.partition("\n")[0].rstrip(".")
    served = f" {second.name} was used instead, to fill gaps." if second else ""
    if not attempt.error:
        return (
            "" if attempt.receipts else f"{route.name} has no figures, so nothing is new.{served}"
        )
    if second:
        return f"{route.name} failed ({cause}).{served}"
    if route.only_within and isinstance(attempt.error, RefusedError):
        stand_in = catalogue[attempt.series].stand_in
        return f"its publisher answers only inside {route.only_within} ({cause})." + (
            f" {stand_in} stands in for the months that it lacks." if stand_in else ""
        )
    if route.optional:
        return (
            f"not fetched ({cause}). For the results that need it, find the file and run "
            f"`feedin ingest {attempt.series} FILE`."
        )
    return ""
