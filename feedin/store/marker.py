"""`workspace.json`: the format, and where the ledger ends, so that a lost entry is noticed."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from feedin.errors import FeedinError
from feedin.store.files import sha256, write_whole

# The format of the workspaces that this release writes.
FORMAT = 2
MARKER_FILE = "workspace.json"
# All that a marker of format 1 holds. It has no checksum.
_FORMAT_1_KEYS = ["format", "sample"]
_CHECKSUM_DIGITS = 16


@dataclass(frozen=True)
class Marker:
    """The content of `workspace.json`, the file that marks a folder as a workspace."""

    format: int = FORMAT
    # Whether the workspace holds generated series, and not real ones.
    sample: bool = False
    # The ledger had at least this many entries, and the last of them had this hash.
    entries: int = 0
    head: str = ""
    # How many entries were written in format 1, and so hold no hash of the one before.
    unchained: int = 0

    @classmethod
    def read(cls, home: Path) -> "Marker":
        """Read a workspace's marker. Raise if it is missing, damaged or of a newer format."""
        path = home / MARKER_FILE
        try:
            content = json.loads(path.read_bytes())
            if content["format"] > FORMAT:
                raise FeedinError(
                    f"{path} says format {content['format']}, and this feedin reads up to format "
                    f"{FORMAT}. Upgrade feedin."
                )
            checksum = content.pop("check", None)
            marker = cls(**content)
            is_format_1 = marker.format == 1 and list(content) == _FORMAT_1_KEYS
            if is_format_1 or checksum == marker._checksum:
                return marker
        except (FileNotFoundError, ValueError, KeyError, TypeError, RecursionError):
            pass
        raise FeedinError(f"{path} is missing or damaged. Restore it from any backup.")

    def write(self, home: Path) -> None:
        """Write the marker, with a checksum by which `read` notices damage."""
        content = asdict(self) | {"check": self._checksum}
        write_whole(home / MARKER_FILE, json.dumps(content, indent=2).encode())

    @property
    def _checksum(self) -> str:
        return sha256(json.dumps(asdict(self)).encode())[:_CHECKSUM_DIGITS]
