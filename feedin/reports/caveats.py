"""Words the caveats of a result, in the same way wherever they are shown."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from feedin.provenance import Provenance

SAMPLE_NOTICE = "SAMPLE DATA: these figures come from generated series, not from any publisher."
_ASSUMED_NOTICE = "Estimates: some parameters are assumed, so these are not official tariffs."
_MOST_MONTHS_NAMED = 6


class CaveatKind(StrEnum):
    """The kinds of caveat. Each value is what one caveat of the kind is called."""

    SAMPLE = "sample data"
    ASSUMED = "assumed"
    STAND_IN = "stand-in"
    PROVISIONAL = "provisional month"
    WARNING = "warning"
    INPUT_FAULT = "input fault"


@dataclass(frozen=True)
class Caveat:
    """One sentence about what a result rests on."""

    kind: CaveatKind
    text: str
    # How many stand-ins, months or warnings the sentence covers.
    count: int = 1
    # The command that lists it in full. Only with one may a terminal shorten it to a count.
    listed_by: str = ""

    def __str__(self) -> str:
        return self.text


# What a call says beside its rows.
Note = str | Caveat


def caveats(
    figures: Sequence[Provenance],
    *,
    count_rows: bool = True,
    listed_for: str | None = None,
    lists_warnings: bool = True,
) -> list[Caveat]:
    """Return the caveats of some figures, each said once.

    Args:
        figures: The provenance of each figure or row.
        count_rows: Say on how many rows a warning stands, unless it stands on all.
        listed_for: The arguments with which `feedin caveats` lists the same caveats, or None if
            it cannot. Giving them lets a terminal shorten the caveats to one line.
        lists_warnings: False where that listing would lack these figures' warnings.
    """
    command = "" if listed_for is None else f"feedin caveats {listed_for}".strip()
    result = []
    if any(figure.sample for figure in figures):
        result.append(Caveat(CaveatKind.SAMPLE, SAMPLE_NOTICE))
    if any(figure.assumed for figure in figures):
        result.append(Caveat(CaveatKind.ASSUMED, _ASSUMED_NOTICE, listed_by=command))
    if stand_ins := sorted({name for figure in figures for name in figure.stand_ins}):
        text = f"Stand-ins: {', '.join(stand_ins)}."
        result.append(Caveat(CaveatKind.STAND_IN, text, len(stand_ins), command))
    if months := sorted({month for figure in figures for month in figure.provisional}):
        result.append(Caveat(CaveatKind.PROVISIONAL, _provisional(months), len(months), command))

    faults = {text for figure in figures for text in figure.input_faults}
    rows_by_warning = Counter(
        text for figure in figures for text in (*figure.warnings, *figure.input_faults)
    )
    for warning, rows in rows_by_warning.items():
        share = f" on {rows} of {len(figures)} rows" if count_rows and rows < len(figures) else ""
        text = f"Warning{share}: {warning}"
        if warning in faults:
            result.append(Caveat(CaveatKind.INPUT_FAULT, text))
        else:
            result.append(Caveat(CaveatKind.WARNING, text, 1, command if lists_warnings else ""))
    return result


def provenance_of_rows(rows: Iterable[Mapping[str, Any]]) -> list[Provenance]:
    """Return the provenance of each row of a result table or a query."""
    return [Provenance.from_row(row) for row in rows]


def _provisional(months: Sequence[str]) -> str:
    text = f"Provisional figures: {', '.join(months[-_MOST_MONTHS_NAMED:])}"
    if len(months) > _MOST_MONTHS_NAMED:
        text += f" and {len(months) - _MOST_MONTHS_NAMED} earlier"
    return f"{text}."


def shortened(notes: Iterable[str], among_them: Iterable[Caveat], home_option: str) -> list[str]:
    """Return each note once, with one line in place of the caveats that a command lists in full.

    Args:
        notes: All that a call says.
        among_them: The caveats among those notes.
        home_option: What to add to the command, so that it reads the same workspace.
    """
    listed = {caveat.text: caveat for caveat in among_them if caveat.listed_by}
    summary = _summary(list(listed.values())) + home_option if listed else ""
    return list(dict.fromkeys(summary if note in listed else note for note in notes))


def _summary(listed: Sequence[Caveat]) -> str:
    counts = Counter[CaveatKind]()
    for caveat in listed:
        counts[caveat.kind] += caveat.count
    phrases = []
    for kind, count in counts.items():
        if kind is CaveatKind.ASSUMED:
            phrases.append("assumed parameters")
        else:
            phrases.append(f"1 {kind}" if count == 1 else f"{count} {kind}s")
    opening = "Estimates" if CaveatKind.ASSUMED in counts else "Caveats"
    return f"{opening}: {', '.join(phrases)}. In full: {listed[0].listed_by}"
