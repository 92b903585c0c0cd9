"""Turns the steps that derive a figure into an answer: a one-page summary, or a tree."""

from collections.abc import Iterable, Sequence

from feedin.api.answer import Answer
from feedin.records import Row
from feedin.reports.caveats import Note
from feedin.reports.first_page import first_page
from feedin.reports.tree import draw_tree, subtree_of_step


def derivation_answer(
    steps: list[Row],
    notes: Iterable[Note],
    *,
    depth: int | None = None,
    step: str | None = None,
    full: bool = False,
    titles: Sequence[str] = (),
    standing: str = "",
) -> Answer:
    """Return a derivation, shown as a summary unless `depth`, `step` or `full` asks for the tree.

    Args:
        steps: The rows of an `Explanation`.
        notes: The answer's notes.
        depth: Keep only this many levels.
        step: Keep only what lies under the step with this name.
        full: Show the tree, even if all of it is kept.
        titles: The summary's heading for each figure.
        standing: The summary's sentence on whether the figure is published or an estimate.
    """
    if step:
        steps = subtree_of_step(steps, step)
    if depth is not None:
        steps = [row for row in steps if row["depth"] <= depth]
    if full or step or depth is not None:
        return Answer(steps, notes=notes, shown=[draw_tree(steps)])
    return Answer(steps, notes=notes, shown=first_page(steps, titles, standing))
