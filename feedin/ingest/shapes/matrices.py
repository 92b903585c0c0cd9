"""Tables of years by months, either way round."""

from collections.abc import Callable, Sequence
from functools import partial

from feedin.ingest.grids import dates, numbers
from feedin.ingest.grids.grid import Cell, Grid, cell_at, text_of
from feedin.ingest.shapes.column import Column, Entry, is_summary, shown

Reader = Callable[[Cell], int | None]


def matrices(grid: Grid) -> list[Column]:
    """One column for each title or item: a bulletin stacks a matrix for each of its indices."""
    if not any(_heading(row) for row in grid.rows[:100]):
        return []
    found: dict[tuple[str, ...], list[Entry]] = {}
    places: dict[tuple[str, ...], str] = {}
    left_out: list[str] = []
    titles: list[str] = []
    title, item = tuple[str, ...](), tuple[str, ...]()
    across: dict[int, int] = {}
    months_across = False
    for row, line in zip(grid.rows, grid.lines, strict=True):
        if heading := _heading(row):
            across, months_across = heading
            title, item, titles = (*titles[-1:],) or title, (), []
            if others := [cell for cell in row[max(across) + 1 :] if cell != ""]:
                left_out.append(f"line {line}: the columns {shown(others)} are left out")
            continue
        stub = row[: min(across, default=len(row))]
        read: Reader = dates.year_named if months_across else dates.month_named
        key = next(filter(None, map(read, stub)), None) if across else None
        cells = [cell_at(row, column) for column in across]
        if key is None and not any(map(numbers.is_number, cells)):
            if text := shown(row):
                titles.append(text)
            continue
        if key is None and is_summary(stub):
            left_out.append(f"line {line} has no date and is left out: {shown(row)}")
            continue
        if titles:
            title, titles = (titles[-1],), []
        item = (
            tuple(text_of(c) for c in stub if c != "" and not read(c) and not numbers.is_number(c))
            or item
        )
        places.setdefault(title + item, f"from row {line}")
        for other, cell in zip(across.values(), cells, strict=True):
            year, month = (key, other) if months_across else (other, key)
            when = f"{year}-{month:02d}" if year and month else ""
            found.setdefault(title + item, []).append(Entry(line, when, cell, [*stub, cell]))
    return [
        Column(
            grid,
            places[label],
            list(label),
            list(label),
            [*filter(None, [grid.name])],
            partial(_with_notes, entries, left_out),
            any(numbers.is_number(entry.cell) for entry in entries),
        )
        for label, entries in found.items()
        if any(entry.when for entry in entries)
    ]


def _with_notes(entries: list[Entry], left_out: list[str], notes: list[str]) -> list[Entry]:
    notes += left_out
    return entries


def _heading(row: Sequence[Cell]) -> tuple[dict[int, int], bool] | None:
    """The month or year at the head of each column, and whether they are months."""
    months = {c: month for c, cell in enumerate(row) if (month := dates.month_named(cell))}
    numbered = {
        c: month for c, cell in enumerate(row) if (month := dates.whole_number(cell, 1, 12))
    }
    if list(numbered.values()) == list(range(1, 13)):
        months = numbered
    if len(set(months.values())) == len(months) > 1:
        return months, True
    years = {c: year for c, cell in enumerate(row) if (year := dates.year_named(cell))}
    steps = {b - a for a, b in zip(years.values(), list(years.values())[1:], strict=False)}
    return (years, False) if steps in ({1}, {-1}) and not months and min(years) > 0 else None
