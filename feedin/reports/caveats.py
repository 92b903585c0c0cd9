"""What a set of result rows rests on, in the same words wherever they are shown."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

SAMPLE_NOTICE = "SAMPLE DATA: these figures come from generated series, not from any publisher."
ASSUMED = "assumed parameters"
# Each column that holds a list of caveats: what one of them is called, and what parts them.
LISTS = {
    "stand_ins": ("stand-in", ", "),
    "provisional": ("provisional month", ", "),
    "warnings": ("warning", " | "),
}
# Warnings that point to a slip in the user's own files, and are never shortened.
_FAULT = re.compile("is implausible|: Not used, since")


class Caveat(str):
    """A note that a terminal may shorten, because the command `listed_by` gives it in full."""

    kind: str
    number: int
    listed_by: str


def parts(row: Mapping[str, Any], column: str) -> list[str]:
    text = row.get(column)
    return [part for part in text.split(LISTS[column][1]) if part] if isinstance(text, str) else []


def caveats(
    rows: Sequence[Mapping[str, Any]],
    *,
    counted: bool = True,
    listed_for: object = None,
    own_warnings: bool = False,
) -> list[str]:
    """`listed_for` is what to give `feedin caveats` for the same, but for any `own_warnings`."""

    def note(text: str, kind: str, number: int) -> str:
        if listed_for is None or (kind == "warning" and (own_warnings or _FAULT.search(text))):
            return text
        found = Caveat(text)
        found.kind, found.number = kind, number
        found.listed_by = f"feedin caveats {listed_for}".strip()
        return found

    def every(column: str) -> Counter[str]:
        return Counter(part for row in rows for part in parts(row, column))

    found = [SAMPLE_NOTICE] if any(row.get("sample") for row in rows) else []
    if any(row.get("assumed") for row in rows):
        text = "Estimates: some parameters are assumed, so these are not official tariffs."
        found.append(note(text, ASSUMED, 0))
    if stand_ins := sorted(every("stand_ins")):
        found.append(note(f"Stand-ins: {', '.join(stand_ins)}.", "stand-in", len(stand_ins)))
    if months := sorted(every("provisional")):
        more = f" and {len(months) - 6} earlier" if months[6:] else ""
        text = f"Provisional figures: {', '.join(months[-6:])}{more}."
        found.append(note(text, "provisional month", len(months)))
    for text, count in every("warnings").items():
        share = f" on {count} of {len(rows)} rows" if counted and count < len(rows) else ""
        found.append(note(f"Warning{share}: {text}", "warning", 1))
    return found


def in_a_line(notes: Iterable[str], options: str = "") -> list[str]:
    """The notes, each once, with one line in place of their caveats."""
    notes = list(dict.fromkeys(notes))
    short = [note for note in notes if isinstance(note, Caveat)]
    if not short:
        return notes
    counts = Counter[str]()
    for note in short:
        counts[note.kind] += note.number
    said = ", ".join(f"{n} {kind}{'s' * (n > 1)}" if n else kind for kind, n in counts.items())
    opening = "Estimates" if ASSUMED in counts else "Caveats"
    line = f"{opening}: {said}. In full: {short[0].listed_by}{options}"
    return list(dict.fromkeys(line if isinstance(note, Caveat) else note for note in notes))
