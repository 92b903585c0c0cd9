"""Parses a file, or a folder of files named after their series, ready for `intake`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from feedin.catalogue import Catalogue, Series
from feedin.errors import EmptyAnswerError, FeedinError
from feedin.ingest.intake import ParsedFile
from feedin.ingest.reader import SourceFile
from feedin.ingest.reading import Reading
from feedin.ingest.shapes.choice import AmbiguousColumnError
from feedin.ingest.shapes.column import MAX_CHOICES
from feedin.store.ledger import Ledger, ReadOptions
from feedin.store.vintages import known_values
from feedin.store.workspace import WorkspaceFolder
from feedin.text_files import read_bytes

# Returns a series' stored values, by period.
StoredValuesLookup = Callable[[Series], Mapping[date, float]]

# A column is taken for a series if it repeats this many different stored values, which does not
# happen by chance, and agrees in this share of the periods. The rest may have been revised.
MIN_AGREEING_VALUES = 3
MIN_AGREEING_SHARE = 0.75


class _ReadingWithOptions(NamedTuple):
    reading: Reading
    options: ReadOptions


def parse_file(
    path: Path,
    catalogue: Catalogue,
    known_on: date,
    options: ReadOptions,
    series: Series | None = None,
    *,
    notes: list[str],
    stored: StoredValuesLookup,
) -> list[ParsedFile]:
    """Parse one file, once for each series in it.

    Args:
        path: The file.
        catalogue: Every series.
        known_on: The day on which the file was known.
        options: How to read it.
        series: The series to read. By default, the one that the file is named after, or else
            all that its headings name.
        notes: Gains a note for a file of auctions that holds none.
        stored: Tells which column is the series where the headings do not.
    """
    content = read_bytes(path)
    source = SourceFile(content, str(path), catalogue, options)
    series = series or series_named_by(path, catalogue)
    if series:
        series_to_read = [series]
    elif options.pick:
        # A pick chooses one column, and so cannot serve whichever series the headings name.
        series_to_read = []
    else:
        series_to_read = source.named_series()
    if not series_to_read:
        raise FeedinError(
            f"{path}: neither its name nor its headings name a series. Name it like awpr.csv, or "
            "run `feedin ingest SERIES FILE`."
        )
    parsed_files = []
    for series in series_to_read:
        try:
            reading, options_used = _read(source, series, options, stored)
        except EmptyAnswerError as error:
            if series.frequency != "irregular":
                raise
            notes.append(f"{error} No auction was held, so nothing is stored.")
            continue
        parsed_files.append(
            ParsedFile(
                series=series,
                content=content,
                origin=path.name,
                known_on=known_on,
                options=options_used,
                reading=reading,
            )
        )
    return parsed_files


def parse_folder(
    folder: Path,
    catalogue: Catalogue,
    known_on: date,
    options: ReadOptions,
    notes: list[str],
    stored: StoredValuesLookup,
) -> list[ParsedFile]:
    """Parse each file in a folder that is named after a series. `notes` gains the other files.

    If any cannot be read, raise with every such fault, so that nothing is stored.
    """
    parsed_files = []
    problems = []
    any_is_named = False
    for path in files_in(folder):
        series = series_named_by(path, catalogue)
        if series is None:
            notes.append(f"Passed over {path.name}: it is not named after a series.")
            continue
        any_is_named = True
        try:
            parsed_files += parse_file(
                path, catalogue, known_on, options, series, notes=notes, stored=stored
            )
        except FeedinError as error:
            problems.append(str(error))
    if problems:
        raise FeedinError("\n".join([*problems, "Nothing was stored."]))
    if not any_is_named:
        names = ", ".join(series.name for series in catalogue)
        raise FeedinError(
            f"No file in {folder} is named after a series. Name each like awpr.csv, or run "
            f"`feedin ingest SERIES FILE`. The series: {names}."
        )
    return parsed_files


def stored_values_lookup(workspace: WorkspaceFolder, catalogue: Catalogue) -> StoredValuesLookup:
    """Return a look-up of the workspace's stored values. It reads nothing until it is called."""

    def stored_values(series: Series) -> dict[date, float]:
        rows = known_values(Ledger.read(workspace), catalogue, series.name)
        return {row["period"]: row["value"] for row in rows}

    return stored_values


def series_named_by(path: Path, catalogue: Catalogue) -> Series | None:
    """Return the series that a file is named after, if any. Only digits may follow its name.

    `AWPR.csv` and `awpr 2026-07 (1).xlsx` name awpr; `awpr_old.csv` names nothing.
    """
    stem = re.sub(r"[ -]", "_", path.name.split(".")[0].lower())
    matches = [
        series for series in catalogue if re.fullmatch(rf"{series.name}([_(][\d_()]*)?", stem)
    ]
    return max(matches, key=lambda series: len(series.name), default=None)


def files_in(folder: Path) -> list[Path]:
    """Return a folder's files, without hidden ones and the lock files of office programs."""
    paths = sorted(path for path in folder.iterdir() if path.is_file())
    return [path for path in paths if not path.name.startswith((".", "~$"))]


def _read(
    source: SourceFile, series: Series, options: ReadOptions, stored: StoredValuesLookup
) -> _ReadingWithOptions:
    """Read a series. Where no heading is clear, the one column that repeats the store is taken.

    That choice is recorded as a pick in the options, so that the file reads the same later.
    """
    try:
        return _ReadingWithOptions(source.read(series), options)
    except AmbiguousColumnError as unclear:
        stored_values = stored(series)
        if not stored_values:
            raise
        candidates = []
        for pick in unclear.picks[:MAX_CHOICES]:
            picked_options = options.model_copy(update=pick)
            try:
                reading = source.with_options(picked_options).read(series)
            except FeedinError:
                continue
            if count := _count_if_agreeing(reading, stored_values):
                note = f"{pick['pick']} is taken since it repeats {count} stored values"
                reading = replace(reading, notes=(*reading.notes, note))
                candidates.append(_ReadingWithOptions(reading, picked_options))
        if len(candidates) != 1:
            raise
        return candidates[0]


def _count_if_agreeing(reading: Reading, stored_values: Mapping[date, float]) -> int | None:
    """Return how many stored values a reading repeats, or None if too few to be that series."""
    shared_periods = 0
    agreeing = []
    for point in reading.points:
        if point.period and point.period in stored_values:
            shared_periods += 1
            if point.value == stored_values[point.period]:
                agreeing.append(point.value)
    if len(set(agreeing)) < MIN_AGREEING_VALUES:
        return None
    if len(agreeing) < MIN_AGREEING_SHARE * shared_periods:
        return None
    return len(agreeing)
