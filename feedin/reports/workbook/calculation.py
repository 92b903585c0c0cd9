"""`feedin calc --out`: a calculation's results, its statements, and the formulas behind them."""

import io
import math
from collections.abc import Mapping

import xlsxwriter

from feedin.inputs.provenance_source import ProvenanceSource
from feedin.model.case import Case
from feedin.reports.workbook.case_layout import CHECK_PASSED, COLUMN_WIDTHS, CaseLayout
from feedin.reports.workbook.input_sheets import IndicesSheet, InputsSheet
from feedin.reports.workbook.sheet_writer import SheetWriter, number_format_for

_YEARS_ON_A_PRINTED_PAGE = 8
_YEAR_COLUMN_WIDTH = 15
# In a method's `statements`, a mark before a line's name says how to show it.
_DEDUCTION_MARK = "-"
_SUBTOTAL_MARK = "="


def write_calculation(case: Case, provenance_source: ProvenanceSource) -> bytes:
    """Return an .xlsx file with the sheets Results, each statement, Inputs and Calculation."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        # Sheets appear in the order in which they are added, whenever they are filled.
        results = SheetWriter(workbook, "Results", [24, 18, 14, 70])
        statements = {title: SheetWriter(workbook, title, [34]) for title in case.method.statements}
        inputs = InputsSheet(workbook)
        indices = IndicesSheet(workbook, provenance_source, case.upstream)
        indices.hide()
        calculation = SheetWriter(workbook, "Calculation", COLUMN_WIDTHS)
        layouts: dict[Case, CaseLayout] = {}
        for step in case.upstream:
            layouts[step] = CaseLayout(step, calculation, inputs, indices, layouts)
        _write_results(results, case, layouts[case])
        for title, labels in case.method.statements.items():
            _write_statement(statements[title], labels, layouts[case], case.method.currency)
    return content.getvalue()


def _write_results(sheet: SheetWriter, case: Case, layout: CaseLayout) -> None:
    sheet.write_line(f"{case.method.name}: results", "title")
    sheet.write_line(f"{case.method.publication}. Every figure follows the Inputs sheet.", "note")
    for warning in case.warnings:
        sheet.write_line(warning, "warning")
    sheet.write_row(["Result", "Value", "Unit", "Definition"], "heading")
    results = case.sheet.results()
    for name in dict.fromkeys([*case.method.headline, *results]):
        line = layout.line(name)
        value = results.get(name)
        style = "result" if name in case.method.headline else "plain"
        formula = f'IFERROR({layout.address_of(name, sheet)}, "none")'
        number_format = number_format_for(line.unit, abs(value or 0))
        sheet.write_value(0, name, style)
        sheet.write_formula(1, formula, "none" if value is None else value, style, number_format)
        sheet.write_value(2, line.unit)
        sheet.write_value(3, line.meaning)
        sheet.next_row()
    sheet.write_value(0, "Check")
    sheet.write_formula(1, layout.address_of_check(sheet), CHECK_PASSED, "warning")


def _write_statement(
    sheet: SheetWriter, labels: Mapping[str, str], layout: CaseLayout, currency: str
) -> None:
    """Write a financial statement. `labels` is keyed by each line's name, with any mark."""
    years = layout.years()
    sheet.write_line(sheet.name, "title")
    sheet.write_line(f"In {currency}, nominal. Year 0 is the start of operation.", "note")
    sheet.write_row(["Year", *years], "heading")
    sheet.freeze(columns=1)
    sheet.xlsx.fit_to_pages(width=len(years) // _YEARS_ON_A_PRINTED_PAGE + 1, height=1)
    sheet.xlsx.repeat_columns(0)
    sheet.xlsx.set_column(1, len(years), _YEAR_COLUMN_WIDTH)
    for marked_name, label in labels.items():
        line = layout.line(marked_name.lstrip(_DEDUCTION_MARK + _SUBTOTAL_MARK))
        style = "result" if marked_name.startswith(_SUBTOTAL_MARK) else "plain"
        number_format = "#,##0" if line.unit in (currency, "kWh") else "0.00"
        sheet.write_value(0, label, style)
        for years_back, value in enumerate(line.value[::-1, 0].tolist()):
            formula = layout.address_of(line.name, sheet, years_back)
            if marked_name.startswith(_DEDUCTION_MARK):
                formula, value = f"-{formula}", -value
            if line.optional:
                formula = f'IFERROR({formula}, "")'
            result = "" if math.isnan(value) else value
            sheet.write_formula(len(years) - years_back, formula, result, style, number_format)
        sheet.next_row()
