"""What a set of result rows rests on, in the same words wherever they are shown."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

SAMPLE_NOTICE = "SAMPLE DATA: these figures come from generated series, not from any publisher."


def caveats(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    def parts(column: str, separator: str) -> list[str]:
        return [
            part for row in rows for part in str(row.get(column) or "").split(separator) if part
        ]

    found = [SAMPLE_NOTICE] if any(row.get("sample") for row in rows) else []
    if any(row.get("assumed") for row in rows):
        found.append("Estimates: some parameters are assumed, so these are not official tariffs.")
    if stand_ins := sorted(set(parts("stand_ins", ", "))):
        found.append(f"Stand-ins: {', '.join(stand_ins)}.")
    for note, count in Counter(parts("warnings", " | ")).items():
        found.append(
            f"Warning{'' if count == len(rows) else f' on {count} of {len(rows)} rows'}: {note}"
        )
    return found
