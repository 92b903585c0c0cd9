"""Seals a period's rates, and withdraws a publication that was made in error."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from feedin import periods
from feedin.decisions.seal import seal_of
from feedin.decisions.sealed import Sealed
from feedin.errors import FeedinError, MissingDataError, unknown
from feedin.estimates.effective_dates import dated
from feedin.estimates.rates import rate_row, rates_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import IndexMean, Output
from feedin.store import publications, settings_history
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, Ledger, Published, Retraction, user_name
from feedin.store.publications import FrozenFile, FrozenRate, Publication
from feedin.store.workspace import WorkspaceFolder
from feedin.version import VERSION


@dataclass(frozen=True)
class Request:
    period: periods.Period
    as_of: date
    effective_from: date | None = None
    inputs_to: date | None = None
    base: Mapping[str, float] = field(default_factory=dict)
    accept_estimates: bool = False
    implausible_because: str | None = None
    reason: str | None = None


class Draft:
    """What a request would publish. It writes nothing."""

    def __init__(self, workspace: WorkspaceFolder, request: Request) -> None:
        self.request, self.ledger, period = request, Ledger.read(workspace), request.period
        self.period = period
        self.day = request.effective_from or periods.first_day(period)
        self.effective_from = None if self.day == periods.first_day(period) else self.day
        self.snapshot = load_snapshot(workspace, request.as_of)
        if self.effective_from or request.inputs_to:
            self.snapshot = dated(self.snapshot, period, self.day, request.inputs_to)
        self.rates = rates_of(self.snapshot, period)
        if not self.rates:
            raise FeedinError(f"No method is in force in {period}.")
        self.figures: dict[str, Output] = {}
        for methodology in installed():
            with suppress(MissingDataError):
                self.figures |= methodology.figures(self.snapshot, period)
        self.cases = [*cases_of(self.rates), *(figure.case for figure in self.figures.values())]
        self.base = dict(self._base_levels())

    @property
    def last_month(self) -> date:
        period = self.request.period
        if isinstance(period, int):
            return self.snapshot.input_year(period)[-1]
        return installed().headline.input_months(self.snapshot, period)[-1]

    def _base_levels(self) -> Iterator[tuple[str, float]]:
        """Those of the last input month, unless others are given. Each is on its newest base."""
        names = [name for owner in installed() for name in owner.base_series]
        for name in self.request.base.keys() - set(names):
            raise unknown("base series", name, names)
        for name in names:
            level = self.snapshot.monthly.get(name, {}).get(self.last_month)
            stated = self.request.base.get(name, level)
            if level and stated is not None and not level / 1.25 <= stated <= level * 1.25:
                raise FeedinError(
                    f"--base {name}={stated:g} is far from the {level:.6g} of "
                    f"{self.last_month:%Y-%m}. Check it, and give it on the series' newest base."
                )
            if stated:
                yield [name, *self.snapshot.vintages.link_factors(name)][-1], stated

    @cached_property
    def refusals(self) -> list[str]:
        request, period, found = self.request, self.request.period, []
        if self.snapshot.sample:
            found.append("Sample data cannot be published. Ingest real series elsewhere.")
        earlier = [e for e in self.ledger.publications if e.period == str(period)]
        same = [entry for entry in earlier if entry.effective_from == self.effective_from]
        if same and not (request.reason or "").strip():
            found.append(
                f"{period} is published as revision {same[-1].revision}, which never changes. "
                f"See `feedin diff {same[-1].name}`; to correct it, give a --reason."
            )
        days = [e.effective_from for e in self.ledger.standing_publications if e in earlier]
        if any(days) and not request.effective_from:
            found.append(
                f"{period} has a publication from {days[-1]}. Say which day this one begins on, "
                "with --effective-from."
            )
        doubts = self.snapshot.ranges.doubts(leaf for case in self.cases for leaf in case.leaves())
        if doubts and not (request.implausible_because or "").strip():
            remedy = 'Correct it, or add --accept-implausible "REASON", which is recorded.'
            found.append("\n".join([*doubts, remedy]))
        stand_ins = sorted({name for case in self.cases for name in case.stand_ins})
        assumed = sorted({name for case in self.cases for name in case.assumed})
        provisional = sorted({name for case in self.cases for name in case.provisional})
        if (stand_ins or assumed or provisional) and not request.accept_estimates:
            found.append(
                f"These rates are estimates.\n  Stand-ins: {', '.join(stand_ins) or 'none'}\n"
                f"  Assumed parameters: {', '.join(assumed) or 'none'}\n"
                f"  Provisional figures: {', '.join(provisional) or 'none'}\n"
                "Supply the real ones, or add --accept-estimates, which is recorded."
            )
        return found


def publish(workspace: WorkspaceFolder, request: Request) -> Published:
    with workspace.writing():
        draft = Draft(workspace, request)
        if draft.refusals:
            raise FeedinError("\n".join(draft.refusals))
        snapshot, period = draft.snapshot, request.period
        seal, deliveries = seal_of(draft.rates, snapshot, draft.figures), _deliveries_behind(draft)
        publication = Publication(
            period=str(period),
            revision=sum(entry.period == str(period) for entry in draft.ledger.publications) + 1,
            reason=request.reason,
            published_at=periods.now(),
            by=user_name(),
            version=VERSION,
            as_of=request.as_of,
            accepted_estimates=request.accept_estimates,
            rates=[_frozen(snapshot, rate) for rate in draft.rates],
            files=[
                FrozenFile(
                    name=f.name, own=f.own, snapshot=workspace.keep_file_snapshot(f.text.encode())
                )
                for f in (*snapshot.catalogue.files, *snapshot.parameters.files)
            ],
            deliveries=deliveries,
            seal=sha256(seal),
            effective_from=draft.effective_from,
            inputs_to=snapshot.cut_off(period),
            base=draft.base,
            figures={name: figure.number for name, figure in draft.figures.items()},
            implausible_because=request.implausible_because,
        )
        # What cannot be verified now could never be defended later.
        for digest in {delivery.snapshot for delivery in deliveries}:
            workspace.read_file_snapshot(digest)
        for fault in Sealed(publication, seal).faults:
            raise FeedinError(f"{period} was not published, because it does not verify: {fault}")
        workspace.keep_file_snapshot(seal)
        ledger = settings_history.record(draft.ledger)
        return publications.append(ledger, publication).publications[-1]


def withdraw(
    workspace: WorkspaceFolder, name: str, reason: str
) -> tuple[Published, Published | None]:
    """It stays in the record. Also gives the revision that then stands, if any does."""
    if not reason.strip():
        raise FeedinError("Give a --reason: it is kept with the decision.")
    with workspace.writing():
        ledger = Ledger.read(workspace)
        entry = publications.entry_named(ledger, name)
        if entry.number in ledger.retractions:
            raise FeedinError(f"{entry.name} is already withdrawn.")
        ledger = ledger.append(
            Retraction(
                number=ledger.next_number,
                recorded_at=periods.now(),
                publication=entry.number,
                reason=reason,
                by=user_name(),
            )
        )
    return entry, ledger.current_publications.get(entry.period)


def _frozen(snapshot: InputSnapshot, rate: Rate) -> FrozenRate:
    row = rate_row(snapshot, rate)
    return FrozenRate(**{name: row[name] for name in FrozenRate.model_fields})


def _deliveries_behind(draft: Draft) -> list[Delivery]:
    snapshot = draft.snapshot
    used = {
        n
        for c in draft.cases
        for m in c.leaves()
        if isinstance(m, IndexMean)
        for n in (m.series, m.wanted)
    }
    used |= draft.base.keys()
    used |= {base.name for name in used for base in snapshot.catalogue.chains.get(name, ())}
    known = snapshot.vintages.rows(
        "SELECT DISTINCT delivery FROM readings, asked WHERE known_on <= as_of"
    )
    numbers = {row["delivery"] for row in known}
    return [d for d in snapshot.deliveries if d.series in used and d.number in numbers]
