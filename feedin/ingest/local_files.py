"""Turns a file, or a folder of files named after their series, into offers."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

from feedin.catalogue import Catalogue, Series
from feedin.errors import EmptyAnswerError, FeedinError
from feedin.ingest.intake import ParsedFile
from feedin.ingest.reader import Source
from feedin.ingest.reading import Reading
from feedin.ingest.shapes.choice import UnclearError
from feedin.ingest.shapes.column import MAX_CHOICES
from feedin.store.ledger import Ledger, ReadOptions
from feedin.store.vintages import known_values
from feedin.store.workspace import WorkspaceFolder
from feedin.text_files import read_bytes

Stored = Callable[[Series], Mapping[date, float]]
# So many different values do not agree by chance. The rest may have been revised.
AGREEING_VALUES, AGREEING_SHARE = 3, 0.75


def offers_from(
    path: Path,
    catalogue: Catalogue,
    known_on: date,
    options: ReadOptions,
    series: Series | None = None,
    *,
    notes: list[str],
    stored: Stored,
) -> list[ParsedFile]:
    """The series asked for; else the one that the file is named after; else all that it names."""
    content = read_bytes(path)
    source = Source(content, str(path), catalogue, options)
    series = series or series_named_by(path, catalogue)
    found = [series] if series else [] if options.pick else source.named_series()
    if not found:
        raise FeedinError(
            f"{path}: neither its name nor its headings name a series. Name it like awpr.csv, or "
            "run `feedin ingest SERIES FILE`."
        )
    offers = []
    for one in found:
        try:
            chosen, reading = _settled(source, one, options, stored)
            offers.append(ParsedFile(one, content, path.name, known_on, chosen, reading))
        except EmptyAnswerError as error:
            if one.frequency != "irregular":
                raise
            notes.append(f"{error} No auction was held, so nothing is stored.")
    return offers


def _settled(
    source: Source, series: Series, options: ReadOptions, stored: Stored
) -> tuple[ReadOptions, Reading]:
    """Where no heading is clear, one column that repeats the stored values is the series.

    The choice is recorded as a pick, so that the file reads the same with any store.
    """
    try:
        return options, source.read(series)
    except UnclearError as doubt:
        known, agreeing = stored(series), []
        for pick in doubt.picks[:MAX_CHOICES] if known else ():
            with suppress(FeedinError):
                picked = options.model_copy(update=pick)
                reading = source.with_options(picked).read(series)
                shared = [p for p in reading.points if p.period and p.period in known]
                same = [p.value for p in shared if p.period and p.value == known[p.period]]
                if len(set(same)) >= AGREEING_VALUES and len(same) >= AGREEING_SHARE * len(shared):
                    note = f"{pick['pick']} is taken since it repeats {len(same)} stored values"
                    agreeing.append((picked, replace(reading, notes=(*reading.notes, note))))
        if len(agreeing) != 1:
            raise
        return agreeing[0]


def stored_in(workspace: WorkspaceFolder, catalogue: Catalogue) -> Stored:
    def values(series: Series) -> dict[date, float]:
        rows = known_values(Ledger.read(workspace), catalogue, series.name)
        return {row["period"]: row["value"] for row in rows}

    return values


def series_named_by(path: Path, catalogue: Catalogue) -> Series | None:
    """`AWPR.csv` and `awpr 2026-07 (1).xlsx` name awpr; `awpr_old.csv` names nothing."""
    stem = re.sub(r"[ -]", "_", path.name.split(".")[0].lower())
    named = [s for s in catalogue if re.fullmatch(rf"{s.name}([_(][\d_()]*)?", stem)]
    return max(named, key=lambda series: len(series.name), default=None)


def files_in(folder: Path) -> list[Path]:
    """Leaves out hidden files and the lock files of office programs."""
    found = sorted(path for path in folder.iterdir() if path.is_file())
    return [path for path in found if not path.name.startswith((".", "~$"))]


def offers_in(
    folder: Path,
    catalogue: Catalogue,
    known_on: date,
    options: ReadOptions,
    notes: list[str],
    stored: Stored,
) -> list[ParsedFile]:
    """All are read first, so one fault stores nothing."""
    offers, problems, named = [], [], False
    for path in files_in(folder):
        series = series_named_by(path, catalogue)
        if series is None:
            notes.append(f"Passed over {path.name}: it is not named after a series.")
            continue
        named = True
        try:
            offers += offers_from(
                path, catalogue, known_on, options, series, notes=notes, stored=stored
            )
        except FeedinError as error:
            problems.append(str(error))
    if problems:
        raise FeedinError("\n".join([*problems, "Nothing was stored."]))
    if not named:
        raise FeedinError(
            f"No file in {folder} is named after a series. Name each like awpr.csv, or run "
            f"`feedin ingest SERIES FILE`. The series: {', '.join(s.name for s in catalogue)}."
        )
    return offers
