"""Three questions, apart: is a publication intact, is it reproduced, does today's code agree?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from feedin.catalogue import Catalogue, Series
from feedin.decisions import archive
from feedin.decisions.sealed import Sealed, disagreement, matched
from feedin.errors import FeedinError
from feedin.estimates.rates import rates_of
from feedin.ingest.reader import read_series
from feedin.ingest.reading import Point
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import parse_period
from feedin.records import Row
from feedin.store import observations, publications
from feedin.store.ledger import Delivery, Ledger, Published, ReadOptions
from feedin.store.publications import Publication, unrecorded_paths
from feedin.store.vintages import given_readings

COLUMNS = ("period", "revision", "rates", "intact", "reproduced", "agrees_today", "fingerprint")


@dataclass
class Verdict:
    """An answer is None where an earlier one kept it from being asked."""

    period: str
    revision: int | None
    fingerprint: str | None = None
    state: str | None = None
    rates: int = 0
    intact: bool = False
    reproduced: bool | None = None
    agrees_today: bool | None = None
    # The largest change that today's code makes to a payable rate.
    difference: float | None = None
    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def row(self) -> Row:
        texts = {name: "\n".join(getattr(self, name)) for name in ("problems", "notices")}
        return vars(self) | {"verified": self.intact and bool(self.reproduced)} | texts


class Verifier:
    """`read_file_snapshot` gives a stored file by its hash, or says what is wrong with it."""

    def __init__(self, read_file_snapshot: archive.ReadFileSnapshot, catalogue: Catalogue) -> None:
        self._read_file_snapshot, self._catalogue = read_file_snapshot, catalogue
        self._read: dict[tuple[str, str, ReadOptions], Sequence[Point]] = {}
        self.damage = cache(self._damage)

    def judge(
        self, verdict: Verdict, publication: Publication, seal: Callable[[], bytes], place: str
    ) -> Verdict:
        verdict.rates = len(publication.rates)
        named = {d.snapshot: d.origin for d in publication.deliveries}
        named |= {file.snapshot: file.name for file in publication.files}
        named |= {publication.seal: "The sealed calculation"} if publication.seal else {}
        verdict.problems += [f"{n}: {self.damage(d)}" for d, n in named.items() if self.damage(d)]
        verdict.intact = not verdict.problems
        if verdict.intact:
            try:
                faults = Sealed(publication, seal()).faults
            except FeedinError as error:
                faults = [str(error)]
            verdict.reproduced, verdict.problems = not faults, [f"{place}: {f}" for f in faults]
        if verdict.reproduced:
            verdict.notices, verdict.difference = differences_today(
                publication, partial(self._todays_snapshot, publication)
            )
            verdict.agrees_today = not verdict.notices
        return verdict

    def _damage(self, digest: str) -> str:
        try:
            self._read_file_snapshot(digest)
        except FeedinError as error:
            return str(error)
        return ""

    def _todays_snapshot(self, publication: Publication) -> InputSnapshot:
        then = Catalogue(archive.frozen_files(publication, self._read_file_snapshot, "sources"))
        read = ((d, self._points(d, then)) for d in publication.deliveries)
        return archive.snapshot_on(publication, self._read_file_snapshot, given_readings(read))

    def _points(self, delivery: Delivery, then: Catalogue) -> Sequence[Point]:
        key = (delivery.series, delivery.snapshot, delivery.options)
        if key not in self._read:
            series = self._catalogue.get(delivery.series) or _unlabelled(then[delivery.series])
            content = self._read_file_snapshot(delivery.snapshot)
            reading = read_series(content, delivery.origin, series, self._catalogue, key[2])
            self._read[key] = reading.points
        return self._read[key]


def _unlabelled(series: Series) -> Series:
    """Its patterns may be a stranger's, and a pattern can be made to run for ever."""
    kept = ("name", "publisher", "title", "unit", "frequency", "plausible", "jump", "revision")
    return Series(**{name: getattr(series, name) for name in kept})


def differences_today(
    publication: Publication, snapshot: Callable[[], InputSnapshot]
) -> tuple[list[str], float | None]:
    """Where today's code departs from the published rates, and its largest change."""
    lines, changes = [], [0.0]
    try:
        rates = rates_of(snapshot(), parse_period(publication.period))
        for label, frozen, rate in matched(publication.rates, rates):
            # A method that came later was no part of the decision.
            if frozen and not rate:
                lines.append(f"{label}: published {frozen.rate}; today's code has no such rate.")
            elif frozen and rate and (figures := disagreement(frozen, rate)):
                changes.append(float(rate.payable - frozen.rate))
                size = changes[-1] or rate.unrounded - frozen.formula_rate
                lines.append(
                    f"{label}: published {figures[0]}; today's code gives {figures[1]} "
                    f"({size:{'+.2f' if changes[-1] else '+.2g'}} {frozen.unit})."
                )
    except (FeedinError, RecursionError) as error:
        return [f"Today's code cannot compute it: {error}"], None
    return lines, max(changes, key=abs)


def verify(ledger: Ledger, entries: Sequence[Published]) -> Iterator[Verdict]:
    workspace = ledger.workspace
    verifier = Verifier(workspace.read_file_snapshot, Catalogue.load(workspace.home))
    for entry in entries:
        verdict = Verdict(
            entry.period,
            entry.revision,
            publications.fingerprint(entry.digest),
            publications.state_of(ledger, entry),
        )
        path = publications.path_of(workspace, entry.period, entry.revision)
        try:
            publication = publications.load(workspace, entry)
        except FeedinError as error:
            verdict.problems.append(str(error))
        else:
            verifier.judge(
                verdict, publication, partial(archive.seal_content, workspace, entry), str(path)
            )
        yield verdict


def unrecorded(ledger: Ledger) -> Iterator[Verdict]:
    """A file with no entry is from an interrupted publish, or else the ledger has been cut."""
    remedy = "Restore ledger/ from a backup; or, if its publish was cut short, redo it."
    for path in unrecorded_paths(ledger):
        yield Verdict(path.stem, None, problems=[f"{path} is not in the ledger. {remedy}"])


def damaged_deliveries(ledger: Ledger) -> Iterator[str]:
    """Whether or not anything published rests on them."""
    workspace = ledger.workspace
    for d in {delivery.snapshot: delivery for delivery in ledger.live()}.values():
        if not workspace.has_file_snapshot(d.snapshot):
            yield (
                f"{d.origin}: {workspace.snapshot(d.snapshot)} is missing or altered. Restore it "
                "from a backup, or ingest the original again."
            )
    for delivery in ledger.live():
        try:
            observations.checked_paths(ledger, [delivery])
        except FeedinError as error:
            yield str(error)
