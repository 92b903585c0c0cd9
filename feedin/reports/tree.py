"""An explanation's rows, drawn as a tree."""

from collections.abc import Iterator
from typing import Any

from feedin.errors import unknown
from feedin.plain_text import printable
from feedin.records import Row
from feedin.reports.figures import in_unit
from feedin.reports.sections import Drawn
from feedin.reports.terminal import wrapped

# Deeper branches are drawn with this much of their indent, to leave room for their text.
DEEPEST = 24


def under(rows: list[Row], step: str) -> list[Row]:
    """The rows that derive one step, with that step as their root."""
    named = [row for row in rows if row["kind"] not in ("repeat", "observation", "month")]
    root = next((row for row in named if row["name"] == step), None)
    if root is None:
        raise unknown("step", step, dict.fromkeys(row["name"] for row in named if row["parent"]))
    found: list[Row] = []

    def add(row: Row, parent: Row | None) -> None:
        # What the whole tree derives in another branch is derived here, on its first use.
        same = (row["name"], row["value"])
        if row["kind"] == "repeat" and all((r["name"], r["value"]) != same for r in found):
            row = next((r for r in named if (r["name"], r["value"]) == same), row)
        place = {"parent": parent and parent["id"], "depth": parent["depth"] + 1 if parent else 0}
        found.append(added := row | place | {"id": len(found) + 1})
        for child in (child for child in rows if child["parent"] == row["id"]):
            add(child, added)

    add(root, None)
    return found


def tree(rows: list[Row]) -> Drawn:
    return Drawn("\n".join(_branches(rows)))


def _branches(rows: list[Row]) -> Iterator[str]:
    last_child = {row["parent"]: row["id"] for row in rows}
    indents: dict[Any, str] = {None: ""}
    for row in rows:
        is_last, above = last_child[row["parent"]] == row["id"], indents[row["parent"]]
        branch, indent = (
            ("", "") if row["parent"] is None else ("└ ", "  ") if is_last else ("├ ", "│ ")
        )
        indents[row["id"]] = above + indent
        if len(above) > DEEPEST:
            above = f"{row['depth']:>2}…{above[3 - DEEPEST :]}"
        below = above + indent + ("│ " if row["id"] in last_child else "  ")
        first, *rest = (" ".join(printable(line).split("\n")) for line in _lines(row))
        yield wrapped(first, above + branch, below + "  ")
        yield from (wrapped(line, below, below + "  ") for line in rest)


def _lines(row: Row) -> list[str]:
    head = f"{row['name']} = {in_unit(row['value'], row['unit'])}"
    if row["kind"] == "repeat":
        return [f"{head} (see above)"]
    head += "".join(
        f"  {text}" for text in (row["meaning"], row["status"] and f"[{row['status']}]") if text
    )
    if row["kind"] == "observation":
        cited = f"{row['file']} line {row['line']}, sha256 {row['snapshot'][:12]}"
        return [f"{head}  known {row['known_on']}", cited]
    formulas = [f"= {text}" for text in dict.fromkeys((row["formula"], row["with_values"])) if text]
    cited = f"{row['source']} ({row['file']})" if row["file"] else row["source"]
    return [head, *formulas, *filter(None, [cited])]
