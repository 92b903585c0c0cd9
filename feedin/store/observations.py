"""Stores each delivery's values in one Parquet file, which never changes, and checks it.

A file holds every value that its delivery gave, repeats included. Which of them are revisions is
worked out on reading, so the answer does not depend on the order of ingestion.
"""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from feedin.errors import FeedinError
from feedin.store.chain import NUMBER_DIGITS
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, Ledger, StoredHashes
from feedin.store.workspace import WorkspaceFolder

if TYPE_CHECKING:
    import pyarrow as pa


class StorablePoint(Protocol):
    """What the store needs of one dated value that was read from a file."""

    @property
    def line(self) -> int:
        """The line of the file that gave the value."""

    @property
    def period(self) -> date | None:
        """The date that the value is for, if it could be read."""

    @property
    def value(self) -> float | None:
        """The number, if it could be read."""

    @property
    def known_on(self) -> date | None:
        """The day on which the value became known, if the file says."""

    @property
    def provisional(self) -> bool:
        """Whether the publisher may still revise the value."""


@dataclass(frozen=True)
class _StoredPoint:
    """One dated value, as read back from a Parquet file."""

    line: int
    period: date | None
    value: float | None
    known_on: date | None
    provisional: bool


def parquet_path(workspace: WorkspaceFolder, delivery: Delivery) -> Path:
    """Return the file that holds a delivery's values."""
    return workspace.home / "observations" / f"{delivery.number:0{NUMBER_DIGITS}d}.parquet"


def hash_of_values(points: Iterable[StorablePoint], known_on: date) -> str:
    """Hash the values themselves, since Parquet's bytes vary with the library that writes them.

    `known_on` stands for each point that has no day of its own.
    """
    lines = []
    for point in _readable(points):
        exact_value = float(point.value or 0).hex()
        lines.append(f"{point.line} {point.period} {exact_value} {point.known_on or known_on}\n")
    return sha256("".join(lines).encode())


def as_table(delivery: Delivery, points: Iterable[StorablePoint]) -> "pa.Table":
    """Return the rows of a delivery's file: one for each point that has a date and a value."""
    import pyarrow as pa  # Slow to import.

    readable = _readable(points)
    count = len(readable)
    known_days = [point.known_on or delivery.known_on for point in readable]
    return pa.table(
        {
            "series": pa.array([delivery.series] * count, pa.string()),
            "period": pa.array([point.period for point in readable], pa.date32()),
            "value": pa.array([point.value for point in readable], pa.float64()),
            "known_on": pa.array(known_days, pa.date32()),
            "snapshot": pa.array([delivery.snapshot] * count, pa.string()),
            "frequency": pa.array([delivery.frequency] * count, pa.string()),
            "delivery": pa.array([delivery.number] * count, pa.int32()),
            "line": pa.array([point.line for point in readable], pa.int32()),
            "provisional": pa.array([point.provisional for point in readable], pa.bool_()),
        }
    )


def write(
    workspace: WorkspaceFolder, delivery: Delivery, points: Sequence[StorablePoint]
) -> StoredHashes:
    """Write a delivery's file, and return the hashes that the ledger must record for it."""
    import pyarrow.parquet as pq  # Slow to import.

    stream = io.BytesIO()
    pq.write_table(as_table(delivery, points), stream)
    content = stream.getvalue()
    workspace.write_record_file(parquet_path(workspace, delivery), content)
    return StoredHashes(values=hash_of_values(points, delivery.known_on), file=sha256(content))


def is_missing_or_altered(ledger: Ledger, delivery: Delivery) -> bool:
    """Return whether a delivery's file is gone, or differs from the hash that the ledger has.

    A file of format 1 may have no hash yet. It then counts as unaltered.
    """
    path = parquet_path(ledger.workspace, delivery)
    if not path.is_file():
        return True
    hashes = ledger.stored_hashes.get(delivery.number)
    return hashes is not None and sha256(path.read_bytes()) != hashes.file


def checked_paths(ledger: Ledger, deliveries: Sequence[Delivery]) -> list[Path]:
    """Return the deliveries' files. Raise if one is missing, altered or damaged."""
    paths = []
    for delivery in deliveries:
        path = parquet_path(ledger.workspace, delivery)
        if is_missing_or_altered(ledger, delivery):
            fault = "has been altered" if path.is_file() else "is missing"
            raise FeedinError(f"{path} {fault}. {_how_to_restore(delivery)}")
        is_unhashed = delivery.number not in ledger.stored_hashes
        if is_unhashed and read_unhashed_file(ledger.workspace, delivery) is None:
            raise FeedinError(f"{path} is damaged. {_how_to_restore(delivery)}")
        paths.append(path)
    return paths


def read_unhashed_file(
    workspace: WorkspaceFolder, delivery: Delivery
) -> Sequence[StorablePoint] | None:
    """Return the points in a file of format 1, for which the ledger has no hash.

    Return None unless the file can be read, and all its rows are this delivery's.
    """
    import pyarrow as pa  # Slow to import.
    import pyarrow.parquet as pq

    try:
        table = pq.ParquetFile(parquet_path(workspace, delivery)).read()
        points = [
            _StoredPoint(
                line=row["line"],
                period=row["period"],
                value=row["value"],
                known_on=row["known_on"],
                provisional=row.get("provisional", False),
            )
            for row in table.to_pylist()
        ]
        rewritten = as_table(delivery, points).select(table.column_names)
        return points if rewritten.equals(table) else None
    except (pa.ArrowException, OSError, ValueError, OverflowError, AttributeError, KeyError):
        return None


def _readable(points: Iterable[StorablePoint]) -> list[StorablePoint]:
    return [point for point in points if point.period is not None and point.value is not None]


def _how_to_restore(delivery: Delivery) -> str:
    return (
        f"It holds {delivery.series} as read from {delivery.origin}. Restore it from a backup or, "
        f"if that file's snapshot is whole, run `feedin reread {delivery.number}`."
    )
