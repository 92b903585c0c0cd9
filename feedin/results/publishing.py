"""Freezes a period's rates, and recomputes frozen ones from nothing but the stored bytes."""

import math
from collections.abc import Iterator
from datetime import date

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.ingest.decisions import user_name
from feedin.ingest.reader import read_series
from feedin.model.case import IndexMean
from feedin.results.basis import Basis
from feedin.results.parameters import Parameters
from feedin.results.rates import rate_row, rates_of
from feedin.results.schedules import Rate, cases_of
from feedin.store import observations, publications
from feedin.store.database import Row
from feedin.store.ledger import Delivery, Ledger
from feedin.store.publications import FrozenFile, FrozenRate, Publication
from feedin.store.vintages import Vintages
from feedin.store.workspace import Workspace
from feedin.text_files import SettingsFile
from feedin.version import VERSION


def publish(
    workspace: Workspace,
    period: periods.Period,
    as_of: date,
    *,
    accept_estimates: bool,
    reason: str | None,
) -> Publication:
    if workspace.sample:
        raise FeedinError("Sample data cannot be published. Ingest real series elsewhere.")
    with workspace.writing():
        ledger, basis = Ledger.read(workspace), Basis.load(workspace, as_of)
        earlier = ledger.current_publications.get(str(period))
        if earlier and not (reason or "").strip():
            raise FeedinError(
                f"{period} is published as revision {earlier.revision}, which never changes. "
                f"See `feedin diff {period}`; to correct it, give a --reason."
            )
        rates = rates_of(basis, period)
        if not rates:
            raise FeedinError(f"No method is in force in {period}.")
        _refuse_estimates(rates, accept_estimates)
        publication = Publication(
            period=str(period),
            revision=earlier.revision + 1 if earlier else 1,
            reason=reason,
            published_at=periods.now(),
            by=user_name(),
            version=VERSION,
            as_of=as_of,
            accepted_estimates=accept_estimates,
            rates=[_frozen(basis, rate) for rate in rates],
            files=[
                FrozenFile(
                    name=f.name, own=f.own, snapshot=workspace.keep_snapshot(f.text.encode())
                )
                for f in (*basis.catalogue.files, *basis.parameters.files)
            ],
            deliveries=_deliveries_behind(basis, rates),
        )
        # What cannot be verified now could never be defended later.
        for problem in _problems(workspace, publication):
            raise FeedinError(f"{period} was not published, because it does not verify: {problem}")
        publications.append(ledger, publication)
    return publication


def _refuse_estimates(rates: list[Rate], accepted: bool) -> None:
    cases = cases_of(rates)
    stand_ins = sorted({name for case in cases for name in case.stand_ins})
    assumed = sorted({name for case in cases for name in case.assumed})
    if (stand_ins or assumed) and not accepted:
        raise FeedinError(
            f"These rates are estimates.\n  Stand-ins: {', '.join(stand_ins) or 'none'}\n"
            f"  Assumed parameters: {', '.join(assumed) or 'none'}\n"
            "Supply the real ones, or add --accept-estimates, which is recorded."
        )


def _frozen(basis: Basis, rate: Rate) -> FrozenRate:
    row = rate_row(basis, rate)
    return FrozenRate(**{name: row[name] for name in FrozenRate.model_fields})


def _deliveries_behind(basis: Basis, rates: list[Rate]) -> list[Delivery]:
    used = {
        n
        for c in cases_of(rates)
        for m in c.leaves()
        if isinstance(m, IndexMean)
        for n in (m.series, m.wanted)
    }
    used |= {base.name for name in used for base in basis.catalogue.chains.get(name, ())}
    known = basis.vintages.rows(
        "SELECT DISTINCT delivery FROM readings, asked WHERE known_on <= as_of"
    )
    numbers = {row["delivery"] for row in known}
    return [d for d in basis.deliveries if d.series in used and d.number in numbers]


def _frozen_files(
    workspace: Workspace, publication: Publication, folder: str
) -> list[SettingsFile]:
    return [
        SettingsFile(file.name, workspace.read_snapshot(file.snapshot).decode(), file.own)
        for file in publication.files
        if file.name.startswith(f"{folder}/")
    ]


def frozen_parameters(workspace: Workspace, publication: Publication) -> Parameters:
    return Parameters(_frozen_files(workspace, publication, "data"))


def frozen_basis(workspace: Workspace, publication: Publication) -> Basis:
    """The basis as it was, read again from the snapshots."""
    catalogue = Catalogue(_frozen_files(workspace, publication, "sources"))
    vintages = Vintages(catalogue, publication.as_of)
    points = {}
    for d in publication.deliveries:
        key = (d.series, d.snapshot, d.options)
        if key not in points:
            content = workspace.read_snapshot(d.snapshot)
            points[key] = read_series(
                content, d.origin, catalogue[d.series], catalogue, d.options
            ).points
        vintages.add(observations.as_table(d, points[key]))
    parameters = frozen_parameters(workspace, publication)
    return Basis(vintages, publication.deliveries, catalogue, parameters, sample=False)


def _problems(workspace: Workspace, publication: Publication) -> Iterator[str]:
    sources = [(d.snapshot, d.origin) for d in publication.deliveries]
    intact = True
    for digest, name in dict(
        [*sources, *((f.snapshot, f.name) for f in publication.files)]
    ).items():
        try:
            workspace.read_snapshot(digest)
        except FeedinError as error:
            intact = False
            yield f"{name}: {error}"
    if not intact:
        return
    basis = frozen_basis(workspace, publication)
    rates = rates_of(basis, periods.parse_period(publication.period))
    for frozen in publication.rates:
        rate = next((rate for rate in rates if frozen.has(rate.key)), None)
        again = _frozen(basis, rate) if rate else None
        if (
            not again
            or again.rate != frozen.rate
            or not math.isclose(again.formula_rate, frozen.formula_rate)
        ):
            path = publications.path_of(workspace, publication.period, publication.revision)
            yield (
                f"{path}: {rate.label if rate else frozen.component} was published as "
                f"{frozen.formula_rate} by feedin {publication.version}, and now gives "
                f"{again.formula_rate if again else 'nothing'}."
            )


def verify(workspace: Workspace) -> list[Row]:
    ledger, rows = Ledger.read(workspace), list[Row]()
    for entry in ledger.publications:
        rates = 0
        try:
            publication = publications.load(workspace, entry)
            rates, problems = len(publication.rates), list(_problems(workspace, publication))
        except FeedinError as error:
            problems = [str(error)]
        rows.append(
            {
                "period": entry.period,
                "revision": entry.revision,
                "rates": rates,
                "problems": problems,
            }
        )
    # A file with no entry is from an interrupted publish, or else the ledger has been cut.
    recorded = {publications.path_of(workspace, e.period, e.revision) for e in ledger.publications}
    for path in sorted(set((workspace.home / "publications").glob("[0-9]*.json")) - recorded):
        problem = f"{path} is not in the ledger. If its publish was interrupted, publish it again."
        rows.append({"period": path.stem, "revision": None, "rates": 0, "problems": [problem]})
    return [
        {**row, "verified": not row["problems"], "problems": "\n".join(row["problems"])}
        for row in rows
    ]
