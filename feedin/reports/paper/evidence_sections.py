"""The decision paper's sections on what the rates rest on: assumptions, series and parameters."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from feedin.catalogue import Catalogue
from feedin.inputs.provenance_source import ProvenanceSource
from feedin.model.case import Case, Parameter
from feedin.model.quantity import FRACTION
from feedin.reports import plain_names
from feedin.reports.caveats import caveats
from feedin.reports.paper.document import Document
from feedin.store.ledger import Delivery


class _ParameterCells(NamedTuple):
    name: str
    scope: str
    value: str
    # For an amount of money: the month whose prices it is in.
    price_month: str
    status: str
    source_number: str


def write_assumptions(paper: Document, source: ProvenanceSource, cases: Sequence[Case]) -> None:
    """List the assumed parameters, stand-ins, provisional months and warnings of these cases."""
    notes = []
    if assumed := sorted({name for case in cases for name in case.assumed}):
        notes.append(
            f"No source fixes these parameters: {', '.join(map(plain_names.plain_name, assumed))}."
        )
    # That list takes the place of the general notice that something is assumed.
    provenance = replace(source.provenance(*cases), assumed=False)
    notes += [plain_names.sentence(caveat.text) for caveat in caveats([provenance])]
    for note in notes or ["Nothing: every parameter has a source, and every series is its own."]:
        paper.text(note, "List Bullet")


def write_index_series(
    paper: Document, source: ProvenanceSource, catalogue: Catalogue, cases: Sequence[Case]
) -> None:
    """Write a table of the index means that these cases use, and one of the files behind them."""
    means = {mean for case in cases for mean in case.index_means()}
    cells_by_span = {}
    used_deliveries: set[int] = set()
    for mean in sorted(means, key=lambda mean: (mean.series, mean.span)):
        deliveries = {
            observation["delivery"]
            for month in mean.months
            for observation in source.observations_behind(mean.series, month)
        }
        used_deliveries |= deliveries
        cells_by_span[mean.series, mean.span] = (
            plain_names.series_title(catalogue, mean.series),
            f"{mean.span[0]:%b %Y} to {mean.span[-1]:%b %Y}",
            f"{mean.value:.2%}" if mean.per_cent else f"{mean.value:,.2f}",
            ", ".join(map(str, sorted(deliveries))),
        )
    paper.table(("Series", "Months", "Mean", "Files"), list(cells_by_span.values()))
    paper.table(
        ("File", "Publisher", "Name or address", "Known on", "SHA-256 begins"),
        [_file_cells(d, catalogue) for d in source.deliveries if d.number in used_deliveries],
    )


def _file_cells(delivery: Delivery, catalogue: Catalogue) -> list[str]:
    series = catalogue.get(delivery.series)
    return [
        str(delivery.number),
        series.publisher if series else "",
        delivery.origin,
        str(delivery.known_on),
        delivery.snapshot[:12],
    ]


def write_parameters(paper: Document, cases: Sequence[Case]) -> None:
    """Write a table of each method's parameters, and a numbered list of their sources."""
    source_numbers: dict[str, int] = {}
    rows_by_method: dict[str, list[_ParameterCells]] = {}
    for case in cases:
        parameters = [
            p for p in (*case.inputs.values(), *case.settings) if isinstance(p, Parameter)
        ]
        for parameter in parameters:
            number = source_numbers.setdefault(parameter.source, len(source_numbers) + 1)
            cells = _ParameterCells(
                name=plain_names.heading(parameter.name),
                scope=plain_names.scope(parameter.scope),
                value=parameter_value(parameter),
                price_month=f"{parameter.start:%b %Y}" if _is_money(parameter) else "",
                status=parameter.status,
                source_number=str(number),
            )
            rows_by_method.setdefault(case.method.name, []).append(cells)
    # Cases come after those that they rest on, and the reader wants the tariff's own first.
    for method, rows in reversed(rows_by_method.items()):
        general_first = sorted(dict.fromkeys(rows), key=lambda row: bool(row.scope))
        paper.heading(plain_names.heading(method), level=2)
        paper.table(("Parameter", "For", "Value", "Price of", "Status", "Source"), general_first)
    citations = [(str(number), source) for source, number in source_numbers.items()]
    paper.table(("Source", "Citation"), citations)


def _is_money(parameter: Parameter) -> bool:
    return parameter.currency in parameter.unit


def parameter_value(parameter: Parameter) -> str:
    """Return a parameter's value as the paper prints it, such as "16%", "1 year" or "20 years"."""
    value = parameter.value
    if not isinstance(value, float):
        return plain_names.plain_name(value)
    if parameter.unit == FRACTION:
        return f"{100 * value:.6g}%"
    if parameter.unit == "ratio":
        return f"{value:,.10g}"
    unit = parameter.unit.removesuffix("s") if value == 1 else parameter.unit
    return f"{value:,.10g} {unit}"
