"""`workspace.json`: the format, and where the ledger ends, so that a lost entry is missed."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from feedin.errors import FeedinError
from feedin.store.files import sha256, write_whole

FORMAT = 2
MARKER = "workspace.json"


@dataclass(frozen=True)
class Marker:
    format: int = FORMAT
    sample: bool = False
    # The ledger had at least this many entries, and the last of them had this hash.
    entries: int = 0
    head: str = ""
    # How many were written in format 1, and so do not name the one before.
    unchained: int = 0

    @classmethod
    def read(cls, home: Path) -> "Marker":
        path = home / MARKER
        try:
            content = json.loads(path.read_bytes())
            if content["format"] > FORMAT:
                raise FeedinError(
                    f"{path} says format {content['format']}, and this feedin reads up to format "
                    f"{FORMAT}. Upgrade feedin."
                )
            check, marker = content.pop("check", None), cls(**content)
            if check == marker._check or (marker.format, *content) == (1, "format", "sample"):
                return marker
        except (FileNotFoundError, ValueError, KeyError, TypeError, RecursionError):
            pass
        raise FeedinError(f"{path} is missing or damaged. Restore it from any backup.")

    def write(self, home: Path) -> None:
        content = asdict(self) | {"check": self._check}
        write_whole(home / MARKER, json.dumps(content, indent=2).encode())

    @property
    def _check(self) -> str:
        return sha256(json.dumps(asdict(self)).encode())[:16]
