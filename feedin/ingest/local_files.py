"""Turns a file, or a folder of files named after their series, into offers."""

import re
from datetime import date
from pathlib import Path

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError
from feedin.ingest.intake import Offer
from feedin.ingest.reader import Source
from feedin.store.ledger import ReadOptions
from feedin.text_files import read_bytes


def offers_from(
    path: Path,
    catalogue: Catalogue,
    known_on: date,
    options: ReadOptions,
    series: Series | None = None,
) -> list[Offer]:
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
    return [Offer(one, content, path.name, known_on, options, source.read(one)) for one in found]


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
    folder: Path, catalogue: Catalogue, known_on: date, options: ReadOptions
) -> tuple[list[Offer], list[Path]]:
    """The offers and the files passed over. All are read first, so one fault stores nothing."""
    offers, passed_over, problems = [], [], []
    for path in files_in(folder):
        series = series_named_by(path, catalogue)
        if series is None:
            passed_over.append(path)
            continue
        try:
            offers += offers_from(path, catalogue, known_on, options, series)
        except FeedinError as error:
            problems.append(str(error))
    if problems:
        raise FeedinError("\n".join([*problems, "Nothing was stored."]))
    if not offers:
        raise FeedinError(
            f"No file in {folder} is named after a series. Name each like awpr.csv, or run "
            f"`feedin ingest SERIES FILE`. The series: {', '.join(s.name for s in catalogue)}."
        )
    return offers, passed_over
