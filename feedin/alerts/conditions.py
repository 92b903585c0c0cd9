"""The states of a workspace that call for a person."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, takewhile

from feedin import periods
from feedin.alerts import published
from feedin.catalogue import Catalogue
from feedin.decisions import archive
from feedin.decisions.differences import differences
from feedin.errors import FeedinError
from feedin.estimates.rates import methods_of, rates_of
from feedin.estimates.result_tables import GATHERED, newest_periods
from feedin.estimates.series_status import series_status
from feedin.ingest.quality import listed
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate, cases_of
from feedin.periods import Period, Quarter
from feedin.store.alert import Alert
from feedin.store.ledger import Ledger
from feedin.store.settings import Settings
from feedin.store.workspace import WorkspaceFolder


def failed_run(cause: str) -> Alert:
    """A failure that lasts is raised again each month, so that a later one is not taken for it."""
    return Alert(
        kind="failed run",
        key=f"{periods.today():%Y-%m} {cause}",
        title="a run failed",
        happened=cause,
        action="Mend the cause and run `feedin refresh`. `feedin ui` has the run's log.",
    )


def current_alerts(workspace: WorkspaceFolder) -> Iterator[Alert]:
    snapshot, ledger = load_snapshot(workspace, periods.today()), Ledger.read(workspace)
    yield from _data_alerts(snapshot, ledger)
    threshold = Settings.load(workspace.home).alerts.tariff_move
    for table in GATHERED.values():
        # History is not news: only the periods under way or to come, and the newest.
        present, newest = (
            periods.Window(first=Quarter.of(snapshot.as_of)),
            newest_periods(snapshot, table),
        )
        for period in [*islice(newest, 1), *takewhile(present.__contains__, newest)]:
            cases = cases_of(_computable_rates(snapshot, period))
            for methodology in installed():
                yield from methodology.alerts(snapshot, period, cases)
            # A publication that cannot be read has its own alert, below.
            with suppress(FeedinError):
                yield from _move_alerts(snapshot, ledger, period, threshold)
    yield from published.data_alerts(snapshot, ledger)
    yield from published.code_alerts(ledger)


def _data_alerts(snapshot: InputSnapshot, ledger: Ledger) -> Iterator[Alert]:
    for d in ledger.in_state("quarantined"):
        yield Alert(
            kind="quarantine",
            key=str(d.number),
            title=f"a file of {d.series} is in quarantine",
            happened="\n".join(
                [f"{d.origin} failed validation and feeds nothing.", *listed(d, "failure", 3)]
            ),
            action=(
                f'Ingest a corrected file, and run `feedin withdraw {d.number} --reason "..."`. '
                f'If this one is right, run `feedin accept {d.number} --reason "..."`.'
            ),
        )
    for row in series_status(snapshot, ledger):
        if row["state"] == "stale":
            yield Alert(
                kind="stale series",
                key=f"{row['series']} {row['last']}",
                title=f"{row['series']} is stale",
                happened=f"The newest value of {row['series']} is {row['age_days']} days old.",
                action=_freshen(snapshot.catalogue, row["series"]),
            )


def _freshen(catalogue: Catalogue, name: str) -> str:
    routes = [route for route in catalogue.routes.values() if name in route.series]
    if not routes or not all(route.only_within for route in routes):
        return f"Run `feedin fetch {name}`, or ingest a newer file."
    stand_in = catalogue[name].stand_in
    return f"Run `feedin fetch {name}` inside {routes[0].only_within}, or ingest a newer file." + (
        f" Until then {stand_in} stands in." if stand_in else ""
    )


def _computable_rates(snapshot: InputSnapshot, period: Period) -> list[Rate]:
    """A method that cannot be computed is the refresh's to report, and hides no other."""
    found = []
    for method in methods_of(snapshot, period):
        with suppress(FeedinError):
            rates = rates_of(snapshot, period, method)
            for case in cases_of(rates):
                case.sheet.results()
            found += rates
    return found


def _move_alerts(
    snapshot: InputSnapshot, ledger: Ledger, period: Period, threshold: float
) -> Iterator[Alert]:
    def standing(when: Period) -> list[Rate]:
        sealed = archive.standing(ledger, when)
        return sealed.rates if sealed else _computable_rates(snapshot, when)

    previous = period - 1 if isinstance(period, int) else period.shifted(-1)
    moved = [
        f"{d.after.label}: {d.before.payable} to {d.after.payable}"
        for d in differences(standing(previous), standing(period))
        if abs(d.change) > threshold * float(d.before.payable)
    ]
    if moved:
        yield Alert(
            kind="tariff move",
            key=f"{period} {moved}",
            title=f"a tariff moves by more than {threshold * 100:g}% in {period}",
            happened="\n".join(moved[:12] + [f"and {len(moved) - 12} more"] * (len(moved) > 12)),
            action=f"Run `feedin diff {previous} {period}` to see why, before publishing.",
        )
