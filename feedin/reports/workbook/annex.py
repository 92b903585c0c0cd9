"""A period's tariffs as a regulator's annex."""

import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from feedin.errors import FeedinError
from feedin.model.case import Case, Parameter
from feedin.periods import Period, Quarter
from feedin.reports.caveats import caveats
from feedin.reports.workbook.block import OK, Block
from feedin.reports.workbook.givens import Indices, Inputs
from feedin.reports.workbook.page import Page
from feedin.results import escalation
from feedin.results.basis import Basis
from feedin.results.plants import cases as plant_cases
from feedin.results.rates import rates_of
from feedin.results.schedules import TOTAL, Rate, cases_of
from feedin.tariffs import capital_escalation
from feedin.version import VERSION

_ESCALATION = ("capital-escalation", "escalation-annual", "indexation")


def write_annex(basis: Basis, period: Period, *, with_plants: bool = True) -> bytes:
    rates = rates_of(basis, period)
    if not rates:
        raise FeedinError(f"No method is in force in {period}.")
    tariffs = cases_of(rates)
    extras = _quarter_extras(basis, period, with_plants) if isinstance(period, Quarter) else []
    cases = list(dict.fromkeys(case for top in (*tariffs, *extras) for case in top.upstream))
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        summary = Page(book, "Tariffs", [15, 17, 13, 22, 15, 8, 9, 11, 14, 12, 30])
        inputs, indices = Inputs(book), Indices(book, basis, cases)
        names = sorted(dict.fromkeys(map(_page_name, cases)), key=lambda name: name != "Escalation")
        pages = {name: Page(book, name, [26, 52, 14, 16]) for name in names}
        blocks: dict[Case, Block] = {}
        for case in cases:
            blocks[case] = Block(case, pages[_page_name(case)], inputs, indices, blocks)
        _summary(summary, basis, period, rates, blocks)
        _sources(book, basis, cases, indices.deliveries)
    return content.getvalue()


def _page_name(case: Case) -> str:
    return "Escalation" if case.method.name in _ESCALATION else case.method.name


def _quarter_extras(basis: Basis, quarter: Quarter, with_plants: bool) -> list[Case]:
    base = escalation.base_quarter(basis, quarter)
    technologies = basis.parameters.scopes(capital_escalation.METHOD, quarter.start)
    designs = plant_cases.priced_by(basis, quarter) if with_plants else []
    return [
        *(escalation.quarter_escalation(basis, name, quarter, base) for name in technologies),
        *(
            plant_cases.lcoe_case(basis, d, quarter, "average", "corrected", "base")
            for d in designs
        ),
    ]


def _summary(
    page: Page, basis: Basis, period: Period, rates: Sequence[Rate], blocks: dict[Case, Block]
) -> None:
    page.line(f"Feed-in tariffs for {period}", style="title")
    page.line(
        f"Data as of {basis.as_of}; feedin {VERSION}. Every rate is a live formula.",
        style="note",
    )
    for caveat in caveats([basis.provenance(*cases_of(rates))]):
        page.line(caveat, style="warning")
    page.row += 1
    headings = "Method Technology Band Option Component Years Hours Rate Unit Exported Check"
    page.line(*headings.split(), style="heading")
    page.sheet.freeze_panes(page.row, 0)
    for rate in rates:
        key, schedule = rate.key, rate.schedule
        lone = (
            sum(
                part.hours == key["hours"]
                and part.first_year <= rate.last_year
                and part.last_year >= rate.first_year
                for part in schedule.parts
            )
            == 1
        )
        if rate.component != TOTAL and lone:
            continue
        option = schedule.option + (
            "" if schedule.in_force else f" ({schedule.reading}, not in force)"
        )
        years = f"{rate.first_year} to {rate.last_year}"
        style = "result" if rate.component == TOTAL else "plain"
        texts = (
            schedule.method,
            schedule.technology,
            schedule.band,
            option,
            rate.component,
            years,
            key["hours"],
        )
        for column, text in enumerate(texts):
            page.put(column, text, style)
        formula = " + ".join(
            f"ROUND({blocks[out.case].result(out.name, page)}, 2)" for out in rate.outputs
        )
        page.formula(7, formula, float(rate.payable), style, "#,##0.00")
        page.put(8, key["unit"])
        page.put(9, float(rate.payable), "note", "#,##0.00")
        page.formula(10, blocks[rate.outputs[0].case].status(page), OK)
        page.row += 1


def _sources(book: Any, basis: Basis, cases: Sequence[Case], numbers: set[int]) -> None:
    page = Page(book, "Sources", [22, 16, 12, 44, 70])
    page.line("Sources", style="title")
    page.line("Delivery", "Series", "Known on", "File or address", "SHA-256", style="heading")
    for d in basis.deliveries:
        if d.number in numbers:
            page.line(str(d.number), d.series, d.known_on, d.origin, d.snapshot)
    page.row += 1
    page.line("Parameter file", "Status", "From", "Source", "", style="heading")
    parameters = (leaf for case in cases for leaf in case.leaves() if isinstance(leaf, Parameter))
    for row in dict.fromkeys((p.file, p.status, str(p.start), p.source) for p in parameters):
        page.line(*row)
    page.row += 1
    page.line("Method", "Publication", "", "", "", style="heading")
    for method in dict.fromkeys(case.method for case in cases):
        page.line(method.name, method.publication)
