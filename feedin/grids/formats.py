"""Recognises a file by its content, never by its name, and reads it into grids."""

import io
import re
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from feedin.errors import FeedinError, unknown
from feedin.grids.delimited import read_delimited
from feedin.grids.documents import read_html, read_pdf
from feedin.grids.grid import Cell, Grid, folded, require_cells, require_unpacked
from feedin.grids.json_records import read_json
from feedin.grids.workbooks import as_cell, read_workbook
from feedin.periods import TIME_ZONE
from feedin.text_files import decode


def read_grids(
    content: bytes, sheet: str | None = None, *, hidden: bool = False, most_rows: int | None = None
) -> list[Grid]:
    """A hidden sheet is given only if it is named, or with `hidden`.

    A delimited text stops at `most_rows`, and its grid then holds the `whole`.
    A message of failure reads on from the file's name: "it is empty".
    """
    try:
        grids = _grids(content, most_rows)
    except (FeedinError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        # Each library has its own errors for a broken file, and Rust's panic is no Exception.
        raise FeedinError(
            f"it is damaged, cut off or locked with a password ({error}). Get a fresh copy."
        ) from None
    if sheet is not None:
        named = [grid for grid in grids if folded(grid.name) == folded(sheet)]
        if not named and sheet.isdecimal() and len(sheet) < 10 and 0 < int(sheet) <= len(grids):
            named = [grids[int(sheet) - 1]]
        if not named and any(grid.name for grid in grids):
            raise unknown("sheet", sheet, [grid.name for grid in grids])
        grids = [replace(grid, hidden=False) for grid in named] or grids
    grids = [grid for grid in grids if any(cell != "" for row in grid.rows for cell in row)]
    grids = [grid for grid in grids if hidden or not grid.hidden]
    if not grids:
        raise FeedinError("it is empty, or holds no table.")
    return grids


def _grids(content: bytes, most_rows: int | None) -> list[Grid]:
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
    if re.match(r"\{|\[\s*(?:\{|\]\s*$)", opening):
        return read_json(text)
    return [read_delimited(text, most_rows)]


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
