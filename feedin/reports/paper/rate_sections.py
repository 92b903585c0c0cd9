"""The decision paper's first sections: the new rates, and why they differ from the last."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from feedin.decisions.differences import Difference
from feedin.errors import FeedinError
from feedin.model.case import Parameter
from feedin.records import Row
from feedin.reports import plain_names
from feedin.reports.number_text import HALF_A_CENT, without_negative_zero
from feedin.reports.paper import pictures
from feedin.reports.paper.document import Document
from feedin.reports.paper.evidence_sections import parameter_value

_MOST_RATES_CHARTED = 16


def write_rates(paper: Document, rows: list[Row], holds_until: date | None) -> None:
    """Write each method's rates beside those in force before, from `preview.rate_rows`."""
    end = f"{holds_until:%d %B %Y}" if holds_until else "they are replaced"
    sentences = [f"They hold until {end}."]
    if any(row["offered_as"] == "variable" for row in rows):
        sentences.append("They are the variable option: any fixed rate stays on offer beside them.")
    sentences.append("Each is set beside the offer that was open on its first day.")
    paper.text(" ".join(sentences))
    for method, group in groupby(rows, key=lambda row: row["method"]):
        method_rows = list(group)
        paper.heading(plain_names.heading(method), level=2)
        paper.table(
            ("For", "Rate", "Unit", "In force before", "Change", "Under"),
            [_rate_cells(row, method_rows) for row in method_rows],
        )
    _chart_first_year_rates(paper, rows)


def _rate_cells(row: Row, method_rows: list[Row]) -> list[str]:
    earlier_decision = row["decision"] or "No known offer"
    # `but` lists the other rates in force, where the earlier offer divided this band.
    if row["but"]:
        earlier_decision += f"; but {row['but']}"
    return [
        plain_names.label(row, method_rows),
        f"{row['rate']:,}",
        row["unit"],
        f"{row['in_force']:,}" if row["in_force"] else "",
        "" if row["change"] is None else f"{row['change']:+,}",
        earlier_decision,
    ]


def _chart_first_year_rates(paper: Document, rows: list[Row]) -> None:
    comparable = [
        row
        for row in rows
        if row["first_year"] == 1 and row["hours"] == "all" and row["unit"] == rows[0]["unit"]
    ]
    charted = comparable[:_MOST_RATES_CHARTED]
    if not charted:
        return
    picture = pictures.old_and_new_rates(
        labels=[plain_names.label(row, charted) for row in charted],
        old=[_single_earlier_rate(row) for row in charted],
        new=[float(row["rate"]) for row in charted],
        unit=charted[0]["unit"],
    )
    paper.picture(picture, "First-year rates, beside those in force before.")


def _single_earlier_rate(row: Row) -> float | None:
    if row["but"] or row["in_force"] is None:
        return None
    return float(row["in_force"])


def write_changes(
    paper: Document, differences: list[Difference], baseline: str, *, baseline_is_published: bool
) -> None:
    """Write each rate's change by cause, and the parameters that changed.

    `baseline` names the earlier rates: a publication, or the estimate for an earlier period.
    """
    if not differences:
        paper.text("No earlier rates share a method with these, so the change cannot be split.")
        return
    introduction = (
        f"The table splits the change since {baseline} among its causes. Each cause's part is its "
        "mean effect over every order in which they could have moved, rounded."
    )
    if not baseline_is_published:
        introduction += (
            " No earlier decision was published here, and an announced one does not state its"
            " inputs."
        )
    paper.text(introduction)
    rows = [_change_row(difference) for difference in differences]
    for method, group in groupby(rows, key=lambda row: row["method"]):
        paper.heading(plain_names.heading(method), level=2)
        _write_causes(paper, list(group))
    if changed := list(dict.fromkeys(_changed_parameter_cells(differences))):
        paper.table(("Changed parameter", "For", "Then", "Now"), changed)

    charted = rows[0]
    bars = {
        plain_names.heading(cause): part
        for cause, part in charted["parts"].items()
        if abs(part) >= HALF_A_CENT
    }
    if bars:
        caption = f"{plain_names.label(charted, rows)}: the change since {baseline}."
        paper.picture(pictures.waterfall(bars, charted["unit"]), caption)


def _change_row(difference: Difference) -> Row:
    try:
        parts = difference.parts()
    except FeedinError:
        # Some mixture of the old and the new inputs is impossible.
        parts = {"not split": difference.change}
    return {
        **difference.after.key,
        "before": difference.before.payable,
        "after": difference.after.payable,
        "parts": parts,
    }


def _write_causes(paper: Document, rows: list[Row]) -> None:
    every_cause = dict.fromkeys(cause for row in rows for cause in row["parts"])
    causes = [
        cause
        for cause in every_cause
        if any(abs(row["parts"].get(cause, 0)) >= HALF_A_CENT for row in rows)
    ]
    table = []
    for row in rows:
        cells = [plain_names.label(row, rows), f"{row['before']:,}", f"{row['after']:,}"]
        for cause in causes:
            part = without_negative_zero(round(row["parts"].get(cause, 0), 2))
            cells.append(f"{part:+,.2f}")
        table.append(cells)
    paper.table(["For", "Then", "Now", *map(plain_names.heading, causes)], table)


def _changed_parameter_cells(differences: Sequence[Difference]) -> Iterator[tuple[str, ...]]:
    pairs = [pair for difference in differences for pair in difference.pairs]
    for pair in pairs:
        for change in pair.changes():
            old, new = change.before, change.after
            if isinstance(old, Parameter) and isinstance(new, Parameter):
                name, band = plain_names.heading(new.name), plain_names.scope(new.scope)
                yield name, band, parameter_value(old), parameter_value(new)
