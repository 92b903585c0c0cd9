"""Recognises a file by its content, never by its name, and reads it into grids."""

import io
import re
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from feedin.errors import FeedinError, unknown_name
from feedin.grids.delimited import read_delimited
from feedin.grids.documents import read_html, read_pdf
from feedin.grids.grid import Cell, Grid, check_cell_count, check_unpacked_size, folded
from feedin.grids.json_records import read_json
from feedin.grids.workbooks import as_cell, read_workbook
from feedin.periods import TIME_ZONE
from feedin.text_files import decode

# The first bytes of each binary format. An xlsx or ods workbook is a zip archive.
_ZIP = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1"
_PDF = b"%PDF-"
# An object, or a list that is empty or starts with an object.
_JSON_OPENING = re.compile(r"\{|\[\s*(?:\{|\]\s*$)")
_MOST_DIGITS_OF_SHEET_NUMBER = 9


def read_grids(
    content: bytes, sheet: str | None = None, *, hidden: bool = False, most_rows: int | None = None
) -> list[Grid]:
    """Return a grid for each sheet or table of a file that is not empty.

    Args:
        content: A CSV, TSV, xlsx, xls, ods, Parquet, JSON, HTML or PDF file.
        sheet: The name of the only sheet to return, or its number from 1. It may be a hidden one.
        hidden: Return the hidden sheets too.
        most_rows: Stop a delimited text after this many rows. Its grid then carries all the text.

    Raises:
        FeedinError: With a text that follows the file's name, such as "it is empty".
    """
    try:
        grids = _read_any_format(content, most_rows)
    except (FeedinError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        # Each library has its own errors for a broken file, and Rust's panic is no Exception.
        raise FeedinError(
            f"it is damaged, cut off or locked with a password ({error}). Get a fresh copy."
        ) from None
    if sheet is not None:
        grids = _select_sheet(grids, sheet)
    grids = [grid for grid in grids if any(cell != "" for row in grid.rows for cell in row)]
    grids = [grid for grid in grids if hidden or not grid.hidden]
    if not grids:
        raise FeedinError("it is empty, or holds no table.")
    return grids


def _select_sheet(grids: list[Grid], sheet: str) -> list[Grid]:
    selected = [grid for grid in grids if folded(grid.name) == folded(sheet)]
    is_number = sheet.isdecimal() and len(sheet) <= _MOST_DIGITS_OF_SHEET_NUMBER
    if not selected and is_number and 1 <= int(sheet) <= len(grids):
        selected = [grids[int(sheet) - 1]]
    if selected:
        return [replace(grid, hidden=False) for grid in selected]
    if any(grid.name for grid in grids):
        raise unknown_name("sheet", sheet, [grid.name for grid in grids])
    # This format has no sheets.
    return grids


def _read_any_format(content: bytes, most_rows: int | None) -> list[Grid]:
    if content.startswith((_ZIP, _XLS)):
        return read_workbook(content)
    if content.startswith(_PARQUET):
        return [_read_parquet(content)]
    if _PDF in content[:1024]:
        return [read_pdf(content)]
    # Before decoding, which can take several times the file's size.
    separators = max(content.count(separator) for separator in (b"\t", b";", b","))
    check_cell_count(separators + content.count(b"\n"))
    text = decode(content, "it")
    opening = text[:4096].lstrip()
    if opening.startswith("<"):
        return read_html(text)
    if _JSON_OPENING.match(opening):
        return read_json(text)
    return [read_delimited(text, most_rows)]


def _read_parquet(content: bytes) -> Grid:
    # Slow to import, and few files need it.
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    metadata = file.metadata
    check_cell_count(metadata.num_rows * metadata.num_columns)
    row_groups = (metadata.row_group(n) for n in range(metadata.num_row_groups))
    check_unpacked_size(sum(group.total_byte_size for group in row_groups))
    rows: list[list[Cell]] = [list(file.schema_arrow.names)]
    unpacked_bytes = 0
    for batch in file.iter_batches(batch_size=1024):
        unpacked_bytes += batch.nbytes
        check_unpacked_size(unpacked_bytes)
        columns = []
        for column in batch:
            if column.type == pa.float32():
                # Through text, so that a single-precision 11.42 is not read as 11.420000076.
                column = column.cast(pa.string()).cast(pa.float64())
            columns.append(column.to_pylist())
        rows += [list(map(_parquet_cell, row)) for row in zip(*columns, strict=True)]
    # The headings are line 0, so that a record's line is its number.
    return Grid("", rows, range(len(rows)))


def _parquet_cell(value: object) -> Cell:
    if isinstance(value, datetime) and value.tzinfo and value.hour:
        # Local midnight, stored in UTC, falls on the day before.
        value = value.astimezone(ZoneInfo(TIME_ZONE))
    return as_cell(float(value) if isinstance(value, Decimal) else value)
