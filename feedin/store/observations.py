"""One immutable Parquet file for each stored delivery.

A file holds every value that its delivery gave, repeats included. Which of them are revisions is
worked out on reading, so the answer does not depend on the order of ingestion.
"""

import io
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Protocol

from feedin.errors import FeedinError
from feedin.store.files import sha256
from feedin.store.ledger import Delivery, Ledger, Stored
from feedin.store.workspace import WorkspaceFolder

if TYPE_CHECKING:
    import pyarrow as pa


class Point(Protocol):
    @property
    def line(self) -> int: ...
    @property
    def period(self) -> date | None: ...
    @property
    def value(self) -> float | None: ...
    @property
    def known_on(self) -> date | None: ...
    @property
    def provisional(self) -> bool: ...


def _usable(points: Iterable[Point]) -> list[Point]:
    return [point for point in points if point.period is not None and point.value is not None]


def digest(points: Iterable[Point], known_on: date) -> str:
    """Of the values themselves, since Parquet's bytes vary with the library that writes them."""
    lines = (
        f"{p.line} {p.period} {float(p.value or 0).hex()} {p.known_on or known_on}\n"
        for p in _usable(points)
    )
    return sha256("".join(lines).encode())


def as_table(delivery: Delivery, points: Iterable[Point]) -> "pa.Table":
    import pyarrow as pa

    usable = _usable(points)
    count = len(usable)
    return pa.table(
        {
            "series": pa.array([delivery.series] * count, pa.string()),
            "period": pa.array([point.period for point in usable], pa.date32()),
            "value": pa.array([point.value for point in usable], pa.float64()),
            "known_on": pa.array(
                [point.known_on or delivery.known_on for point in usable], pa.date32()
            ),
            "snapshot": pa.array([delivery.snapshot] * count, pa.string()),
            "frequency": pa.array([delivery.frequency] * count, pa.string()),
            "delivery": pa.array([delivery.number] * count, pa.int32()),
            "line": pa.array([point.line for point in usable], pa.int32()),
            "provisional": pa.array([point.provisional for point in usable], pa.bool_()),
        }
    )


def write(workspace: WorkspaceFolder, delivery: Delivery, points: Sequence[Point]) -> Stored:
    import pyarrow.parquet as pq

    content = io.BytesIO()
    pq.write_table(as_table(delivery, points), content)
    workspace.keep(path_of(workspace, delivery), content.getvalue())
    return Stored(values=digest(points, delivery.known_on), file=sha256(content.getvalue()))


def damage(ledger: Ledger, delivery: Delivery) -> str:
    """What is wrong with a delivery's file. One of format 1 may have no hash yet."""
    path, stored = path_of(ledger.workspace, delivery), ledger.stored.get(delivery.number)
    if not path.is_file():
        return f"{path} is missing"
    return f"{path} has been altered" if stored and sha256(path.read_bytes()) != stored.file else ""


def way_back(delivery: Delivery) -> str:
    return (
        f"It holds {delivery.series} as read from {delivery.origin}. Restore it from a backup or, "
        f"if that file's snapshot is whole, run `feedin reread {delivery.number}`."
    )


def checked_paths(ledger: Ledger, deliveries: Sequence[Delivery]) -> list[Path]:
    for delivery in deliveries:
        if fault := damage(ledger, delivery):
            raise FeedinError(f"{fault}. {way_back(delivery)}")
        if delivery.number not in ledger.stored and unchecked(ledger.workspace, delivery) is None:
            path = path_of(ledger.workspace, delivery)
            raise FeedinError(f"{path} is damaged. {way_back(delivery)}")
    return [path_of(ledger.workspace, delivery) for delivery in deliveries]


def unchecked(workspace: WorkspaceFolder, delivery: Delivery) -> Sequence[Point] | None:
    """What a file of format 1 holds. None unless it is whole, and is this delivery's."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        table = pq.ParquetFile(path_of(workspace, delivery)).read()
        points = [SimpleNamespace(**{"provisional": False} | row) for row in table.to_pylist()]
        whole = as_table(delivery, points).select(table.column_names).equals(table)
        return points if whole else None
    except (pa.ArrowException, OSError, ValueError, OverflowError, AttributeError, KeyError):
        return None


def path_of(workspace: WorkspaceFolder, delivery: Delivery) -> Path:
    return workspace.home / "observations" / f"{delivery.number:08d}.parquet"
