"""Draws an explanation's rows as a tree, and picks out the branch of one step."""

from collections.abc import Iterator

from feedin.errors import unknown_name
from feedin.plain_text import printable
from feedin.records import Row
from feedin.reports.display import Preformatted
from feedin.reports.number_text import in_unit
from feedin.reports.terminal import wrapped

# In characters. A wider indent is cut to this, to leave room for the text.
_WIDEST_INDENT = 24


def subtree_of_step(rows: list[Row], step: str) -> list[Row]:
    """Return the rows that derive one step, renumbered with that step as their root."""
    steps = [row for row in rows if row["kind"] not in ("repeat", "observation", "month")]
    root = next((row for row in steps if row["name"] == step), None)
    if root is None:
        step_names = dict.fromkeys(row["name"] for row in steps if row["parent"])
        raise unknown_name("step", step, step_names)
    subtree: list[Row] = []

    def add(row: Row, parent_id: int | None, depth: int) -> None:
        # What the whole tree derives in another branch is derived here, on its first use.
        if row["kind"] == "repeat" and not any(_same_figure(row, other) for other in subtree):
            row = next((other for other in steps if _same_figure(row, other)), row)
        new_id = len(subtree) + 1
        subtree.append(row | {"id": new_id, "parent": parent_id, "depth": depth})
        for child in rows:
            if child["parent"] == row["id"]:
                add(child, new_id, depth + 1)

    add(root, parent_id=None, depth=0)
    return subtree


def draw_tree(rows: list[Row]) -> Preformatted:
    """Return an explanation's rows drawn as a tree that fits the terminal."""
    return Preformatted("\n".join(_drawn_lines(rows)))


def _same_figure(row: Row, other: Row) -> bool:
    return bool(row["name"] == other["name"] and row["value"] == other["value"])


def _drawn_lines(rows: list[Row]) -> Iterator[str]:
    last_child_of = {row["parent"]: row["id"] for row in rows}
    indent_under: dict[int | None, str] = {None: ""}
    for row in rows:
        # `branch` leads to this row, and `trunk` passes it on the way to its next sibling.
        if row["parent"] is None:
            branch, trunk = "", ""
        elif last_child_of[row["parent"]] == row["id"]:
            branch, trunk = "└ ", "  "
        else:
            branch, trunk = "├ ", "│ "
        indent = indent_under[row["parent"]]
        indent_under[row["id"]] = indent + trunk
        if len(indent) > _WIDEST_INDENT:
            indent = _shortened_indent(indent, row["depth"])
        has_children = row["id"] in last_child_of
        detail_indent = indent + trunk + ("│ " if has_children else "  ")
        headline, *details = (printable(text).replace("\n", " ") for text in _texts_of(row))
        yield wrapped(headline, indent + branch, detail_indent + "  ")
        for detail in details:
            yield wrapped(detail, detail_indent, detail_indent + "  ")


def _shortened_indent(indent: str, depth: int) -> str:
    """Return the end of an indent, with the depth in place of what is cut off."""
    room = _WIDEST_INDENT - len("99…")
    return f"{depth:>2}…{indent[-room:]}"


def _texts_of(row: Row) -> list[str]:
    """Return a row's headline, then its formulas and its source."""
    headline = f"{row['name']} = {in_unit(row['value'], row['unit'])}"
    if row["kind"] == "repeat":
        return [f"{headline} (see above)"]
    if row["meaning"]:
        headline += f"  {row['meaning']}"
    if row["status"]:
        headline += f"  [{row['status']}]"
    if row["kind"] == "observation":
        citation = f"{row['file']} line {row['line']}, sha256 {row['snapshot'][:12]}"
        return [f"{headline}  known {row['known_on']}", citation]
    texts = [headline]
    if row["formula"]:
        texts.append(f"= {row['formula']}")
    if row["with_values"] and row["with_values"] != row["formula"]:
        texts.append(f"= {row['with_values']}")
    if row["file"]:
        texts.append(f"{row['source']} ({row['file']})")
    elif row["source"]:
        texts.append(row["source"])
    return texts
