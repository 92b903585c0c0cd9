"""A period's tariffs as a regulator's annex."""

import io
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import xlsxwriter

from feedin.decisions.period_rates import PeriodRates
from feedin.errors import FeedinError, MissingDataError
from feedin.inputs.snapshot import InputSnapshot, ProvenanceSource
from feedin.methods.registry import installed
from feedin.methods.schedules import TOTAL, Rate, cases_of
from feedin.model.case import Case, Parameter
from feedin.reports.caveats import caveats
from feedin.reports.workbook.block import OK, CaseLayout
from feedin.reports.workbook.input_sheets import Indices, Inputs
from feedin.reports.workbook.page import Page
from feedin.version import VERSION


def write_annex(period_rates: PeriodRates) -> bytes:
    snapshot, period, rates, extras = (
        period_rates.provenance_source,
        period_rates.period,
        period_rates.rates,
        [],
    )
    if not rates:
        raise FeedinError(f"No method is in force in {period}.")
    standing = period_rates.description
    if isinstance(snapshot, InputSnapshot):
        kind = "A what-if" if any(vars(snapshot.trial).values()) else "An estimate"
        standing = f"{kind} by feedin {VERSION}, not a publication"
        for owner in reversed([*installed()]):
            # The rates are handed over even if what is shown beside them lacks its data.
            with suppress(MissingDataError):
                extras += list(owner.annex(snapshot, period))
    tariffs = cases_of(rates)
    cases = list(dict.fromkeys(case for top in (*tariffs, *extras) for case in top.upstream))
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        summary = Page(book, "Tariffs", [15, 17, 13, 22, 15, 8, 9, 11, 14, 12, 30])
        inputs, indices = Inputs(book), Indices(book, snapshot, cases)
        shared = {method: page for owner in installed() for method, page in owner.pages.items()}
        page_of = {case: shared.get(case.method.name, case.method.name[:31]) for case in cases}
        names = sorted(dict.fromkeys(page_of.values()), key=lambda n: n not in shared.values())
        pages = {name: Page(book, name, [26, 52, 14, 16]) for name in names}
        blocks: dict[Case, CaseLayout] = {}
        for case in cases:
            blocks[case] = CaseLayout(case, pages[page_of[case]], inputs, indices, blocks)
        _summary(summary, snapshot, standing, rates, blocks)
        _sources(book, snapshot, cases, indices.deliveries)
    return content.getvalue()


def _summary(
    page: Page,
    snapshot: ProvenanceSource,
    standing: str,
    rates: Sequence[Rate],
    blocks: dict[Case, CaseLayout],
) -> None:
    page.line(f"Feed-in tariffs for {rates[0].schedule.period}", style="title")
    page.line(
        f"{standing}. Data as of {snapshot.as_of}. Every rate is a live formula.",
        style="note",
    )
    for caveat in map(str, caveats([snapshot.provenance(*cases_of(rates))])):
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


def _sources(
    book: Any, snapshot: ProvenanceSource, cases: Sequence[Case], numbers: set[int]
) -> None:
    page = Page(book, "Sources", [22, 16, 12, 44, 70])
    page.line("Sources", style="title")
    page.line("Delivery", "Series", "Known on", "File or address", "SHA-256", style="heading")
    for d in snapshot.deliveries:
        if d.number in numbers:
            page.line(str(d.number), d.series, d.known_on, d.origin, d.snapshot)
    page.row += 1
    page.line("Parameter file", "Status", "From", "Source", "", style="heading")
    parameters = (leaf for case in cases for leaf in case.leaves() if isinstance(leaf, Parameter))
    for row in dict.fromkeys((p.file, p.status, str(p.start), p.source) for p in parameters):
        page.line(*row)
    page.row += 1
    page.line("Method", "Publication", "", "", "", style="heading")
    for cited in dict.fromkeys((case.method.name, case.method.publication) for case in cases):
        page.line(*cited)
