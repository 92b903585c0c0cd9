"""What Dagster's history says is already up to date.

Each partition's events cost tens of milliseconds, so a refresh reruns only what has changed.
"""

import dagster as dg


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
