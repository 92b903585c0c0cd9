"""What a figure rests on, and how that is stored in the last columns of every result table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

COLUMNS = ("as_of", "stand_ins", "sample", "assumed", "warnings", "provisional")
_NAME_SEPARATOR = ", "
_WARNING_SEPARATOR = " | "
# The released tables hold input faults and other warnings in one column of text. These two
# phrases tell them apart when a row is read back, so only this module may word an input fault.
_IMPLAUSIBLE = " is implausible: it is usually "
_NOT_USED = "Not used, since it was added or changed after "


def implausible_value(parameter: str, usual_range: str) -> str:
    """Return the input fault for a parameter whose value is outside its usual range."""
    return f"{parameter}{_IMPLAUSIBLE}{usual_range}."


def files_not_yet_known(file_names: Sequence[str], as_of: date) -> str:
    """Return the input fault for a user's files that are newer than the day asked for."""
    return f"{_NOT_USED}{as_of}: {', '.join(file_names)}. A file can state an earlier known_on."


@dataclass(frozen=True)
class Provenance:
    """The caveats of one figure: all that keeps it from being an official, final result."""

    # The day whose knowledge was used. None for a row of a query that leaves the column out.
    as_of: date | None
    # Whether the series are generated, and come from no publisher.
    sample: bool = False
    # Whether any parameter is feedin's assumption, and not a regulator's figure.
    assumed: bool = False
    # Series or rules that took the place of missing data, such as "ccpi for diesel".
    stand_ins: tuple[str, ...] = ()
    # Months that their publisher may still change, such as "us_ppi 2026-05".
    provisional: tuple[str, ...] = ()
    # What the methods themselves warn of, such as a collar that could not be applied.
    warnings: tuple[str, ...] = ()
    # Likely slips in the user's own files. These are always shown in full.
    input_faults: tuple[str, ...] = ()

    def columns(self) -> dict[str, Any]:
        """Return the columns that every result row carries."""
        return {
            "as_of": self.as_of,
            "stand_ins": _NAME_SEPARATOR.join(self.stand_ins),
            "sample": self.sample,
            "assumed": self.assumed,
            "warnings": _WARNING_SEPARATOR.join([*self.warnings, *self.input_faults]),
            "provisional": _NAME_SEPARATOR.join(self.provisional),
        }

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> "Provenance":
        """Read a stored row's caveats. A column that the row lacks counts as empty."""
        warnings = _items(row.get("warnings"), _WARNING_SEPARATOR)
        faults = tuple(text for text in warnings if _IMPLAUSIBLE in text or _NOT_USED in text)
        return cls(
            as_of=row.get("as_of"),
            sample=bool(row.get("sample")),
            assumed=bool(row.get("assumed")),
            stand_ins=_items(row.get("stand_ins"), _NAME_SEPARATOR),
            provisional=_items(row.get("provisional"), _NAME_SEPARATOR),
            warnings=tuple(text for text in warnings if text not in faults),
            input_faults=faults,
        )


def _items(cell: object, separator: str) -> tuple[str, ...]:
    # A user's query may give any type of value under one of these names.
    if not isinstance(cell, str):
        return ()
    return tuple(item for item in cell.split(separator) if item)
