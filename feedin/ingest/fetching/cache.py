"""`fetched.json`: what earlier fetches learnt, so that the next one downloads less."""

import json
from dataclasses import dataclass

from pydantic import TypeAdapter, ValidationError

from feedin.catalogue import Route
from feedin.store.files import write_whole
from feedin.store.workspace import WorkspaceFolder

# Under an address: the headers of a conditional request, and the "snapshot" that they describe.
# Under a route's name: the day that a full search has reached back to.
_Entries = dict[str, dict[str, str]]


@dataclass(frozen=True)
class FileVersion:
    """One version of a publisher's file, and how to ask whether it has changed since."""

    file_hash: str
    # If-None-Match and If-Modified-Since, as far as the publisher supports them.
    conditional_headers: dict[str, str]


class FetchCache:
    """The last version of each file that was downloaded, and the routes searched in full."""

    def __init__(self, workspace: WorkspaceFolder) -> None:
        self._path = workspace.home / "fetched.json"
        try:
            self._entries = TypeAdapter(_Entries).validate_json(self._path.read_bytes())
        except (FileNotFoundError, ValidationError):
            # It only spares downloads, so a lost or damaged one counts as empty.
            self._entries = {}

    def last_version(self, address: str) -> FileVersion | None:
        """Return the version that was last downloaded from an address, if any."""
        entry = self._entries.get(address, {})
        if "snapshot" not in entry:
            return None
        headers = {name: value for name, value in entry.items() if name != "snapshot"}
        return FileVersion(entry["snapshot"], headers)

    def remember_version(self, address: str, version: FileVersion) -> None:
        """Note the version that an address now has."""
        self._entries[address] = version.conditional_headers | {"snapshot": version.file_hash}

    def was_searched_in_full(self, route: Route) -> bool:
        """Return whether a search has reached back to the route's present `earliest` day."""
        return self._entries.get(route.name) == {"searched_from": str(route.earliest)}

    def remember_full_search(self, route: Route) -> None:
        """Note that a search has reached back to the route's `earliest` day."""
        self._entries[route.name] = {"searched_from": str(route.earliest)}

    def save(self) -> None:
        """Write the file. The caller holds the writer's lock."""
        write_whole(self._path, json.dumps(self._entries, indent=2).encode())
