"""The rows of `feedin explain`: a figure's derivation, read from a recorded run of its formulas.

The rows form a tree, in reading order. A row's `kind` is one of:

- `rate`: a payable rate, or a contract's rate in a month
- `step`: a step in pricing a contract
- `equation`: a line of a method
- `result`, `parameter`, `mean`, `constant`: an input, by where it came from
- `month`: an index level that is not simply one observation
- `observation`: a value in a delivered file
- `repeat`: an equation or input that an earlier row derives
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from feedin.contracts.pricing import Price
from feedin.inputs.provenance_source import ProvenanceSource
from feedin.methods.schedules import Rate
from feedin.model.case import Case, Fixed, IndexMean, Output, Parameter
from feedin.model.tracing import Traced
from feedin.model.worksheet import Worksheet
from feedin.records import Row
from feedin.reports.formulas import is_yearly, named_operands, render

COLUMNS = (
    "id",
    "parent",
    "depth",
    "kind",
    "name",
    "value",
    "unit",
    "meaning",
    "formula",
    "with_values",
    "status",
    "source",
    "file",
    "line",
    "known_on",
    "snapshot",
)
_FUNCTION_NAMES = {
    "where": "if",
    "maximum": "max",
    "minimum": "min",
    "absolute": "abs",
    "total": "sum",
    "payable": "round_half_up",
}


class ExplanationRow(dict[str, Any]):
    """A row of `COLUMNS`. Its attributes serve the first page, and stay out of JSON and CSV."""

    # On a `mean` row: the series and the months.
    mean: IndexMean | None = None
    # On the row of a solved value: the name of the line that the solver brought to 0.
    residual: str | None = None


class Explanation:
    """Collects the `rows` that derive some figures. What several steps use is derived once."""

    def __init__(self, provenance_source: ProvenanceSource) -> None:
        self.rows: list[Row] = []
        self._worksheets: dict[Case, Worksheet] = {}
        self._derived: set[object] = set()
        self._use_provenance_source(provenance_source)

    def add_rates(self, rates: Sequence[Rate]) -> "Explanation":
        """Add a tree for each rate, with a branch for each of its parts. Returns self."""
        for rate in rates:
            name = f"{rate.schedule.period} {rate.label}"
            root = self._add_row(None, "rate", name, rate.payable, rate.parts[0].unit)
            root["meaning"] = "Payable rate: each part rounded half up"
            root["formula"] = " + ".join(f"round_half_up({output.name})" for output in rate.outputs)
            for output in rate.outputs:
                self._add_output(output, root)
        return self

    def add_output(self, output: Output) -> "Explanation":
        """Add a tree for one result of a calculation. Returns self."""
        self._add_output(output, None)
        return self

    def add_price(
        self, name: str, price: Price, rate: Decimal | None, source: str
    ) -> "Explanation":
        """Add a tree for a contract's rate in one month, citing `source`. Returns self."""
        unit = price.unit or ""
        root = self._add_row(None, "rate", name, rate, unit)
        root["source"] = source
        root["meaning"] = price.status
        if price.parts:
            root["meaning"] = f"Contract year {price.contract_year}: the sum of its parts"
        latest_at_depth = {0: root}
        for step in price.trace.steps:
            parent = latest_at_depth[step.depth - 1]
            kind = "mean" if isinstance(step.derived_from, IndexMean) else "step"
            is_part_of_rate = step.depth == 1
            if is_part_of_rate:
                row = self._add_row(parent, kind, step.name, step.value, unit)
            else:
                row = self._add_row(parent, kind, step.name, float(step.value or 0), "ratio")
            row["meaning"] = step.meaning or None
            row["source"] = step.source or None
            latest_at_depth[step.depth] = row
            if step.derived_from and step.provenance_source:
                # One step may rest on a publication, and the next on today's data.
                self._use_provenance_source(step.provenance_source)
                if isinstance(step.derived_from, IndexMean):
                    self._derive_mean(step.derived_from, row)
                else:
                    row["unit"] = self._add_output(step.derived_from, row)["unit"]
        return self

    def _use_provenance_source(self, source: ProvenanceSource) -> None:
        self._provenance_source = source
        self._file_of_delivery = {
            delivery.number: delivery.origin for delivery in source.deliveries
        }

    def _add_row(
        self, parent: Row | None, kind: str, name: str, value: Any, unit: str
    ) -> ExplanationRow:
        row = ExplanationRow(dict.fromkeys(COLUMNS))
        row.update(id=len(self.rows) + 1, depth=0, kind=kind, name=name, value=value, unit=unit)
        if parent:
            row.update(parent=parent["id"], depth=parent["depth"] + 1)
        self.rows.append(row)
        return row

    def _is_first_use(self, key: object) -> bool:
        is_first = key not in self._derived
        self._derived.add(key)
        return is_first

    def _add_output(self, output: Output, parent: Row | None) -> Row:
        if output.case not in self._worksheets:
            self._worksheets[output.case] = output.case.run(traced=True)
        node = self._worksheets[output.case].lines[output.name].content
        return self._add_equation(output.case, node, parent)

    def _add_equation(self, case: Case, node: Traced, parent: Row | None) -> Row:
        worksheet = self._worksheets[case]
        line = worksheet.lines[node.name]
        if not self._is_first_use((case, "line", node.name)):
            return self._add_row(parent, "repeat", node.name, _value_of(node), line.unit)
        row = self._add_row(parent, "equation", node.name, _value_of(node), line.unit)
        row["meaning"] = line.meaning
        begins_a_calculation = parent is None or parent["kind"] in ("rate", "result")
        if begins_a_calculation:
            row["source"] = f"{case.label}. {case.method.publication}"
        if node.name in worksheet.residuals:
            row.residual = worksheet.residuals[node.name]
            row["formula"] = f"solved so that {row.residual} is 0"
            operands = [worksheet.lines[row.residual].content]
        else:
            expression = node.operands[0]
            row["formula"] = render(expression, _TextDialect(with_values=False))
            row["with_values"] = render(expression, _TextDialect(with_values=True))
            operands = named_operands(node)
        for operand in operands:
            if operand.operation == "line":
                self._add_equation(case, operand, row)
            elif operand.operation == "input":
                self._add_input(case, operand, row)
        return row

    def _add_input(self, case: Case, node: Traced, parent: Row) -> None:
        quantity = case.method.quantities[node.name]
        source = case.inputs.get(node.name)

        def add_row(kind: str) -> ExplanationRow:
            return self._add_row(parent, kind, node.name, _value_of(node), quantity.unit)

        if not self._is_first_use((case, "input", node.name)):
            add_row("repeat")
        elif isinstance(source, Output):
            row = add_row("result")
            row["meaning"] = quantity.meaning
            self._add_output(source, row)
        elif isinstance(source, IndexMean):
            self._derive_mean(source, add_row("mean"))
        elif isinstance(source, Parameter):
            since = "" if source.start == date.min else f", from {source.start}"
            add_row("parameter").update(
                meaning=quantity.meaning,
                status=source.status,
                source=source.source,
                file=f"{source.file}{since}",
            )
        else:
            reason = source.reason if isinstance(source, Fixed) else "The method's default"
            add_row("constant").update(meaning=quantity.meaning, source=reason)

    def _derive_mean(self, mean: IndexMean, row: ExplanationRow) -> None:
        """Describe a mean in its row, and add its months below that."""
        row.mean = mean
        row["meaning"] = f"Mean of {mean.series}, {mean.span_text}"
        if mean.requested_months:
            row.update(_irregular_mean_columns(mean))
        if mean.moved_by:
            row["status"] = f"what-if: {mean.moved_by} is moved from what is stored below"
        elif mean.series != mean.requested_series:
            row["status"] = f"stand-in for {mean.requested_series}"
        if not self._is_first_use((mean.series, mean.span, mean.levels)):
            row["meaning"] += " (observations above)"
            return
        for month, level in zip(mean.months, mean.levels, strict=True):
            self._add_month(mean, month, level, row)

    def _add_month(self, mean: IndexMean, month: date, level: float, mean_row: Row) -> None:
        """Add a month's observations, under a `month` row unless the level is simply observed."""
        observations = self._provenance_source.observations_behind(mean.series, month)
        fill_rule = dict(mean.filled).get(month)
        is_simply_observed = (
            len(observations) == 1
            and not fill_rule
            and observations[0]["series"] == mean.series
            and observations[0]["frequency"] == "monthly"
        )
        parent = mean_row
        if not is_simply_observed:
            unit = self._provenance_source.unit_of(mean.series)
            parent = self._add_row(mean_row, "month", f"{mean.series} {month:%Y-%m}", level, unit)
            parent["with_values"] = _level_formula(observations)
            if fill_rule:
                parent["status"] = f"never published: rule '{fill_rule}'"
        for observation in observations:
            self._add_observation(observation, parent, provisional=month in mean.provisional)

    def _add_observation(self, observation: Row, parent: Row, *, provisional: bool) -> None:
        name = f"{observation['series']} {observation['period']}"
        unit = self._provenance_source.unit_of(observation["series"])
        row = self._add_row(parent, "observation", name, observation["value"], unit)
        row.update(
            file=self._file_of_delivery[observation["delivery"]],
            line=observation["line"],
            known_on=observation["known_on"],
            snapshot=observation["snapshot"],
        )
        if observation["role"] != "value":
            row["meaning"] = f"Link month, {observation['role']}"
        if self._provenance_source.sample:
            row["status"] = "sample"
        elif provisional:
            row["status"] = "provisional"


@dataclass(frozen=True)
class _TextDialect:
    """Writes a formula for people: with names, or with the values of all but yearly lines."""

    with_values: bool

    def name(self, node: Traced) -> str:
        if self.with_values and not is_yearly(node):
            return self.number(node.value.item())
        return node.name

    def number(self, value: float) -> str:
        return f"{value:.10g}" if abs(value) >= 1e6 else f"{value:.7g}"

    def call(self, node: Traced) -> str:
        operands = ", ".join(render(operand, self) for operand in node.operands)
        return f"{_FUNCTION_NAMES.get(node.operation, node.operation)}({operands})"


def _value_of(node: Traced) -> Any:
    """Return a float, or a list of them for a yearly line. NaN becomes None."""
    values = [None if math.isnan(value) else float(value) for value in node.value.ravel().tolist()]
    return values if is_yearly(node) else values[0]


def _irregular_mean_columns(mean: IndexMean) -> Row:
    """Return the averaging rule of an irregular series, its figures, and the coverage it needs."""
    yearly_means = [
        f"mean({', '.join(f'{level:.7g}' for level in year.values())})" for year in mean.groups
    ]
    if len(yearly_means) > 1:
        formula = "mean of the years, each the mean of its months with a figure"
        with_values = f"mean({', '.join(yearly_means)})"
        needs = "It needs one in each year of the span."
    else:
        formula = "mean of the months with a figure"
        with_values = yearly_means[0]
        needs = "It needs one in the span."
    coverage = f"{len(mean.months)} of {len(mean.span)} months have a figure."
    return {
        "formula": formula,
        "with_values": f"{with_values} / 100" if mean.per_cent else with_values,
        "source": f"Irregular series: {coverage} {needs}",
    }


def _level_formula(observations: Sequence[Row]) -> str:
    """Return a month's level as arithmetic: a weighted mean, then any links to a newer base."""
    values = [row for row in observations if row["role"] == "value"]
    links = [row for row in observations if row["role"] != "value"]
    total_weight = math.fsum(row["weight"] for row in values)
    if total_weight > 1:
        terms = " + ".join(f"{row['weight']:g} * {row['value']:.10g}" for row in values)
        formula = f"({terms}) / {total_weight:g}"
    else:
        formula = f"{values[0]['value']:.10g}"
    for link in links:
        operator = "*" if link["role"] == "new base" else "/"
        formula += f" {operator} {link['value']:.10g}"
    return formula
