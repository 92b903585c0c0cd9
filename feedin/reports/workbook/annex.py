"""`feedin export`: a period's tariffs as a regulator's annex, in which every rate is a formula."""

import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import xlsxwriter

from feedin.decisions.period_rates import PeriodRates
from feedin.errors import FeedinError, MissingDataError
from feedin.inputs.provenance_source import ProvenanceSource
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import TOTAL, Rate, cases_of
from feedin.model.case import Case, Parameter, with_upstream
from feedin.reports.caveats import caveats
from feedin.reports.workbook.case_layout import CHECK_PASSED, COLUMN_WIDTHS, CaseLayout
from feedin.reports.workbook.input_sheets import IndicesSheet, InputsSheet
from feedin.reports.workbook.sheet_writer import SheetWriter
from feedin.version import VERSION

# Excel's limit.
_LONGEST_SHEET_NAME = 31
# The columns of the sheet "Tariffs", in order, with their widths.
_TARIFF_COLUMNS = {
    "Method": 15,
    "Technology": 17,
    "Band": 13,
    "Option": 22,
    "Component": 15,
    "Years": 8,
    "Hours": 9,
    "Rate": 11,
    "Unit": 14,
    "Exported": 12,
    "Check": 30,
}
_RATE_FORMAT = "#,##0.00"


def write_annex(period_rates: PeriodRates) -> bytes:
    """Return an .xlsx file with the sheets Tariffs, Inputs, Indices, each method, and Sources."""
    source = period_rates.provenance_source
    rates = period_rates.rates
    if not rates:
        raise FeedinError(f"No method is in force in {period_rates.period}.")
    final_cases = [*cases_of(rates), *_supporting_cases(period_rates)]
    cases = with_upstream(final_cases)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        # Sheets appear in the order in which they are added, whenever they are filled.
        tariffs = SheetWriter(workbook, "Tariffs", list(_TARIFF_COLUMNS.values()))
        inputs = InputsSheet(workbook)
        indices = IndicesSheet(workbook, source, cases)
        sheet_of_case = _add_method_sheets(workbook, cases)
        layouts: dict[Case, CaseLayout] = {}
        for case in cases:
            layouts[case] = CaseLayout(case, sheet_of_case[case], inputs, indices, layouts)
        _write_tariffs(tariffs, period_rates, layouts)
        _write_sources(workbook, source, cases, indices.deliveries)
    return content.getvalue()


def _supporting_cases(period_rates: PeriodRates) -> list[Case]:
    """Return what is shown beside an estimate, such as plant designs. A publication has none."""
    snapshot = period_rates.provenance_source
    cases: list[Case] = []
    if isinstance(snapshot, InputSnapshot):
        for methodology in reversed(list(installed())):
            # The rates are handed over even if what is shown beside them lacks its data.
            with suppress(MissingDataError):
                cases += list(methodology.workbook_cases(snapshot, period_rates.period))
    return cases


def _add_method_sheets(workbook: Any, cases: Sequence[Case]) -> dict[Case, SheetWriter]:
    """Add the sheets that several methods share, then one for each other method."""
    shared_sheets = {
        method: name
        for methodology in installed()
        for method, name in methodology.workbook_pages.items()
    }
    name_of_case = {
        case: shared_sheets.get(case.method.name, case.method.name[:_LONGEST_SHEET_NAME])
        for case in cases
    }
    names = list(dict.fromkeys(name_of_case.values()))
    names.sort(key=lambda name: name not in shared_sheets.values())
    sheets = {name: SheetWriter(workbook, name, COLUMN_WIDTHS) for name in names}
    return {case: sheets[name] for case, name in name_of_case.items()}


def _standing(period_rates: PeriodRates) -> str:
    source = period_rates.provenance_source
    if not isinstance(source, InputSnapshot):
        return period_rates.description
    is_what_if = any(vars(source.trial).values())
    kind = "A what-if" if is_what_if else "An estimate"
    return f"{kind} by feedin {VERSION}, not a publication"


def _write_tariffs(
    sheet: SheetWriter, period_rates: PeriodRates, layouts: Mapping[Case, CaseLayout]
) -> None:
    rates = period_rates.rates
    source = period_rates.provenance_source
    sheet.write_line(f"Feed-in tariffs for {rates[0].schedule.period}", "title")
    sheet.write_line(
        f"{_standing(period_rates)}. Data as of {source.as_of}. Every rate is a live formula.",
        "note",
    )
    for caveat in caveats([source.provenance(*cases_of(rates))]):
        sheet.write_line(caveat.text, "warning")
    sheet.next_row()
    sheet.write_row(list(_TARIFF_COLUMNS), "heading")
    sheet.freeze()
    for rate in rates:
        if rate.component == TOTAL or not _is_only_part_of_its_total(rate):
            _write_rate(sheet, rate, layouts)


def _is_only_part_of_its_total(rate: Rate) -> bool:
    earned_together = [
        part
        for part in rate.schedule.parts
        if part.hours == rate.key["hours"]
        and part.first_year <= rate.last_year
        and part.last_year >= rate.first_year
    ]
    return len(earned_together) == 1


def _write_rate(sheet: SheetWriter, rate: Rate, layouts: Mapping[Case, CaseLayout]) -> None:
    column = list(_TARIFF_COLUMNS).index
    schedule = rate.schedule
    style = "result" if rate.component == TOTAL else "plain"
    option = schedule.option
    if not schedule.in_force:
        option += f" ({schedule.reading}, not in force)"
    labels = {
        "Method": schedule.method,
        "Technology": schedule.technology,
        "Band": schedule.band,
        "Option": option,
        "Component": rate.component,
        "Years": f"{rate.first_year} to {rate.last_year}",
        "Hours": rate.key["hours"],
    }
    for heading, label in labels.items():
        sheet.write_value(column(heading), label, style)
    parts = [layouts[output.case].address_of(output.name, sheet) for output in rate.outputs]
    formula = " + ".join(f"ROUND({part}, 2)" for part in parts)
    check = layouts[rate.outputs[0].case].address_of_check(sheet)
    sheet.write_formula(column("Rate"), formula, float(rate.payable), style, _RATE_FORMAT)
    sheet.write_value(column("Unit"), rate.key["unit"])
    sheet.write_value(column("Exported"), float(rate.payable), "note", _RATE_FORMAT)
    sheet.write_formula(column("Check"), check, CHECK_PASSED)
    sheet.next_row()


def _write_sources(
    workbook: Any, source: ProvenanceSource, cases: Sequence[Case], used_deliveries: set[int]
) -> None:
    sheet = SheetWriter(workbook, "Sources", [22, 16, 12, 44, 70])
    sheet.write_line("Sources", "title")
    sheet.write_row(["Delivery", "Series", "Known on", "File or address", "SHA-256"], "heading")
    for file in source.deliveries:
        if file.number in used_deliveries:
            sheet.write_row(
                [str(file.number), file.series, file.known_on, file.origin, file.snapshot]
            )
    sheet.next_row()

    sheet.write_row(["Parameter file", "Status", "From", "Source", ""], "heading")
    parameters = (leaf for case in cases for leaf in case.leaves() if isinstance(leaf, Parameter))
    for row in dict.fromkeys((p.file, p.status, str(p.start), p.source) for p in parameters):
        sheet.write_row(row)
    sheet.next_row()

    sheet.write_row(["Method", "Publication", "", "", ""], "heading")
    for citation in dict.fromkeys((case.method.name, case.method.publication) for case in cases):
        sheet.write_row(citation)
