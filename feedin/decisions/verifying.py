"""Checks publications. Three questions are asked in turn, and answered apart.

Intact: does every file that it rests on still have its hash?
Reproduced: does its sealed calculation give its rates?
Agrees today: do today's readers and formulas give them too? One that does not still stands.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from feedin.catalogue import Catalogue, Series
from feedin.decisions import archive
from feedin.decisions.sealed import SealedPublication, disagreement, match_rates
from feedin.errors import FeedinError
from feedin.estimates.rates import rates_of
from feedin.ingest.reader import read_series
from feedin.ingest.reading import Point
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import parse_period
from feedin.records import Row
from feedin.store import observations, publications
from feedin.store.ledger import Delivery, Ledger, PublicationEntry, ReadOptions
from feedin.store.publications import Publication, unrecorded_paths
from feedin.store.vintages import readings_from_points

# The columns of a verdict that a terminal shows.
COLUMNS = ("period", "revision", "rates", "intact", "reproduced", "agrees_today", "fingerprint")


@dataclass
class Verdict:
    """The outcome of verifying one publication. A question that was not reached has None."""

    period: str
    revision: int | None
    fingerprint: str | None = None
    # "standing", "superseded" or "withdrawn". A bundle cannot show it.
    state: str | None = None
    # How many rates it has.
    rates: int = 0
    intact: bool = False
    reproduced: bool | None = None
    agrees_today: bool | None = None
    # The largest change that today's code makes to a payable rate.
    difference: float | None = None
    # Why it is not intact, or not reproduced.
    problems: list[str] = field(default_factory=list)
    # Where today's code disagrees.
    notices: list[str] = field(default_factory=list)

    def row(self) -> Row:
        """Return its row of `feedin verify`. It is verified if intact and reproduced."""
        return asdict(self) | {
            "verified": self.intact and bool(self.reproduced),
            "problems": "\n".join(self.problems),
            "notices": "\n".join(self.notices),
        }


class Verifier:
    """Verifies publications from one store of files, reading each file once."""

    def __init__(self, read_file_snapshot: archive.ReadFileSnapshot, catalogue: Catalogue) -> None:
        self._read_file_snapshot = read_file_snapshot
        self._catalogue = catalogue
        self._damage = cache(self._find_damage)
        self._points: dict[tuple[str, str, ReadOptions], Sequence[Point]] = {}

    def fill_in(
        self, verdict: Verdict, publication: Publication, read_seal: Callable[[], bytes], path: Path
    ) -> None:
        """Answer the three questions in `verdict`. Any problem already in it fails the first.

        `path` is the publication's file, which the messages name.
        """
        verdict.rates = len(publication.rates)
        verdict.problems += self._damaged_files(publication)
        verdict.intact = not verdict.problems
        if not verdict.intact:
            return

        try:
            faults = SealedPublication(publication, read_seal()).faults
        except FeedinError as error:
            faults = [str(error)]
        verdict.problems = [f"{path}: {fault}" for fault in faults]
        verdict.reproduced = not faults
        if not verdict.reproduced:
            return

        today = compare_with_todays_code(publication, partial(self._reread_inputs, publication))
        verdict.notices = today.notices
        verdict.difference = today.largest_change
        verdict.agrees_today = not today.notices

    def _damaged_files(self, publication: Publication) -> Iterator[str]:
        names = archive.source_names(publication)
        if publication.seal:
            names[publication.seal] = "The sealed calculation"
        for digest, name in names.items():
            if damage := self._damage(digest):
                yield f"{name}: {damage}"

    def _find_damage(self, digest: str) -> str | None:
        try:
            self._read_file_snapshot(digest)
        except FeedinError as error:
            return str(error)
        return None

    def _reread_inputs(self, publication: Publication) -> InputSnapshot:
        """Return the publication's inputs, with each series file read by today's reader."""
        catalogue_files = archive.frozen_files(publication, self._read_file_snapshot, "sources")
        published_catalogue = Catalogue(catalogue_files)
        readings = readings_from_points(
            (delivery, self._reread(delivery, published_catalogue))
            for delivery in publication.deliveries
        )
        return archive.snapshot_with_readings(publication, self._read_file_snapshot, readings)

    def _reread(self, delivery: Delivery, published_catalogue: Catalogue) -> Sequence[Point]:
        key = (delivery.series, delivery.snapshot, delivery.options)
        if key not in self._points:
            series = self._catalogue.get(delivery.series)
            if series is None:
                series = _without_patterns(published_catalogue[delivery.series])
            content = self._read_file_snapshot(delivery.snapshot)
            reading = read_series(
                content, delivery.origin, series, self._catalogue, delivery.options
            )
            self._points[key] = reading.points
        return self._points[key]


def _without_patterns(series: Series) -> Series:
    """Its label patterns may be a stranger's, and a pattern can be made to run for ever."""
    safe = ("name", "publisher", "title", "unit", "frequency", "plausible", "jump", "revision")
    return Series(**{name: getattr(series, name) for name in safe})


class CodeComparison(NamedTuple):
    """How today's code differs from a publication, on the publication's own inputs."""

    # A line for each rate that differs. An alert's key holds them, so their words must stay.
    notices: list[str]
    # To a payable rate, with its sign. None if today's code cannot compute the rates.
    largest_change: float | None


def compare_with_todays_code(
    publication: Publication, load_inputs: Callable[[], InputSnapshot]
) -> CodeComparison:
    """Run today's methods on a publication's inputs. A failure to load those is a notice too."""
    notices = []
    changes = [0.0]
    try:
        rates = rates_of(load_inputs(), parse_period(publication.period))
        for label, published, computed in match_rates(publication.rates, rates):
            if published is None:
                # A method that came later was no part of the decision.
                continue
            if computed is None:
                notices.append(
                    f"{label}: published {published.rate}; today's code has no such rate."
                )
            elif figures := disagreement(published, computed):
                change = float(computed.payable - published.rate)
                changes.append(change)
                if change:
                    size = f"{change:+.2f}"
                else:
                    size = f"{computed.unrounded - published.formula_rate:+.2g}"
                notices.append(
                    f"{label}: published {figures.published}; today's code gives "
                    f"{figures.computed} ({size} {published.unit})."
                )
    except (FeedinError, RecursionError) as error:
        return CodeComparison([f"Today's code cannot compute it: {error}"], None)
    return CodeComparison(notices, max(changes, key=abs))


def verify(ledger: Ledger, entries: Sequence[PublicationEntry]) -> Iterator[Verdict]:
    """Yield a verdict for each of these publications of a workspace."""
    workspace = ledger.workspace
    verifier = Verifier(workspace.read_file_snapshot, Catalogue.load(workspace.home))
    for entry in entries:
        verdict = Verdict(
            period=entry.period,
            revision=entry.revision,
            fingerprint=publications.fingerprint(entry.digest),
            state=publications.state_of(ledger, entry),
        )
        try:
            publication = publications.load(workspace, entry)
        except FeedinError as error:
            verdict.problems.append(str(error))
        else:
            verifier.fill_in(
                verdict,
                publication,
                read_seal=partial(archive.read_seal, workspace, entry),
                path=publications.path_of(workspace, entry.period, entry.revision),
            )
        yield verdict


def unrecorded_verdicts(ledger: Ledger) -> Iterator[Verdict]:
    """Yield a failed verdict for each publication file that has no ledger entry.

    Either its publish was interrupted, or the ledger has lost its end.
    """
    remedy = "Restore ledger/ from a backup; or, if its publish was cut short, redo it."
    for path in unrecorded_paths(ledger):
        yield Verdict(path.stem, None, problems=[f"{path} is not in the ledger. {remedy}"])


def damaged_deliveries(ledger: Ledger) -> Iterator[str]:
    """Yield a message for each damaged file of a live delivery, whether published on or not."""
    workspace = ledger.workspace
    origins = {delivery.snapshot: delivery.origin for delivery in ledger.live()}
    for digest, origin in origins.items():
        if not workspace.has_file_snapshot(digest):
            yield (
                f"{origin}: {workspace.file_snapshot_path(digest)} is missing or altered. "
                "Restore it from a backup, or ingest the original again."
            )
    for delivery in ledger.live():
        try:
            observations.checked_paths(ledger, [delivery])
        except FeedinError as error:
            yield str(error)
