"""The sheets of values that the reader may change: parameters and monthly indices."""

from collections.abc import Hashable, Sequence
from datetime import date
from typing import Any

from feedin.inputs.snapshot import ProvenanceSource
from feedin.model.case import Case, Fixed, IndexMean, Parameter
from feedin.reports.workbook.page import Page, number_format

VALUE, FIRST_OF_LIST = 2, 7
_MOVED = " (what-if)"


def _name(mean: IndexMean) -> str:
    return mean.series + _MOVED * bool(mean.moved_by)


class Inputs:
    """One row for each parameter, however many calculations use it."""

    def __init__(self, book: Any) -> None:
        self.page = Page(book, "Inputs", [30, 26, 16, 13, 11, 44, 70])
        self._rows: dict[Hashable, int] = {}
        self.page.line("Inputs", style="title")
        self.page.line(
            "Change a blue cell and the results follow. Options are fixed at export, and "
            "no row here follows another.",
            style="note",
        )
        self.page.line(
            "Input", "Applies to", "Value", "Unit", "Status", "Meaning", "Source", style="heading"
        )
        self.page.sheet.freeze_panes(3, 1)

    def row_of(self, case: Case, name: str, value: float | tuple[float, ...]) -> int:
        source = case.inputs.get(name)
        if isinstance(source, Parameter):
            key: Hashable = source
            scope = source.scope or source.file.removeprefix("data/").removeprefix(
                "designs/"
            ).removesuffix(".toml")
            status, cited = source.status, source.source
        elif isinstance(source, Fixed):
            key, scope, status, cited = (
                (case.method.name, name, source),
                case.method.name,
                "fixed",
                source.reason,
            )
        else:
            key, scope, status, cited = (
                (case.method.name, name),
                case.method.name,
                "default",
                "The method's default",
            )
        if key not in self._rows:
            self._rows[key] = self.page.row
            quantity = case.method.quantities[name]
            label = source.name if isinstance(source, Parameter) else name
            for column, text in zip(
                (0, 1, 3, 4, 5, 6),
                (label, scope, quantity.unit, status, quantity.meaning, cited),
                strict=True,
            ):
                self.page.put(column, text, "warning" if text == "assumed" else "plain")
            if isinstance(value, tuple):
                self.page.put(VALUE, "from column H", "note")
                for offset, item in enumerate(value):
                    self.page.put(FIRST_OF_LIST + offset, item, "input")
            else:
                self.page.put(VALUE, value, "input", number_format(quantity.unit, abs(value)))
            self.page.row += 1
        return self._rows[key]


class Indices:
    """Each month that is used, in order, so that a mean is one range."""

    def __init__(self, book: Any, snapshot: ProvenanceSource, cases: Sequence[Case]) -> None:
        self.page = Page(book, "Indices", [16, 12, 14, 16, 12, 14, 40])
        self._rows: dict[tuple[str, date], int] = {}
        self.deliveries: set[int] = set()
        self.page.line("Index series", style="title")
        self.page.line(
            "Monthly values; ccpi is chain-linked. Deliveries are listed under Sources.",
            style="note",
        )
        self.page.line(
            "Series",
            "Month",
            "Value",
            "Unit",
            "Known on",
            "Deliveries",
            "Stands in for",
            style="heading",
        )
        self.page.sheet.freeze_panes(3, 0)
        means = [s for case in cases for s in case.inputs.values() if isinstance(s, IndexMean)]
        uses: dict[tuple[str, date], set[str]] = {}
        for mean in means:
            for month in mean.months:
                uses.setdefault((_name(mean), month), set()).update({mean.wanted} - {mean.series})
        levels = {
            (_name(m), month): x for m in means for group in m.groups for month, x in group.items()
        }
        for (series, month), stands_in in sorted(uses.items()):
            behind = snapshot.behind(stored := series.removesuffix(_MOVED), month)
            numbers = sorted({o["delivery"] for o in behind})
            self.deliveries.update(numbers)
            self._rows[series, month] = self.page.row
            known = max(o["known_on"] for o in behind)
            row = (
                series,
                f"{month:%Y-%m}",
                "",
                snapshot.unit_of(stored),
                known,
                ", ".join(map(str, numbers)),
            )
            for column, value in enumerate((*row, ", ".join(sorted(stands_in)))):
                self.page.put(column, value)
            self.page.put(VALUE, levels[series, month], "input", "0.0000")
            self.page.row += 1

    def formula(self, mean: IndexMean, seen_from: Page) -> str:
        ranges = []
        for group in mean.groups:
            first, last = (self._rows[_name(mean), end(group)] for end in (min, max))
            start = self.page.cell(first, VALUE, seen_from=seen_from)
            ranges.append(f"AVERAGE({start}:{self.page.cell(last, VALUE, seen_from=self.page)})")
        whole = f"AVERAGE({', '.join(ranges)})" if ranges[1:] else ranges[0]
        return whole + (" / 100" if mean.per_cent else "")
