"""What Dagster's history says is already up to date.

Each partition's events cost tens of milliseconds, so a refresh reruns only what has changed.
"""

import dagster as dg

from feedin.errors import FeedinError
from feedin.periods import Window
from feedin.results.basis import Basis
from feedin.results.products import TIMELESS, Product, compute
from feedin.store import staging
from feedin.store.ledger import Ledger
from feedin.store.schema import tables
from feedin.store.workspace import Workspace
from pipelines.assets.metadata import data_version
from pipelines.assets.series import series_version
from pipelines.plan import Span


class History:
    def __init__(self, instance: dg.DagsterInstance, definitions: dg.Definitions) -> None:
        self._instance = instance
        self._parents = {
            spec.key: [dep.asset_key for dep in spec.deps]
            for spec in definitions.resolve_all_asset_specs()
        }

    def is_current(self, name: str, version: dg.DataVersion) -> bool:
        """It was last materialised with this content, and after everything that it reads."""
        key = dg.AssetKey(name)
        events = self._instance.get_latest_materialization_events([key, *self._parents[key]])
        own = events.get(key)
        if own is None or own.asset_materialization is None:
            return False
        recorded = (own.asset_materialization.tags or {}).get("dagster/data_version")
        newer = any(event and event.timestamp > own.timestamp for event in events.values())
        return recorded == version.value and not newer

    def has_changed_parent(self, name: str, changed: list[str]) -> bool:
        return any(parent.path[0] in changed for parent in self._parents[dg.AssetKey(name)])


def changed_series(basis: Basis, workspace: Workspace, history: History) -> list[str]:
    ledger = Ledger.read(workspace)
    changed: list[str] = []
    for name in basis.catalogue.index_names:
        version = series_version(basis, ledger, name)
        if version and (
            history.has_changed_parent(name, changed) or not history.is_current(name, version)
        ):
            changed.append(name)
    return changed


def changed_timeless(basis: Basis, workspace: Workspace, history: History) -> list[str]:
    changed: list[str] = []
    for name, (rows_from, _) in TIMELESS.items():
        try:
            rows = list(rows_from(basis))
        except FeedinError:
            # The run will fail with the cause, and the tariffs go on without it.
            changed.append(name)
            continue
        if history.has_changed_parent(name, changed) or not history.is_current(
            name, data_version(rows)
        ):
            changed.append(name)
        else:
            staging.replace(workspace, name, tables()[name], rows)
    return changed


def changed_products(
    basis: Basis,
    workspace: Workspace,
    history: History,
    span: Span,
    products: list[Product],
    window: Window,
) -> list[str]:
    """The rest have been recomputed with the same result, and only get today's `as_of`."""
    changed: list[str] = []
    for product in products:
        computed = compute(basis, product, span.periods)
        rows = computed.all_rows
        if (
            computed.gaps
            or history.has_changed_parent(product.name, changed)
            or not history.is_current(product.name, data_version(rows))
            or any(problem_in(basis, rows) for problem_in in product.checks.values())
        ):
            changed.append(product.name)
        else:
            staging.replace_window(workspace, product.name, product.table, rows, window)
    return changed
