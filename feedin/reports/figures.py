"""Numbers as people read them."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from feedin.plain_text import printable


def is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _false_half(value: float, text: str) -> bool:
    """28.27498 shown as 28.275 would make the 28.27 that is paid look wrongly rounded."""
    half = re.search(r"\d\.\d\d50*$", text)
    return bool(half) and abs(value) >= 1 and abs(float(text.replace(",", ""))) > abs(value) + 1e-9


def figure(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, float):
        if abs(value) >= 1e5:
            return f"{value:,.0f}"
        texts = (f"{value + 0.0:,.{digits}g}" for digits in range(6, 18))
        return next(text for text in texts if not _false_half(value, text))
    return "" if value is None else printable(str(value))


def column(values: Sequence[Any]) -> list[str]:
    """Floats share the decimals that give the column's largest about six digits."""
    floats = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    largest = max(map(abs, floats), default=0.0)
    most = 0 if largest >= 1e5 else 2 if largest >= 1e3 else 4 if largest >= 1 else 6
    if any(abs(value) < 10.0 ** (1 - most) and round(value, most) != value for value in floats):
        return [figure(value) for value in values]
    places = next((n for n in range(most) if all(round(v, n) == v for v in floats)), most)
    # In a long column some value is bound to be near a half, and no rate stands beside it.
    while len(floats) <= 12 and any(_false_half(v, f"{v:.{places}f}") for v in floats):
        places += 1
    return [f"{v + 0.0:,.{places}f}" if isinstance(v, float) else figure(v) for v in values]


def per_cents(values: Sequence[Any]) -> list[str]:
    """Fractions to one decimal; or more, to be exact, or to tell them from 0, 100 or each other."""
    shares = {round(100 * float(v), 8) for v in values if is_number(v) and math.isfinite(v)}
    # In a long column two values are bound to be close, and that says nothing.
    marks = {0.0, 100.0} | shares if len(shares) <= 4 else set()
    places = next((n for n in (1, 2, 3) if len({round(m, n) for m in marks}) == len(marks)), 4)
    if shares and all(min(abs(share), abs(100 - share)) < 1 for share in shares - {0}):
        places = max(places, 1 + any(round(share, 1) != share for share in shares))
    if places < 3 and all(round(share, 2) == share for share in shares):
        places = 1 + any(round(share, 1) != share for share in shares)
    return [
        f"{round(100 * float(v), places) + 0.0:,.{places}f}%"
        if is_number(v) and math.isfinite(v)
        else figure(v)
        for v in values
    ]


def in_unit(value: Any, unit: str | None, *, brief: bool = False) -> str:
    """One value, with its unit if that is worth saying. `brief` keeps about four digits."""
    if brief and isinstance(value, float) and unit != "fraction":
        value = float(round(value)) if abs(value) >= 1000 else round(value, 2 if value >= 10 else 3)
    if unit == "year" and is_number(value):
        return f"{value:.0f}"
    if isinstance(value, list | tuple):
        shown = per_cents(value) if unit == "fraction" else [figure(item) for item in value]
        text = f"[{', '.join(shown if len(shown) <= 5 else [*shown[:3], '...', shown[-1]])}]"
    else:
        text = (per_cents([value])[0] if unit == "fraction" else figure(value)) or "none"
    return (
        text
        if unit in (None, "", "fraction", "ratio", "flag", "index", "option")
        else f"{text} {unit}"
    )
