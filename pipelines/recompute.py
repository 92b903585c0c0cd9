"""Runs, as Dagster jobs, the assets whose data version has changed."""

from dataclasses import dataclass, field
from datetime import date

import dagster as dg

from feedin.alerts import outbox
from feedin.alerts.conditions import failed_run
from feedin.basis.dating import put_off
from feedin.basis.products import periods_of, table_of
from feedin.methods.loading import load_basis
from feedin.periods import Window
from feedin.progress import Progress
from feedin.store import staging, warehouse
from feedin.store.ledger import Ledger
from feedin.store.workspace import Workspace
from pipelines.assets.products import horizon
from pipelines.graph import build_definitions
from pipelines.instance import with_history
from pipelines.lineage import DERIVED, OUTPUTS, RECORDS, lineage_of, versions_of
from pipelines.plan import plan_refresh
from pipelines.resources import GAPS_ALLOWED, WINDOW
from pipelines.runner import Runner, as_refresh_run, close_abandoned_runs


@dataclass
class Recomputed:
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def recompute(
    workspace: Workspace,
    as_of: date,
    window: Window,
    progress: Progress,
    notify: Progress,
    *,
    in_run: bool,
) -> Recomputed:
    """The caller holds the lock. `in_run`: it is already a run of the job `refresh`."""
    found = Recomputed()

    def work(instance: dg.DagsterInstance) -> None:
        def steps() -> list[str]:
            found.errors, found.notes = _Refresh(workspace, instance, as_of, window).run(progress)
            return found.errors

        close_abandoned_runs(instance)
        steps() if in_run else as_refresh_run(instance, steps)

    with_history(workspace, work, notify)
    return found


class _Refresh:
    def __init__(
        self, workspace: Workspace, instance: dg.DagsterInstance, as_of: date, window: Window
    ) -> None:
        self.workspace, self.instance, self.window = workspace, instance, window
        self.basis = load_basis(workspace, as_of)
        self.lineage, self.versions = lineage_of(self.basis), versions_of(self.basis, workspace)
        self.errors: list[str] = []
        self.waiting: dict[str, str] = {}

    def run(self, progress: Progress) -> tuple[list[str], list[str]]:
        progress("Working out what has changed, and which periods the data allow")
        products = self.lineage.products
        changed = [name for name in (*products, *RECORDS, *DERIVED) if not self._kept(name)]
        dated = [products[name] for name in changed if name in products and products[name].cadence]
        plan = plan_refresh(self.basis, self.window, horizon(), dated)
        self.errors += plan.errors
        self.waiting = plan.waiting = self.waiting | plan.waiting
        definitions = build_definitions(
            self.workspace, self.basis, lambda basis, cadence: periods_of(basis, cadence, horizon())
        )
        runner = Runner(definitions, self.instance, self.basis.as_of, self.errors)

        def run(job: str, names: list[str], step: str, tags: dict[str, str] | None = None) -> None:
            if names:
                progress(step)
                for name in runner.run(job, names, tags) - plan.faulty:
                    self._label(name, ran=True)

        inputs = [name for name in self.lineage.inputs if not self._is_recorded(name)]
        run("indices", inputs + [n for n in changed if n in RECORDS], "Series and their checks")
        timeless = [name for name in changed if name in products and not products[name].cadence]
        run("plant_designs", timeless, "Plant designs")
        for span, together in plan.runs:
            names = [product.name for product in together]
            tags = {
                "dagster/asset_partition_range_start": str(span.first),
                "dagster/asset_partition_range_end": str(span.last),
                WINDOW: str(self.window),
            } | ({} if span.strict else {GAPS_ALLOWED: "yes"})
            run(span.cadence, names, f"{', '.join(names)}: {span.first} to {span.last}", tags)
        for product in plan.empty:
            staging.replace_window(self.workspace, product.name, table_of(product), [], self.window)
            if product.name not in plan.faulty:
                self._label(product.name, ran=False)

        outbox.record(self.workspace, map(failed_run, self.errors))
        known = len(self.errors)
        outputs = [name for name in OUTPUTS if name in changed or name not in DERIVED]
        run("outputs", outputs, "Alerts and the warehouse")
        if self.errors[known:]:
            alert_outside_dagster(self.workspace, self.errors[known:])
        return self.errors, [*plan.notes, *put_off(self.basis)]

    def _is_recorded(self, name: str) -> bool:
        """Dagster's newest materialisation of it has today's data version."""
        event = self.instance.get_latest_materialization_event(dg.AssetKey(name))
        found = event.asset_materialization if event else None
        return bool(found and (found.tags or {}).get("dagster/data_version") == self.versions[name])

    def _is_whole(self, name: str) -> bool:
        product = self.lineage.products.get(name)
        return self.window == Window() or not (product and product.cadence)

    def _kept(self, name: str) -> bool:
        """Whether its rows still hold. If so, they get this refresh's `as_of`."""
        label, day = staging.label_of(self.workspace, name), self.basis.as_of
        if not self._is_whole(name) or label.get("version") != self.versions[name]:
            return False
        if label["ran"] and not self._is_recorded(name):
            return False
        if label["as_of"] != str(day):
            staging.label(self.workspace, name, label | {"as_of": str(day)}, day)
        self.waiting[name] = label["waiting"]
        return True

    def _label(self, name: str, *, ran: bool) -> None:
        if self._is_whole(name) and name in (*self.lineage.products, *RECORDS, *DERIVED):
            facts = {"version": self.versions[name], "as_of": str(self.basis.as_of)}
            facts |= {"waiting": self.waiting.get(name, ""), "ran": "yes" * ran}
            staging.label(self.workspace, name, facts, None)


def alert_outside_dagster(workspace: Workspace, causes: list[str]) -> None:
    """For failures at or past the asset that sends alerts."""
    outbox.record(workspace, map(failed_run, causes))
    outbox.send_pending(workspace)
    # A record that cannot be read leaves the last good warehouse as it is.
    Ledger.read(workspace)
    warehouse.update(workspace, "alerts", outbox.table_rows(workspace))
