"""Numbers as people write them. A column is read with one decimal mark, or not at all."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from feedin.errors import FeedinError
from feedin.grids.grid import Cell, PerCent, folded, text_of, without_marks

MARKS = ("point", "comma")
# Headings of columns that hold words.
REMARKS = re.compile("(?:note|remark|comment|source|status)s?")
_MISSING = {"", "na", "nan", "nd", "nil", "none", "null", "missing", "notavailable", "x", "n"}
# Eurostat's letters after a figure. "bn" is billions.
FLAGS = re.compile(r"(?<=[\d:])(?: ?[pr]| (?!bn)[bcdefnprsuz]{1,3})$")
_UNITS = re.compile(
    r"^(?:rs\.?|lkr|inr)\s*"
    r"|\s*(?:lkr|rs\.?|/[-=])?\s*(?:(?:per |a |/ ?)(?:l|ltr|lit(?:re|er)|kwh))?$"
)
_DITTOS = (
    *('"', '""', "''", ",,", '-"-', "\u201c", "\u201d", "\u201e", "\u3003", "\u2033", "\u2019" * 2),
    *("do", "do.", "-do-", "- do -", "ditto", "-ditto-", "same as above", "as above"),
)
DITTOS = frozenset(case for d in _DITTOS for case in (d, d.title(), d.capitalize(), d.upper()))


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are the South Asian lakh and crore.
    group = rf"[{thousands} '\u2019]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"([-+]?)({whole}|(?=[{decimal}]\d))(?:[{decimal}](\d*))?(e[-+]?\d+)?")


# The commonest form, which no thousands separator could give.
_PLAIN = re.compile(r"[0-9]{1,15}(\.[0-9]{1,2})?")
_PATTERNS = (_pattern(".", ","), _pattern(",", "."))


def is_missing(cell: Cell) -> bool:
    """Empty, a dash, dots, n.a. and their kin. ### stands for a figure too wide to show."""
    if not isinstance(cell, str) or "##" in cell or cell in DITTOS:
        return False
    return not cell or folded(FLAGS.sub("", without_marks(cell))) in _MISSING


def readings(cell: Cell) -> tuple[float | None, float | None]:
    """The cell's value with a decimal point, and with a decimal comma."""
    if isinstance(cell, float):
        return (cell, cell) if math.isfinite(cell) else (None, None)
    if not isinstance(cell, str) or len(cell) > 60:
        return None, None
    if plain := _PLAIN.fullmatch(cell):
        return float(cell), None if plain[1] else float(cell)
    return _written_readings(cell)


@lru_cache(maxsize=100_000)
def _written_readings(cell: str) -> tuple[float | None, float | None]:
    text = _UNITS.sub("", FLAGS.sub("", without_marks(cell)))
    kind = PerCent if text.endswith("%") else float
    text = re.sub(r"^\((.*)\)$", r"-\1", text.removesuffix("%").strip())

    def under(pattern: re.Pattern[str]) -> float | None:
        found = pattern.fullmatch(text)
        if not found:
            return None
        digits = re.sub(r"\D", "", found[2])
        value = kind(f"{found[1]}{digits or 0}.{found[3] or 0}{found[4] or ''}")
        return value if math.isfinite(value) else None

    return under(_PATTERNS[0]), under(_PATTERNS[1])


def is_error(cell: Cell) -> bool:
    """A spreadsheet's error, or a formula that was saved without its result."""
    return isinstance(cell, str) and bool(re.fullmatch(r"#[A-Z][A-Z/0 ]+[!?]?|Err:\d+", cell))


def is_number(cell: Cell) -> bool:
    return readings(cell) != (None, None)


def spills(row: Sequence[Cell], column: int, next_heading: Cell) -> bool:
    """Whether a number's last digits stand in the next cell, under no heading for figures."""
    halves = (text_of(cell) for cell in row[column : column + 2])
    return is_wordy(next_heading) and sum(map(str.isdecimal, halves)) == 2


def is_wordy(heading: Cell) -> bool:
    return not folded(heading) or bool(REMARKS.fullmatch(folded(heading)))


def read_numbers(
    cells: Sequence[Cell],
    lines: Sequence[int],
    mark: str | None,
    *,
    comma_separated: bool = False,
    nearby: Iterable[Cell] = (),
    plausible: Callable[[float], bool] | None = None,
) -> list[float | None]:
    """Without a `mark`, the column settles it, then `nearby` cells, then plausibility."""
    pairs = [readings(cell) for cell in cells]
    if mark:
        return [pair[MARKS.index(mark)] for pair in pairs]
    witnesses = _witnesses(pairs)
    if len(witnesses) == 2:
        point, comma = (f"'{cells[witnesses[n]]}' on line {lines[witnesses[n]]}" for n in (0, 1))
        raise FeedinError(
            f"it mixes a decimal point ({point}) with a decimal comma ({comma}). Correct one."
        )
    doubtful = [
        (n, a, b) for n, (a, b) in enumerate(pairs) if a is not None and b is not None and a != b
    ]
    choices = list(witnesses) or ([0] if not doubtful else list(_witnesses(map(readings, nearby))))
    if len(choices) != 1:
        choices = [0, 1]
        if plausible:
            fits = [
                all(plausible(pair[side]) for pair in ((a, b) for _, a, b in doubtful))
                for side in (0, 1)
            ]
            choices = [side for side in (0, 1) if fits[side]] or choices
        if comma_separated and not any("," in str(cells[n]) for n, _, _ in doubtful):
            choices = [0]
    if len(choices) != 1:
        n, with_point, with_comma = doubtful[0]
        raise FeedinError(
            f"'{cells[n]}' on line {lines[n]} is {with_point:g} with a decimal point and "
            f"{with_comma:g} with a decimal comma. Add --decimal point or --decimal comma."
        )
    return [pair[choices[0]] for pair in pairs]


def _witnesses(pairs: Iterable[tuple[float | None, float | None]]) -> dict[int, int]:
    """For each mark that some cell can only be read with, the position of such a cell."""
    found: dict[int, int] = {}
    for position, (point, comma) in enumerate(pairs):
        if (point is None) != (comma is None):
            found.setdefault(0 if comma is None else 1, position)
    return found
