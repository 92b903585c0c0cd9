"""The two sheets of values that the reader may change: parameters, and monthly index levels."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import date
from typing import Any, NamedTuple

from feedin.inputs.provenance_source import ProvenanceSource
from feedin.model.case import Case, Fixed, IndexMean, Parameter
from feedin.reports.workbook.sheet_writer import SheetWriter, number_format_for

# Column C, on both sheets.
_VALUE_COLUMN = 2
# Column H, from which a yearly input has a cell for each year.
_FIRST_YEAR_COLUMN = 7


class _InputOrigin(NamedTuple):
    """Where an input came from. Inputs with the same `key` share a row."""

    key: Hashable
    name: str
    applies_to: str
    status: str
    citation: str


class InputsSheet:
    """The sheet "Inputs": one row for each parameter, however many calculations use it."""

    def __init__(self, workbook: Any) -> None:
        self._sheet = SheetWriter(workbook, "Inputs", [30, 26, 16, 13, 11, 44, 70])
        self._row_by_key: dict[Hashable, int] = {}
        self._sheet.write_line("Inputs", "title")
        self._sheet.write_line(
            "Change a blue cell and the results follow. Options are fixed at export, and "
            "no row here follows another.",
            "note",
        )
        headings = ["Input", "Applies to", "Value", "Unit", "Status", "Meaning", "Source"]
        self._sheet.write_row(headings, "heading")
        self._sheet.freeze(columns=1)

    def cells_for(
        self, case: Case, name: str, values: Sequence[float], seen_from: SheetWriter
    ) -> list[str]:
        """Return the address of each value of a case's input. Its first use writes its row.

        `values` holds one value for each year if the input is yearly, and otherwise just one.
        """
        origin = _origin_of(case, name)
        if origin.key not in self._row_by_key:
            self._row_by_key[origin.key] = self._sheet.row
            self._write_input(case, name, origin, values)
        row = self._row_by_key[origin.key]
        columns = [_VALUE_COLUMN] * len(values)
        if case.method.quantities[name].yearly:
            columns = [_FIRST_YEAR_COLUMN + year for year in range(len(values))]
        return [self._sheet.reference(row, column, seen_from=seen_from) for column in columns]

    def _write_input(
        self, case: Case, name: str, origin: _InputOrigin, values: Sequence[float]
    ) -> None:
        sheet = self._sheet
        quantity = case.method.quantities[name]
        sheet.write_value(0, origin.name)
        sheet.write_value(1, origin.applies_to)
        sheet.write_value(3, quantity.unit)
        sheet.write_value(4, origin.status, "warning" if origin.status == "assumed" else "plain")
        sheet.write_value(5, quantity.meaning)
        sheet.write_value(6, origin.citation)
        if quantity.yearly:
            sheet.write_value(_VALUE_COLUMN, "from column H", "note")
            for column, value in enumerate(values, start=_FIRST_YEAR_COLUMN):
                sheet.write_value(column, value, "input")
        else:
            number_format = number_format_for(quantity.unit, abs(values[0]))
            sheet.write_value(_VALUE_COLUMN, values[0], "input", number_format)
        sheet.next_row()


def _origin_of(case: Case, name: str) -> _InputOrigin:
    source = case.inputs.get(name)
    method = case.method.name
    if isinstance(source, Parameter):
        file = source.file.removeprefix("data/").removeprefix("designs/").removesuffix(".toml")
        return _InputOrigin(source, source.name, source.scope or file, source.status, source.source)
    if isinstance(source, Fixed):
        return _InputOrigin((method, name, source), name, method, "fixed", source.reason)
    return _InputOrigin((method, name), name, method, "default", "The method's default")


class _IndexMonth(NamedTuple):
    """A row of the sheet "Indices". A level that a what-if has moved gets a row of its own."""

    series: str
    is_moved: bool
    month: date

    @classmethod
    def in_mean(cls, mean: IndexMean, month: date) -> "_IndexMonth":
        return cls(mean.series, bool(mean.moved_by), month)


class IndicesSheet:
    """The sheet "Indices": each month that the cases use, in order, so that a mean is one range."""

    def __init__(self, workbook: Any, source: ProvenanceSource, cases: Sequence[Case]) -> None:
        # The numbers of the deliveries that the levels came from.
        self.deliveries: set[int] = set()
        self._source = source
        self._row_by_month: dict[_IndexMonth, int] = {}
        self._sheet = SheetWriter(workbook, "Indices", [16, 12, 14, 16, 12, 14, 40])
        self._sheet.write_line("Index series", "title")
        self._sheet.write_line(
            "Monthly values; ccpi is chain-linked. Deliveries are listed under Sources.", "note"
        )
        headings = ["Series", "Month", "Value", "Unit", "Known on", "Deliveries", "Stands in for"]
        self._sheet.write_row(headings, "heading")
        self._sheet.freeze()

        means = [mean for case in cases for mean in case.index_means()]
        levels = {}
        stands_in_for = defaultdict[_IndexMonth, set[str]](set)
        for mean in means:
            for month, level in zip(mean.months, mean.levels, strict=True):
                key = _IndexMonth.in_mean(mean, month)
                levels[key] = level
                if mean.requested_series != mean.series:
                    stands_in_for[key].add(mean.requested_series)
        for key in sorted(levels):
            self._write_month(key, levels[key], stands_in_for[key])

    def hide(self) -> None:
        """Hide the sheet's tab. Formulas can still refer to it."""
        self._sheet.xlsx.hide()

    def mean_formula(self, mean: IndexMean, seen_from: SheetWriter) -> str:
        """Return the formula of a mean, for a cell on the sheet `seen_from`."""
        averages = []
        for levels in mean.groups:
            first_row = self._row_by_month[_IndexMonth.in_mean(mean, min(levels))]
            last_row = self._row_by_month[_IndexMonth.in_mean(mean, max(levels))]
            first = self._sheet.reference(first_row, _VALUE_COLUMN, seen_from=seen_from)
            # The end of a range does not repeat the sheet's name.
            last = self._sheet.reference(last_row, _VALUE_COLUMN, seen_from=self._sheet)
            averages.append(f"AVERAGE({first}:{last})")
        formula = f"AVERAGE({', '.join(averages)})" if len(averages) > 1 else averages[0]
        return f"{formula} / 100" if mean.per_cent else formula

    def _write_month(self, key: _IndexMonth, level: float, stands_in_for: set[str]) -> None:
        sheet = self._sheet
        observations = self._source.observations_behind(key.series, key.month)
        deliveries = sorted({observation["delivery"] for observation in observations})
        self.deliveries.update(deliveries)
        self._row_by_month[key] = sheet.row
        sheet.write_value(0, f"{key.series} (what-if)" if key.is_moved else key.series)
        sheet.write_value(1, f"{key.month:%Y-%m}")
        sheet.write_value(_VALUE_COLUMN, level, "input", "0.0000")
        sheet.write_value(3, self._source.unit_of(key.series))
        sheet.write_value(4, max(observation["known_on"] for observation in observations))
        sheet.write_value(5, ", ".join(map(str, deliveries)))
        sheet.write_value(6, ", ".join(sorted(stands_in_for)))
        sheet.next_row()
