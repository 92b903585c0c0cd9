"""One workspace's graph, and the names that it has in a Dagster project."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import dagster as dg

from feedin.errors import FeedinError
from feedin.store.workspace import WorkspaceFolder
from feedin.tables.graph import Graph


@dataclass(frozen=True)
class Pipeline:
    """The graph of the workspace at `home`, under a prefix that may be empty."""

    home: Path
    prefix: tuple[str, ...]
    graph: Graph

    @property
    def workspace(self) -> WorkspaceFolder:
        """The workspace, unopened: it may be damaged, or not exist yet."""
        return WorkspaceFolder(self.home)

    @property
    def resource_key(self) -> str:
        """The key of the resource through which a step reaches the workspace."""
        return self.name("feedin")

    def key(self, node: str) -> dg.AssetKey:
        """Return the asset key of a node of the graph."""
        return dg.AssetKey([*self.prefix, node])

    def keys(self, nodes: Iterable[str]) -> list[dg.AssetKey]:
        """Return the asset keys of several nodes."""
        return [self.key(node) for node in nodes]

    def name(self, plain: str) -> str:
        """Return the name of a job, op, group, schedule, sensor or resource, with the prefix."""
        return "_".join([*self.prefix, plain])


def parse_prefix(key_prefix: str | Sequence[str] | None) -> tuple[str, ...]:
    """Return the parts of a prefix that is given as "a", "a/b" or ["a", "b"]."""
    if not key_prefix:
        return ()
    parts = tuple(key_prefix.split("/") if isinstance(key_prefix, str) else key_prefix)
    if not all(re.fullmatch(r"\w+", part, re.ASCII) for part in parts):
        raise FeedinError(f"key_prefix {key_prefix!r} may hold only letters, digits and _.")
    return parts
