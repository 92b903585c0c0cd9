"""A figure's derivation, read from the recorded run of the calculation that made it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import fsum
from typing import Any

from feedin.contracts.pricing import Price
from feedin.inputs.snapshot import ProvenanceSource
from feedin.methods.schedules import Rate
from feedin.model.case import Case, Fixed, IndexMean, Output, Parameter
from feedin.model.tracing import Traced
from feedin.model.worksheet import Worksheet
from feedin.records import Row
from feedin.reports.formulas import named_operands, render

COLUMNS = ("id", "parent", "depth", "kind", "name", "value", "unit", "meaning", "formula")
DETAILS = ("with_values", "status", "source", "file", "line", "known_on", "snapshot")
_SPOKEN = {
    "where": "if",
    "maximum": "max",
    "minimum": "min",
    "absolute": "abs",
    "total": "sum",
    "payable": "round_half_up",
}


@dataclass(frozen=True)
class _Words:
    with_values: bool

    def name(self, node: Traced) -> str:
        return (
            self.number(node.value.item())
            if self.with_values and node.value.ndim < 2
            else node.name
        )

    def number(self, value: float) -> str:
        return f"{value:.10g}" if abs(value) >= 1e6 else f"{value:.7g}"

    def call(self, node: Traced) -> str:
        operands = ", ".join(render(operand, self) for operand in node.operands)
        return f"{_SPOKEN.get(node.operation, node.operation)}({operands})"


def _value(node: Traced) -> Any:
    values = [None if value != value else float(value) for value in node.value.ravel().tolist()]
    return values if node.value.ndim == 2 else values[0]


def _sparse_mean(mean: IndexMean) -> tuple[str, str, str]:
    """The rule for an irregular series, its figures, and the coverage that was needed."""
    groups = [f"mean({', '.join(f'{v:.7g}' for v in group.values())})" for group in mean.groups]
    values = f"mean({', '.join(groups)})" if groups[1:] else groups[0]
    return (
        f"mean of the {'years, each the mean of its ' if groups[1:] else ''}months with a figure",
        values + (" / 100" if mean.per_cent else ""),
        f"Irregular series: {len(mean.months)} of {len(mean.span)} months have a figure. "
        f"It needs one in {'each year of ' if groups[1:] else ''}the span.",
    )


class Explanation:
    """Rows in tree order. What several steps use is derived once, and is a `repeat` after that."""

    def __init__(self, snapshot: ProvenanceSource) -> None:
        self.rows: list[Row] = []
        self._sheets: dict[Case, Worksheet] = {}
        self._seen: set[object] = set()
        self._rest_on(snapshot)

    def of_rates(self, rates: Sequence[Rate]) -> "Explanation":
        for rate in rates:
            root = self._add(
                None,
                "rate",
                f"{rate.schedule.period} {rate.label}",
                rate.payable,
                rate.parts[0].unit,
            )
            root["meaning"] = "Payable rate: each part rounded half up"
            root["formula"] = " + ".join(f"round_half_up({output.name})" for output in rate.outputs)
            for output in rate.outputs:
                self.of_output(output, root)
        return self

    def of_price(self, name: str, price: Price, rate: Decimal | None, source: str) -> "Explanation":
        """A contract's rate. Each of its figures is derived on the grounds that it came from."""
        unit, meaning = (
            price.unit or "",
            f"Contract year {price.contract_year}: the sum of its parts",
        )
        root = self._add(None, "rate", name, rate, unit, source=source)
        root["meaning"] = meaning if price.parts else price.status
        parents = [root]
        for step in price.working.steps:
            del parents[step.depth :]
            kind = "mean" if isinstance(step.behind, IndexMean) else "step"
            value = step.value if step.depth == 1 else float(step.value or 0)
            facts = {"meaning": step.meaning or None, "source": step.source or None}
            parents.append(
                self._add(
                    parents[-1],
                    kind,
                    step.name,
                    value,
                    unit if step.depth == 1 else "ratio",
                    **facts,
                )
            )
            if step.behind and step.provenance_source:
                self._rest_on(step.provenance_source)
                if isinstance(step.behind, IndexMean):
                    self._mean(step.behind, parents[-1])
                else:
                    figure = len(self.rows)
                    self.of_output(step.behind, parents[-1])
                    parents[-1]["unit"] = self.rows[figure]["unit"]
        return self

    def _rest_on(self, snapshot: ProvenanceSource) -> None:
        self._snapshot = snapshot
        self._origins = {delivery.number: delivery.origin for delivery in snapshot.deliveries}

    def of_output(self, output: Output, parent: Row | None = None) -> "Explanation":
        if output.case not in self._sheets:
            self._sheets[output.case] = output.case.run(traced=True)
        self._line(output.case, self._sheets[output.case].lines[output.name].content, parent)
        return self

    def _add(
        self, parent: Row | None, kind: str, name: str, value: Any, unit: str, **more: Any
    ) -> Row:
        place = {
            "id": len(self.rows) + 1,
            "parent": parent and parent["id"],
            "depth": parent["depth"] + 1 if parent else 0,
        }
        facts = {"kind": kind, "name": name, "value": value, "unit": unit}
        self.rows.append(dict.fromkeys((*COLUMNS, *DETAILS)) | place | facts | more)
        return self.rows[-1]

    def _is_new(self, key: object) -> bool:
        new = key not in self._seen
        self._seen.add(key)
        return new

    def _line(self, case: Case, node: Traced, parent: Row | None) -> None:
        sheet = self._sheets[case]
        line = sheet.lines[node.name]
        if not self._is_new((case, "line", node.name)):
            self._add(parent, "repeat", node.name, _value(node), line.unit)
            return
        row = self._add(
            parent, "equation", node.name, _value(node), line.unit, meaning=line.meaning
        )
        if parent is None or parent["kind"] in ("rate", "result"):
            row["source"] = f"{case.label}. {case.method.publication}"
        operands = named_operands(node)
        if node.name in sheet.residuals:
            row["formula"] = f"solved so that {sheet.residuals[node.name]} is 0"
            operands = [sheet.lines[sheet.residuals[node.name]].content]
        else:
            row["formula"], row["with_values"] = (
                render(node.operands[0], _Words(v)) for v in (False, True)
            )
        for operand in operands:
            if operand.operation == "line":
                self._line(case, operand, row)
            elif operand.operation == "input":
                self._input(case, operand, row)

    def _input(self, case: Case, node: Traced, parent: Row) -> None:
        quantity, source = case.method.quantities[node.name], case.inputs.get(node.name)
        shown = (node.name, _value(node), quantity.unit)
        if not self._is_new((case, "input", node.name)):
            self._add(parent, "repeat", *shown)
        elif isinstance(source, Output):
            self.of_output(source, self._add(parent, "result", *shown, meaning=quantity.meaning))
        elif isinstance(source, IndexMean):
            self._mean(source, self._add(parent, "mean", *shown))
        elif isinstance(source, Parameter):
            since = "" if source.start == date.min else f", from {source.start}"
            cited = {
                "status": source.status,
                "source": source.source,
                "file": f"{source.file}{since}",
            }
            self._add(parent, "parameter", *shown, meaning=quantity.meaning, **cited)
        else:
            reason = source.reason if isinstance(source, Fixed) else "The method's default"
            self._add(parent, "constant", *shown, meaning=quantity.meaning, source=reason)

    def _mean(self, mean: IndexMean, row: Row) -> None:
        row["meaning"] = f"Mean of {mean.series}, {mean.span[0]:%Y-%m} to {mean.span[-1]:%Y-%m}"
        if mean.asked:
            row["formula"], row["with_values"], row["source"] = _sparse_mean(mean)
        if mean.series != mean.wanted:
            row["status"] = f"stand-in for {mean.wanted}"
        unit = self._snapshot.unit_of(mean.series)
        if mean.moved_by:
            row["status"] = f"what-if: {mean.moved_by} is moved from what is stored below"
        if not self._is_new((mean.series, mean.span, mean.levels)):
            row["meaning"] += " (observations above)"
            return
        for month, level in zip(mean.months, mean.levels, strict=True):
            behind = self._snapshot.behind(mean.series, month)
            own, parent = [o for o in behind if o["role"] == "value"], row
            if (
                len(behind) > 1
                or month in dict(mean.filled)
                or own[0]["series"] != mean.series
                or own[0]["frequency"] != "monthly"
            ):
                parent = self._add(row, "month", f"{mean.series} {month:%Y-%m}", level, unit)
                if rule := dict(mean.filled).get(month):
                    parent["status"] = f"never published: rule '{rule}'"
                terms = " + ".join(f"{o['weight']:g} * {o['value']:.10g}" for o in own)
                weights = fsum(o["weight"] for o in own)
                links = "".join(
                    f" {'*' if o['role'] == 'new base' else '/'} {o['value']:.10g}"
                    for o in behind[len(own) :]
                )
                parent["with_values"] = (
                    f"({terms}) / {weights:g}" if weights > 1 else f"{own[0]['value']:.10g}"
                ) + links
            for o in behind:
                self._add(
                    parent,
                    "observation",
                    f"{o['series']} {o['period']}",
                    o["value"],
                    self._snapshot.unit_of(o["series"]),
                    meaning=None if o["role"] == "value" else f"Link month, {o['role']}",
                    status="sample"
                    if self._snapshot.sample
                    else "provisional"
                    if month in mean.provisional
                    else None,
                    file=self._origins[o["delivery"]],
                    **{name: o[name] for name in ("line", "known_on", "snapshot")},
                )
