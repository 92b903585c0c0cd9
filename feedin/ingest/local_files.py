"""Turns a file, or a folder of files named after their series, into offers."""

import re
from datetime import date
from pathlib import Path

from feedin.catalogue import Catalogue, Series
from feedin.errors import FeedinError
from feedin.ingest.intake import Offer
from feedin.ingest.reader import read_series
from feedin.store.ledger import ReadOptions
from feedin.text_files import read_bytes


def offer_of(path: Path, series: Series, known_on: date, options: ReadOptions) -> Offer:
    content = read_bytes(path)
    reading = read_series(content, str(path), series, options)
    return Offer(series, content, path.name, known_on, options, reading)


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
            offers.append(offer_of(path, series, known_on, options))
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
