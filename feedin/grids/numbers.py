"""Numbers as people write them. A column is read with one decimal mark, or refused."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from feedin.errors import FeedinError
from feedin.grids.grid import Cell, PerCent, folded, without_marks

# A cell's value with a decimal point, and with a decimal comma. None where that mark gives none.
# It is a bare tuple because one is made for every cell of a file.
ValueByMark = tuple[float | None, float | None]
_DECIMAL_MARKS = ("point", "comma")

# The `folded` headings of columns that hold words.
REMARKS_HEADING = re.compile("(?:note|remark|comment|source|status)s?")
# Eurostat's letters after a figure, such as "11.75 p". "bn" is billions.
STATUS_FLAGS = re.compile(r"(?<=[\d:])(?: ?[pr]| (?!bn)[bcdefnprsuz]{1,3})$")
_MISSING = {"", "na", "nan", "nd", "nil", "none", "null", "missing", "notavailable", "x", "n"}
_UNITS = re.compile(
    r"^(?:rs\.?|lkr|inr)\s*"  # a currency before the number
    r"|\s*(?:lkr|rs\.?|/[-=])?\s*(?:(?:per |a |/ ?)(?:l|ltr|lit(?:re|er)|kwh))?$"  # "/= per litre"
)
_DITTO_SIGNS = ('"', '""', "''", ",,", '-"-')
_TYPESET_DITTO_SIGNS = ("\u201c", "\u201d", "\u201e", "\u3003", "\u2033", "\u2019\u2019")
_DITTO_WORDS = ("do", "do.", "-do-", "- do -", "ditto", "-ditto-", "same as above", "as above")
# All that typists write for "as in the cell above".
DITTOS = frozenset(
    spelling
    for ditto in _DITTO_SIGNS + _TYPESET_DITTO_SIGNS + _DITTO_WORDS
    for spelling in (ditto, ditto.title(), ditto.capitalize(), ditto.upper())
)
_LONGEST_NUMBER_TEXT = 60


def _number_pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    gap = rf"[{thousands_mark} '\u2019]"
    in_thousands = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+"
    # South Asia writes ten million as 1,00,00,000.
    in_lakhs = rf"[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
    only_decimals = rf"(?=[{decimal_mark}]\d)"
    return re.compile(
        rf"(?P<sign>[-+]?)(?P<whole>\d+|{in_thousands}|{in_lakhs}|{only_decimals})"
        rf"(?:[{decimal_mark}](?P<decimals>\d*))?(?P<exponent>e[-+]?\d+)?"
    )


_WITH_POINT = _number_pattern(decimal_mark=".", thousands_mark=",")
_WITH_COMMA = _number_pattern(decimal_mark=",", thousands_mark=".")
# The commonest form, which no thousands separator could give. It skips the patterns above.
_SIMPLE_NUMBER = re.compile(r"[0-9]{1,15}(?P<decimals>\.[0-9]{1,2})?")


def is_missing(cell: Cell) -> bool:
    """Return whether a cell says that there is no figure: empty, a dash, dots, n.a. and the like.

    ### is not missing: it stands for a figure that was too wide to show.
    """
    if not isinstance(cell, str) or "##" in cell or cell in DITTOS:
        return False
    return not cell or folded(STATUS_FLAGS.sub("", without_marks(cell))) in _MISSING


def is_error(cell: Cell) -> bool:
    """Return whether a cell is a spreadsheet's error, or a formula saved without its result."""
    return isinstance(cell, str) and bool(re.fullmatch(r"#[A-Z][A-Z/0 ]+[!?]?|Err:\d+", cell))


def is_number(cell: Cell) -> bool:
    """Return whether a cell is a number with either decimal mark."""
    return _possible_values(cell) != (None, None)


def is_remarks_heading(heading: Cell) -> bool:
    """Return whether a column's heading is such as Remarks, Notes or Source."""
    return bool(REMARKS_HEADING.fullmatch(folded(heading)))


def is_blank_or_remarks(heading: Cell) -> bool:
    """Return whether a column's heading promises no figures: it is blank, or such as Remarks."""
    return not folded(heading) or is_remarks_heading(heading)


def value_with_point(cell: Cell) -> float | None:
    """Return a cell's value if it is a number with a decimal point, or with no decimals."""
    with_point, _ = _possible_values(cell)
    return with_point


def read_numbers(
    cells: Sequence[Cell],
    lines: Sequence[int],
    mark: str | None,
    *,
    comma_separated: bool = False,
    nearby: Iterable[Cell] = (),
    plausible: Callable[[float], bool] | None = None,
) -> list[float | None]:
    """Return each cell's value, or None for a cell that is no number.

    Args:
        cells: The column.
        lines: Each cell's line number, for messages.
        mark: The decimal mark, "point" or "comma". With None, the column's own cells settle it,
            or else the arguments below. If nothing does, the column is refused.
        comma_separated: Whether commas separate the file's cells.
        nearby: Other cells of the same table.
        plausible: Says whether a value is likely in this column.
    """
    values = [_possible_values(cell) for cell in cells]
    if not mark:
        mark = _mark_of_column(values, cells, lines)
    if not mark:
        mark = _mark_from_context(
            values,
            cells,
            lines,
            comma_separated=comma_separated,
            nearby=nearby,
            plausible=plausible,
        )
    side = _DECIMAL_MARKS.index(mark)
    return [by_mark[side] for by_mark in values]


def _possible_values(cell: Cell) -> ValueByMark:
    if isinstance(cell, float):
        return (cell, cell) if math.isfinite(cell) else (None, None)
    if not isinstance(cell, str) or len(cell) > _LONGEST_NUMBER_TEXT:
        return None, None
    if simple := _SIMPLE_NUMBER.fullmatch(cell):
        value = float(cell)
        return (value, None) if simple["decimals"] else (value, value)
    return _possible_values_of_text(cell)


@lru_cache(maxsize=100_000)
def _possible_values_of_text(cell: str) -> ValueByMark:
    text = _UNITS.sub("", STATUS_FLAGS.sub("", without_marks(cell)))
    number_type = PerCent if text.endswith("%") else float
    # Accountants write -5 as (5).
    text = re.sub(r"^\((.*)\)$", r"-\1", text.removesuffix("%").strip())

    def value_under(pattern: re.Pattern[str]) -> float | None:
        match = pattern.fullmatch(text)
        if not match:
            return None
        whole = re.sub(r"\D", "", match["whole"]) or "0"
        decimals = match["decimals"] or "0"
        exponent = match["exponent"] or ""
        value = number_type(f"{match['sign']}{whole}.{decimals}{exponent}")
        return value if math.isfinite(value) else None

    return value_under(_WITH_POINT), value_under(_WITH_COMMA)


def _marks_proved(values: Iterable[ValueByMark]) -> dict[str, int]:
    """Return each mark that some cell can only be read with, and the first such cell's position."""
    positions: dict[str, int] = {}
    for position, (with_point, with_comma) in enumerate(values):
        if with_point is not None and with_comma is None:
            positions.setdefault("point", position)
        elif with_point is None and with_comma is not None:
            positions.setdefault("comma", position)
    return positions


def _mark_of_column(
    values: Sequence[ValueByMark], cells: Sequence[Cell], lines: Sequence[int]
) -> str | None:
    """Return the decimal mark that the column's own cells prove. Refuse a column with both."""
    proved = _marks_proved(values)
    if len(proved) == 2:
        point = proved["point"]
        comma = proved["comma"]
        raise FeedinError(
            f"it mixes a decimal point ('{cells[point]}' on line {lines[point]}) with a decimal "
            f"comma ('{cells[comma]}' on line {lines[comma]}). Correct one."
        )
    return next(iter(proved), None)


def _mark_from_context(
    values: Sequence[ValueByMark],
    cells: Sequence[Cell],
    lines: Sequence[int],
    *,
    comma_separated: bool,
    nearby: Iterable[Cell],
    plausible: Callable[[float], bool] | None,
) -> str:
    """Return the decimal mark of a column whose numbers, such as 1,234, all allow both."""
    ambiguous = {
        position: (with_point, with_comma)
        for position, (with_point, with_comma) in enumerate(values)
        if with_point is not None and with_comma is not None and with_point != with_comma
    }
    if not ambiguous:
        # Either mark gives the same values.
        return "point"
    proved_nearby = list(_marks_proved(map(_possible_values, nearby)))
    if len(proved_nearby) == 1:
        return proved_nearby[0]
    if comma_separated and not any("," in str(cells[position]) for position in ambiguous):
        return "point"
    if plausible:
        point_fits = all(plausible(with_point) for with_point, _ in ambiguous.values())
        comma_fits = all(plausible(with_comma) for _, with_comma in ambiguous.values())
        if point_fits != comma_fits:
            return "point" if point_fits else "comma"
    first = min(ambiguous)
    with_point, with_comma = ambiguous[first]
    raise FeedinError(
        f"'{cells[first]}' on line {lines[first]} is {with_point:g} with a decimal point and "
        f"{with_comma:g} with a decimal comma. Add --decimal point or --decimal comma."
    )
