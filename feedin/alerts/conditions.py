"""The states of a workspace that call for a person."""

from collections.abc import Iterator
from contextlib import suppress

from feedin import periods
from feedin.alerts.outbox import Alert
from feedin.errors import FeedinError
from feedin.ingest.quality import listed
from feedin.periods import Period, Quarter
from feedin.results import escalation
from feedin.results.basis import Basis
from feedin.results.differences import changed_inputs, differences
from feedin.results.products import computed_periods
from feedin.results.publishing import frozen_basis
from feedin.results.rates import methods_of, rates_of
from feedin.results.schedules import Rate, cases_of
from feedin.results.status import series_status
from feedin.store import publications
from feedin.store.ledger import Ledger
from feedin.store.settings import Settings
from feedin.store.workspace import Workspace


def failed_run(cause: str) -> Alert:
    """A failure that lasts is raised again each month, so that a later one is not taken for it."""
    return Alert(
        kind="failed run",
        key=f"{periods.today():%Y-%m} {cause}",
        title="a run failed",
        happened=cause,
        action="Mend the cause and run `feedin refresh`. `feedin ui` has the run's log.",
    )


def current_alerts(workspace: Workspace) -> Iterator[Alert]:
    basis, ledger = Basis.load(workspace, periods.today()), Ledger.read(workspace)
    yield from _data_alerts(basis, ledger)
    threshold = Settings.load(workspace.home).alerts.tariff_move
    for table in ("tariffs_quarterly", "tariffs_annual"):
        computed = computed_periods(basis, table)
        # History is not news: only the periods under way or to come, and the newest.
        present = periods.Window(first=Quarter.of(basis.as_of))
        for period in (p for p in computed if p in present or p == computed[-1]):
            yield from _tariff_alerts(basis, period)
            # A publication that cannot be read has its own alert, below.
            with suppress(FeedinError):
                yield from _move_alerts(basis, ledger, period, threshold)
    for entry in ledger.current_publications.values():
        try:
            yield from _revision_alerts(basis, workspace, publications.load(workspace, entry))
        except FeedinError as error:
            yield _revised(entry.period, entry.revision, f"It can no longer be recomputed: {error}")


def _data_alerts(basis: Basis, ledger: Ledger) -> Iterator[Alert]:
    for d in ledger.in_state("quarantined"):
        yield Alert(
            kind="quarantine",
            key=str(d.number),
            title=f"a file of {d.series} is in quarantine",
            happened="\n".join(
                [f"{d.origin} failed validation and feeds nothing.", *listed(d, "failure", 3)]
            ),
            action=f'Ingest a corrected file, or run `feedin accept {d.number} --reason "..."`.',
        )
    for row in series_status(basis, ledger):
        if row["state"] == "stale":
            yield Alert(
                kind="stale series",
                key=f"{row['series']} {row['last']}",
                title=f"{row['series']} is stale",
                happened=f"The newest value of {row['series']} is {row['age_days']} days old.",
                action=f"Run `feedin fetch {row['series']}`, or ingest a newer file.",
            )


def _computable_rates(basis: Basis, period: Period) -> list[Rate]:
    """A method that cannot be computed is the refresh's to report, and hides no other."""
    found = []
    for method in methods_of(period):
        with suppress(FeedinError):
            rates = rates_of(basis, period, method)
            for case in cases_of(rates):
                case.sheet.results()
            found += rates
    return found


def _tariff_alerts(basis: Basis, period: Period) -> Iterator[Alert]:
    cases = cases_of(_computable_rates(basis, period))
    collared = [(c, c.sheet.results().get("collar_adjustment")) for c in cases]
    if bound := [f"{case.label}: {effect:+.2f} LKR/kWh" for case, effect in collared if effect]:
        yield Alert(
            kind="collar",
            key=f"{period} {len(bound)}",
            title=f"the collar binds in {period}",
            happened="\n".join(["The collar moves these rates away from the formula's.", *bound]),
            action="Check smc_day and baseload_cost before publishing.",
        )
    if old := [case for case in cases if escalation.EXPIRED in case.notes]:
        yield Alert(
            kind="expired window",
            key=str(
                escalation.base_quarter(basis, period) if isinstance(period, Quarter) else period
            ),
            title="a base-cost window has expired",
            happened=f"{old[0].label} rests on a base cost that is five years old or more.",
            action="Survey today's costs, and add them to a file in data/ with a new `from` date.",
        )


def _move_alerts(basis: Basis, ledger: Ledger, period: Period, threshold: float) -> Iterator[Alert]:
    def standing(when: Period) -> list[Rate]:
        published = publications.latest(ledger, when)
        source = frozen_basis(ledger.workspace, published) if published else basis
        return _computable_rates(source, when)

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


def _revision_alerts(
    basis: Basis, workspace: Workspace, frozen: publications.Publication
) -> Iterator[Alert]:
    period = periods.parse_period(frozen.period)
    now = rates_of(basis, period)
    values = {tuple(rate.key.values()): rate.unrounded for rate in now}
    keys = (
        (tuple(getattr(rate, name) for name in now[0].key) for rate in frozen.rates) if now else ()
    )
    # Reading the snapshots again is slow, so first see whether any rate has moved.
    if all(
        abs(values.get(k, 0) - r.formula_rate) < 1e-10
        for k, r in zip(keys, frozen.rates, strict=False)
    ):
        return
    found = differences(rates_of(frozen_basis(workspace, frozen), period), now)
    lines = [f"{row['name']}: {row['before']} to {row['after']}" for row in changed_inputs(found)][
        :12
    ]
    lines += [
        f"{d.after.label}: {d.before.payable} would be {d.after.payable}" for d in found if d.change
    ][:12]
    yield _revised(frozen.period, frozen.revision, "\n".join(lines))


def _revised(period: str, revision: int, detail: str) -> Alert:
    return Alert(
        kind="published tariff",
        key=f"{period} {revision} {detail}",
        title=f"a revision touches the published tariff of {period}",
        happened=f"Revision {revision} of {period} stands, but today's data differ.\n{detail}",
        action=f"Run `feedin diff {period}`. To correct it, publish it again with --reason.",
    )
