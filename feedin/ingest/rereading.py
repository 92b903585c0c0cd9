"""Compares each stored reading with what today's reader gives, and reads a file again on request.

Results rest on the values that were stored, so a corrected reader changes none of them by itself.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.ingest import intake
from feedin.ingest.comparison import compare_with_store
from feedin.ingest.reader import read_series
from feedin.ingest.reading import Reading
from feedin.progress import Progress, silent
from feedin.store import observations
from feedin.store.database import rows_of
from feedin.store.files import sha256, write_whole
from feedin.store.ledger import Delivery, Ledger, ReadOptions, delivery_named
from feedin.store.vintages import stored_readings
from feedin.store.workspace import WorkspaceFolder

# A new version of one of these may read a file differently.
_READING_PACKAGES = ("grids", "ingest")
_READING_LIBRARIES = ("pypdf", "python-calamine", "lxml", "xlrd", "charset-normalizer")
_MOST_VALUES_LISTED = 3


def reread(
    workspace: WorkspaceFolder,
    names: Sequence[str],
    options: dict[str, Any],
    progress: Progress = silent,
) -> intake.IntakeResults:
    """Read stored files again. Each that reads differently becomes a new delivery.

    The new delivery keeps the day on which its file was known.

    Args:
        workspace: The workspace that holds the files.
        names: The deliveries to read, each by number, series or hash. By default, all.
        options: Changes to the `ReadOptions` of the first reading, for one delivery only.
        progress: Is told of each file that reads differently.
    """
    if options and len(names) != 1:
        raise FeedinError("Reading options are for one file. Give its delivery number.")
    results = intake.IntakeResults()
    with workspace.writing(progress):
        ledger = Ledger.read(workspace)
        catalogue = Catalogue.load(workspace.home)
        for delivery in _deliveries_to_reread(ledger, catalogue, names):
            try:
                parsed = _parse_again(workspace, catalogue, delivery, options)
            except FeedinError as error:
                number = delivery.number
                results.failures[f"delivery {number}"] = (
                    f"{error}\nIts stored reading stands. Give the option to `feedin reread "
                    f"{number}` or, if the file is wrong, run `feedin withdraw {number}`."
                )
                continue
            difference = describe_difference(ledger, delivery, parsed.reading)
            if difference or options:
                progress(f"Reading delivery {delivery.number} again: {difference or 'new options'}")
                receipt = intake.judge(ledger, catalogue, parsed)
                ledger = intake.commit(ledger, receipt)
                results.receipts.append(receipt)
    return results


def read_again(workspace: WorkspaceFolder, catalogue: Catalogue, delivery: Delivery) -> Reading:
    """Return what today's reader makes of a delivery's file snapshot, with the same options."""
    return _parse_again(workspace, catalogue, delivery, new_options={}).reading


def describe_difference(ledger: Ledger, delivery: Delivery, reading: Reading) -> str | None:
    """Say how a new reading differs from the delivery's own. Return None if it does not."""
    if reading.frequency != delivery.frequency:
        return f"its figures are {reading.frequency}, not {delivery.frequency}"
    if not ledger.has_values(delivery):
        return None if _reads_as_quarantined(delivery, reading) else "it may now pass validation"
    try:
        observations.checked_paths(ledger, [delivery])
    except FeedinError:
        return "its stored values are lost"
    hashes = ledger.stored_hashes.get(delivery.number)
    if hashes and hashes.values == observations.hash_of_values(reading.points, delivery.known_on):
        return None
    changes = _changed_values(ledger, delivery, reading)
    if not changes:
        return None
    text = "; ".join(changes[:_MOST_VALUES_LISTED])
    if len(changes) > _MOST_VALUES_LISTED:
        text += f"; and {len(changes) - _MOST_VALUES_LISTED} more"
    return text


def is_as_first_read(
    ledger: Ledger, catalogue: Catalogue, delivery: Delivery, reading: Reading
) -> bool:
    """Return whether the ledger's hashes prove that a reading has the values that were stored."""
    if hashes := ledger.stored_hashes.get(delivery.number):
        return hashes.values == observations.hash_of_values(reading.points, delivery.known_on)
    # Format 1 kept no hash of the values, but its verdict key covers each of them.
    ledger_before = replace(ledger, entries=ledger.entries[: delivery.number - 1])
    comparison = compare_with_store(
        ledger_before,
        catalogue,
        series=catalogue[delivery.series],
        reading=reading,
        known_on=delivery.known_on,
    )
    return comparison.verdict_key == delivery.verdict_key


def notices(ledger: Ledger, catalogue: Catalogue, *, remembered: bool = False) -> list[str]:
    """Return a notice for each standing delivery that today's reader reads differently.

    With `remembered`, a file that this same reader has already read alike is not read again.
    """
    deliveries = _standing_in_catalogue(ledger, catalogue)
    cache_path = ledger.workspace.home / "staging" / "readings.json"
    reader_key = sha256(repr((_reader_version(), catalogue.files)).encode())
    keys = {
        delivery.number: sha256(f"{reader_key} {delivery!r}".encode()) for delivery in deliveries
    }
    agreeing_keys = _load_keys(cache_path) if remembered else set()
    to_read = [delivery for delivery in deliveries if keys[delivery.number] not in agreeing_keys]
    differences = _differences(ledger, catalogue, to_read)

    newly_agreeing = {keys[number] for number, text in differences.items() if text is None}
    if newly_agreeing:
        agreeing_keys |= newly_agreeing
        _save_keys(cache_path, [key for key in keys.values() if key in agreeing_keys])
    return [
        f"Today's reader reads delivery {delivery.number} ({delivery.series}, {delivery.origin}) "
        f"differently: {differences[delivery.number]}. The stored reading stands until you run "
        f"`feedin reread {delivery.number}`."
        for delivery in deliveries
        if differences.get(delivery.number)
    ]


def _standing_in_catalogue(ledger: Ledger, catalogue: Catalogue) -> list[Delivery]:
    return [delivery for delivery in ledger.standing() if delivery.series in catalogue]


def _deliveries_to_reread(
    ledger: Ledger, catalogue: Catalogue, names: Sequence[str]
) -> list[Delivery]:
    standing = _standing_in_catalogue(ledger, catalogue)
    if not names:
        return standing
    named = [delivery_named(standing, name, "that can be read again") for name in names]
    return list(dict.fromkeys(named))


def _parse_again(
    workspace: WorkspaceFolder,
    catalogue: Catalogue,
    delivery: Delivery,
    new_options: Mapping[str, Any],
) -> intake.ParsedFile:
    content = workspace.read_file_snapshot(delivery.snapshot)
    series = catalogue[delivery.series]
    options = delivery.options.model_copy(update=new_options)
    return intake.ParsedFile(
        series=series,
        content=content,
        origin=delivery.origin,
        known_on=delivery.known_on,
        options=options,
        reading=read_series(content, delivery.origin, series, catalogue, options),
        replaces=delivery,
    )


def _reads_as_quarantined(delivery: Delivery, reading: Reading) -> bool:
    """Compare a reading with a delivery that has no stored values, by what its entry records."""
    # An entry of format 1 has no hash of the values.
    values_hash = observations.hash_of_values(reading.points, delivery.known_on)
    if delivery.values and delivery.values != values_hash:
        return False
    unreadable_now = {
        point.line for point in reading.points if point.period is None or point.value is None
    }
    unreadable_then = {finding.line for finding in delivery.findings if finding.rule == "types"}
    return len(reading.points) == delivery.rows and unreadable_now == unreadable_then


def _changed_values(ledger: Ledger, delivery: Delivery, reading: Reading) -> list[str]:
    """Return a phrase for each value in which a reading differs from the stored one."""
    stored_rows = rows_of(stored_readings(ledger, [delivery]), "FROM readings")
    old_values = {(row["period"], row["known_on"]): row["value"] for row in stored_rows}
    new_values = {
        (point.period, point.known_on or delivery.known_on): point.value
        for point in reading.points
        if point.period and point.value is not None
    }
    changes = []
    for period, known_on in sorted(old_values.keys() | new_values.keys()):
        old = old_values.get((period, known_on), "absent")
        new = new_values.get((period, known_on), "absent")
        if old != new:
            changes.append(f"{period} is {new}, not {old}")
    return changes


def _differences(
    ledger: Ledger, catalogue: Catalogue, deliveries: Iterable[Delivery]
) -> dict[int, str | None]:
    """Return how today's reader differs on each delivery whose file snapshot is intact."""
    differences: dict[int, str | None] = {}
    # Many deliveries may be of one file, which is then read only once.
    outcomes: dict[tuple[str, str, ReadOptions], Reading | FeedinError] = {}
    for delivery in deliveries:
        key = (delivery.series, delivery.snapshot, delivery.options)
        if key not in outcomes:
            if not ledger.workspace.has_file_snapshot(delivery.snapshot):
                continue
            try:
                outcomes[key] = read_again(ledger.workspace, catalogue, delivery)
            except FeedinError as error:
                outcomes[key] = error
        outcome = outcomes[key]
        if isinstance(outcome, FeedinError):
            # The notice names the file already.
            cause = (outcome.unprefixed or str(outcome)).rstrip(".")
            differences[delivery.number] = f"it is refused: {cause}"
        else:
            differences[delivery.number] = describe_difference(ledger, delivery, outcome)
    return differences


def _load_keys(path: Path) -> set[str]:
    # The file only saves time, so a lost or damaged one counts as empty.
    try:
        return set(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return set()


def _save_keys(path: Path, keys: list[str]) -> None:
    # The file only saves time, and the workspace may be read-only.
    with suppress(OSError, FeedinError):
        write_whole(path, json.dumps(keys).encode())


@cache
def _reader_version() -> str:
    """Return a hash that changes with the reader's code, or a library that it reads with."""
    root = Path(__file__).parent.parent
    paths = (path for name in _READING_PACKAGES for path in sorted((root / name).rglob("*.py")))
    code = [path.read_bytes() for path in paths]
    return sha256(repr((code, [version(name) for name in _READING_LIBRARIES])).encode())
