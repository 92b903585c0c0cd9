"""Recognises a file by its content, never by its name, and reads it into grids."""

import io
import json
import re
from datetime import datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from feedin.errors import FeedinError, unknown
from feedin.ingest.grids.delimited import read_delimited
from feedin.ingest.grids.documents import read_html, read_pdf
from feedin.ingest.grids.grid import Cell, Grid, folded, require_cells, require_unpacked
from feedin.ingest.grids.workbooks import as_cell, read_workbook
from feedin.periods import TIME_ZONE
from feedin.text_files import decode

# FRED's heading for the day on which a value was published.
VINTAGE = "realtime_start"


def read_grids(content: bytes, sheet: str | None = None) -> list[Grid]:
    """A message of failure reads on from the file's name: "it is empty"."""
    try:
        grids = _grids(content)
    except (FeedinError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        # Each library has its own errors for a broken file, and Rust's panic is no Exception.
        raise FeedinError(
            f"it is damaged, cut off or locked with a password ({error}). Get a fresh copy."
        ) from None
    if sheet is not None:
        named = [grid for grid in grids if folded(grid.name) == folded(sheet)]
        if not named and sheet.isdecimal() and 0 < int(sheet) <= len(grids):
            named = [grids[int(sheet) - 1]]
        if not named and any(grid.name for grid in grids):
            raise unknown("sheet", sheet, [grid.name for grid in grids])
        grids = named or grids
    grids = [grid for grid in grids if any(cell != "" for row in grid.rows for cell in row)]
    if not grids:
        raise FeedinError("it is empty, or holds no table.")
    return grids


def _grids(content: bytes) -> list[Grid]:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(content)
    if content.startswith(b"PAR1"):
        return [_read_parquet(content)]
    if b"%PDF-" in content[:1024]:
        return [read_pdf(content)]
    # Before decoding, which can take several times the file's size.
    require_cells(max(map(content.count, b"\t;,")) + content.count(b"\n"))
    text = decode(content, "it")
    opening = text[:4096].lstrip()
    if opening.startswith("<"):
        return read_html(text)
    if re.match(r"\{|\[\s*\{", opening):
        return [_read_json(text)]
    return [read_delimited(text)]


def _read_parquet(content: bytes) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    facts = file.metadata
    require_cells(facts.num_rows * facts.num_columns)
    require_unpacked(sum(facts.row_group(n).total_byte_size for n in range(facts.num_row_groups)))
    rows: list[list[Cell]] = [list(file.schema_arrow.names)]
    unpacked = 0
    for batch in file.iter_batches(batch_size=1024):
        unpacked += batch.nbytes
        require_unpacked(unpacked)
        # Through text, so that a single-precision 11.42 is not read as 11.420000076.
        columns = [
            c.cast(pa.string()).cast(pa.float64()) if c.type == pa.float32() else c for c in batch
        ]
        rows += ([*map(_typed, row)] for row in zip(*(c.to_pylist() for c in columns), strict=True))
    return Grid("", rows, range(len(rows)))


def _typed(value: object) -> Cell:
    if isinstance(value, datetime) and value.tzinfo and value.hour:
        value = value.astimezone(ZoneInfo(TIME_ZONE))
    return as_cell(float(value) if isinstance(value, Decimal) else value)


def _read_json(text: str) -> Grid:
    """FRED's answer, or any list of flat objects."""
    # Each object costs as much memory as ten cells.
    require_cells(10 * text.count("{") + text.count("["))
    content: Any = json.loads(text)
    ignored: tuple[str, ...] = ()
    if isinstance(content, dict):
        if "error_message" in content:
            raise FeedinError(f"it is an error from FRED: {content['error_message']}")
        # A plain request stamps every row with the day it was made, which is no vintage.
        plain = content.get(VINTAGE, 0) == content.get("realtime_end", 1)
        ignored = ("realtime_end", VINTAGE) if plain else ("realtime_end",)
        content = content.get("observations")
    if not isinstance(content, list) or not all(isinstance(row, dict) for row in content):
        raise FeedinError("it is JSON, but has no list of observations as FRED gives.")
    names = list(dict.fromkeys(name for row in content for name in row if name not in ignored))
    require_cells(len(names) * len(content))
    rows: list[list[Cell]] = [
        names,
        *([as_cell(row.get(name)) for name in names] for row in content),
    ]
    return Grid("", rows, range(len(rows)), comma_separated=True)
