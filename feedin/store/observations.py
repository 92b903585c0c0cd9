"""One immutable Parquet file for each stored delivery.

A file holds every value that its delivery gave, repeats included. Which of them are revisions is
worked out on reading, so the answer does not depend on the order of ingestion.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from feedin.errors import FeedinError
from feedin.store.files import replacing
from feedin.store.ledger import Delivery
from feedin.store.workspace import Workspace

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


def as_table(delivery: Delivery, points: Iterable[Point]) -> "pa.Table":
    import pyarrow as pa

    usable = [point for point in points if point.period is not None and point.value is not None]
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
        }
    )


def write(workspace: Workspace, delivery: Delivery, points: Iterable[Point]) -> None:
    import pyarrow.parquet as pq

    with replacing(_path(workspace, delivery)) as scratch:
        pq.write_table(as_table(delivery, points), scratch)


def paths(workspace: Workspace, deliveries: Sequence[Delivery]) -> list[Path]:
    found = [_path(workspace, delivery) for delivery in deliveries]
    for path in found:
        if not path.is_file():
            raise FeedinError(f"{path} is missing. Restore it from a backup.")
    return found


def _path(workspace: Workspace, delivery: Delivery) -> Path:
    return workspace.home / "observations" / f"{delivery.number:08d}.parquet"
