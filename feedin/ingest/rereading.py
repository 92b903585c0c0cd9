"""Holds each stored reading against today's reader, and reads a file again on request.

Results rest on the values that were stored, so a corrected reader changes none of them by itself.
"""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.ingest import intake
from feedin.ingest.reader import read_series
from feedin.ingest.reading import Reading
from feedin.progress import Progress, silent
from feedin.store import observations
from feedin.store.database import rows_of
from feedin.store.files import sha256, write_whole
from feedin.store.ledger import Delivery, Ledger, delivery_named
from feedin.store.vintages import stored_readings
from feedin.store.workspace import WorkspaceFolder

_READING_LIBRARIES = ("pypdf", "python-calamine", "lxml", "xlrd", "charset-normalizer")
_LISTED = 3


def read_again(workspace: WorkspaceFolder, catalogue: Catalogue, delivery: Delivery) -> Reading:
    content = workspace.read_file_snapshot(delivery.snapshot)
    series = catalogue[delivery.series]
    return read_series(content, delivery.origin, series, catalogue, delivery.options)


def change_in(ledger: Ledger, delivery: Delivery, reading: Reading) -> str:
    """How a reading differs from the delivery's. Empty if it does not."""
    if reading.frequency != delivery.frequency:
        return f"its figures are {reading.frequency}, not {delivery.frequency}"
    if not ledger.has_values(delivery):
        unread = {p.line for p in reading.points if p.period is None or p.value is None}
        was_unread = {finding.line for finding in delivery.findings if finding.rule == "types"}
        same = delivery.values in ("", observations.digest(reading.points, delivery.known_on))
        same &= (len(reading.points), unread) == (delivery.rows, was_unread)
        return "" if same else "it may now pass validation"
    stored = ledger.stored.get(delivery.number)
    try:
        observations.checked_paths(ledger, [delivery])
    except FeedinError:
        return "its stored values are lost"
    if stored and stored.values == observations.digest(reading.points, delivery.known_on):
        return ""
    held = rows_of(stored_readings(ledger, [delivery]), "FROM readings")
    old = {(row["period"], row["known_on"]): row["value"] for row in held}
    new = {
        (point.period, point.known_on or delivery.known_on): point.value
        for point in reading.points
        if point.period and point.value is not None
    }
    changes = [
        f"{key[0]} is {new.get(key, 'absent')}, not {old.get(key, 'absent')}"
        for key in sorted(old.keys() | new.keys())
        if old.get(key) != new.get(key)
    ]
    more = [f"and {len(changes) - _LISTED} more"] * (len(changes) > _LISTED)
    return "; ".join(changes[:_LISTED] + more)


def changes(ledger: Ledger, catalogue: Catalogue, deliveries: Iterable[Delivery]) -> dict[int, str]:
    """For each delivery whose file is intact: how today's reader differs, or an empty text."""
    found = {}
    readings: dict[tuple[object, ...], Reading | FeedinError] = {}
    for delivery in deliveries:
        key = (delivery.series, delivery.snapshot, delivery.options)
        if key not in readings:
            if not ledger.workspace.has_file_snapshot(delivery.snapshot):
                continue
            try:
                readings[key] = read_again(ledger.workspace, catalogue, delivery)
            except FeedinError as refusal:
                readings[key] = refusal
        reading = readings[key]
        found[delivery.number] = (
            f"it is refused: {str(reading).removeprefix(f'{delivery.origin}: ').rstrip('.')}"
            if isinstance(reading, FeedinError)
            else change_in(ledger, delivery, reading)
        )
    return found


def notices(ledger: Ledger, catalogue: Catalogue, *, remembered: bool = False) -> list[str]:
    """With `remembered`, files that this same reader has been tried on are not read again."""
    standing = [d for d in ledger.standing() if d.series in catalogue]
    path = ledger.workspace.home / "staging" / "readings.json"
    reader = sha256(repr((_reader(), catalogue.files)).encode())
    keys = {d.number: sha256(f"{reader} {d!r}".encode()) for d in standing}
    agreed: Any = ()
    with suppress(OSError, ValueError, TypeError):
        agreed = set(json.loads(path.read_bytes())) if remembered else ()
    found = changes(ledger, catalogue, (d for d in standing if keys[d.number] not in agreed))
    if not all(found.values()):
        agreed = [key for n, key in keys.items() if key in agreed or found.get(n) == ""]
        # It only saves time, and the workspace may be read-only.
        with suppress(OSError, FeedinError):
            write_whole(path, json.dumps(agreed).encode())
    return [
        f"Today's reader reads delivery {d.number} ({d.series}, {d.origin}) differently: "
        f"{found[d.number]}. The stored reading stands until you run `feedin reread {d.number}`."
        for d in standing
        if found.get(d.number)
    ]


@cache
def _reader() -> str:
    code = [path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))]
    return sha256(repr((code, [version(name) for name in _READING_LIBRARIES])).encode())


def reread(
    workspace: WorkspaceFolder,
    which: Sequence[str],
    options: dict[str, Any],
    progress: Progress = silent,
) -> intake.Collected:
    """Each named file, or else every one, that reads differently becomes a new delivery.

    It keeps the day on which the file was known. `options` change those of the first reading.
    """
    if options and len(which) != 1:
        raise FeedinError("Reading options are for one file. Give its delivery number.")
    collected = intake.Collected()
    with workspace.writing(progress):
        ledger, catalogue = Ledger.read(workspace), Catalogue.load(workspace.home)
        standing = [d for d in ledger.standing() if d.series in catalogue]
        named = [delivery_named(standing, name, "that can be read again") for name in which]
        for old in dict.fromkeys(named) or standing:
            chosen = old.model_copy(update={"options": old.options.model_copy(update=options)})
            try:
                reading = read_again(workspace, catalogue, chosen)
            except FeedinError as error:
                collected.failures[f"delivery {old.number}"] = (
                    f"{error}\nIts stored reading stands. Give the option to `feedin reread "
                    f"{old.number}` or, if the file is wrong, run `feedin withdraw {old.number}`."
                )
                continue
            if change := change_in(ledger, old, reading) or ("new options" if options else ""):
                progress(f"Reading delivery {old.number} again: {change}")
                series, content = catalogue[old.series], workspace.read_file_snapshot(old.snapshot)
                offer = intake.ParsedFile(
                    series, content, old.origin, old.known_on, chosen.options, reading, old
                )
                collected.receipts.append(intake.judge(ledger, catalogue, offer))
                ledger = intake.commit(ledger, collected.receipts[-1])
    return collected
