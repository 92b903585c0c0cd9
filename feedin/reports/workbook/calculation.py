"""One calculation as a workbook: its results, its statements, and the live formulas behind them."""

import io
from collections.abc import Mapping

import xlsxwriter

from feedin.inputs.snapshot import ProvenanceSource
from feedin.model.case import Case
from feedin.reports.workbook.block import OK, CaseLayout
from feedin.reports.workbook.input_sheets import Indices, Inputs
from feedin.reports.workbook.page import Page, number_format


def write_calculation(case: Case, provenance_source: ProvenanceSource) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        summary = Page(book, "Results", [24, 18, 14, 70])
        statements = {title: Page(book, title, [34]) for title in case.method.statements}
        inputs, indices = Inputs(book), Indices(book, provenance_source, case.upstream)
        indices.page.sheet.hide()
        page, blocks = Page(book, "Calculation", [26, 52, 14, 16]), dict[Case, CaseLayout]()
        for step in case.upstream:
            blocks[step] = CaseLayout(step, page, inputs, indices, blocks)
        _summary(summary, case, blocks[case])
        for title, lines in case.method.statements.items():
            _statement(statements[title], lines, blocks[case], case.method.currency)
    return content.getvalue()


def _summary(page: Page, case: Case, block: CaseLayout) -> None:
    page.line(f"{case.method.name}: results", style="title")
    page.line(f"{case.method.publication}. Every figure follows the Inputs sheet.", style="note")
    for warning in case.warnings:
        page.line(warning, style="warning")
    page.line("Result", "Value", "Unit", "Definition", style="heading")
    results = case.sheet.results()
    for name in dict.fromkeys([*case.method.headline, *results]):
        line, value = block.line(name), results.get(name)
        style, cell = (
            "result" if name in case.method.headline else "plain",
            block.result(name, page),
        )
        numbers = number_format(line.unit, abs(value or 0))
        page.formula(
            1, f'IFERROR({cell}, "none")', "none" if value is None else value, style, numbers
        )
        for column, text in ((0, name), (2, line.unit), (3, line.meaning)):
            page.put(column, text, style if column == 0 else "plain")
        page.row += 1
    page.put(0, "Check")
    page.formula(1, block.status(page), OK, "warning")


def _statement(page: Page, lines: Mapping[str, str], block: CaseLayout, currency: str) -> None:
    page.line(page.name, style="title")
    page.line(f"In {currency}, nominal. Year 0 is the start of operation.", style="note")
    years = block.years()
    page.line("Year", *years, style="heading")
    page.sheet.freeze_panes(page.row, 1)
    page.sheet.fit_to_pages(len(years) // 8 + 1, 1)
    page.sheet.repeat_columns(0)
    page.sheet.set_column(1, len(years), 15)
    for marked, label in lines.items():
        name, sign = marked.lstrip("-="), -1 if marked.startswith("-") else 1
        line, style = block.line(name), "result" if marked.startswith("=") else "plain"
        numbers = "#,##0" if line.unit in (currency, "kWh") else "0.00"
        page.put(0, label, style)
        for back, value in enumerate(line.value[::-1, 0].tolist()):
            cell = "-" * (sign < 0) + block.result(name, page, back)
            text = f'IFERROR({cell}, "")' if line.optional else cell
            page.formula(
                len(years) - back, text, sign * value if value == value else "", style, numbers
            )
        page.row += 1
