"""Sets each published figure in `data/published/` beside ours."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any, Literal

from feedin.errors import FeedinError, MissingDataError, located, unknown
from feedin.estimates.rates import rates_of
from feedin.inputs.parameters import split
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import every_file
from feedin.methods.registry import installed
from feedin.model.worksheet import Worksheet
from feedin.periods import parse_period
from feedin.records import Record, Row, parse_record


class Figure(Record):
    """`value` is a list for a line of a cash flow. `scale` turns our unit into the printed one."""

    name: str
    value: float | list[float]
    within: float | None = None
    scale: float = 1.0
    # For a known misprint: what the publication's own inputs give, worked out apart from feedin.
    should_be: float | list[float] | None = None
    explanation: str = ""
    # Picks a row of the period's tariff table, where the case names a period.
    rate: dict[str, str | int] = {}


class PublishedCase(Record):
    """Its figures come from the series (`period`), or else from parameters and `inputs`."""

    subject: str
    source: str
    method: str
    kind: Literal["test", "estimate", "calibration"] = "test"
    explanation: str = ""
    period: str | None = None
    parameters_on: date | None = None
    design: str = ""
    scope: str = ""
    order: str = ""
    inputs: dict[str, Any] = {}
    figures: list[Figure]


class _File(Record):
    case: list[PublishedCase]


def reconcile(snapshot: InputSnapshot) -> list[Row]:
    """A test uses the shipped parameters, so that a user's own cannot make it fail."""
    shipped = replace(snapshot, files=every_file(None))
    rows: list[Row] = []
    for file in snapshot.files_in("data/published"):
        for case in parse_record(_File, file.parse(), file.label).case:
            with located(f"{file.label}, {case.subject}"):
                rows += _rows(snapshot if file.own or case.kind == "estimate" else shipped, case)
    return rows


def mismatches(rows: list[Row]) -> str:
    wrong = [row for row in rows if row["status"] == "mismatch"]
    listed = "; ".join(
        f"{row['subject']}, {row['figure']}: published {row['published']:g}, ours {row['ours']:.6g}"
        for row in wrong[:5]
    )
    return f"{len(wrong)} published figure(s) do not reconcile: {listed}" if wrong else ""


def _rows(snapshot: InputSnapshot, case: PublishedCase) -> Iterator[Row]:
    sheet = None if case.period else _sheet(snapshot, case)
    for figure in case.figures:
        if sheet is None:
            try:
                yield _row(
                    case, figure, figure.name, figure.value, *_from_series(snapshot, case, figure)
                )
            except MissingDataError as error:
                yield _row(case, figure, figure.name, figure.value, None, "") | {
                    "explanation": str(error)
                }
            continue
        if figure.name not in sheet.lines:
            raise unknown("line", figure.name, sheet.lines)
        line = sheet.lines[figure.name]
        unit = line.unit if figure.scale == 1 else f"{line.unit} x {figure.scale:g}"
        if isinstance(figure.value, list):
            flow = line.value[-sheet.last_year :, 0]
            if len(flow) != len(figure.value):
                raise FeedinError(f"{figure.name} needs {len(flow)} values, one a year.")
            for year, (value, ours) in enumerate(zip(figure.value, flow, strict=True), start=1):
                mended = figure.should_be[year - 1] if isinstance(figure.should_be, list) else None
                one = figure.model_copy(update={"should_be": mended})
                yield _row(
                    case, one, f"{figure.name}, {sheet.axis} {year}", value, float(ours), unit
                )
        else:
            yield _row(case, figure, figure.name, figure.value, sheet[figure.name], unit)


def _sheet(snapshot: InputSnapshot, case: PublishedCase) -> Worksheet:
    method, given = installed().method(case.method), {}
    method = method.priced_in(snapshot.parameters.currency(method, case.order))
    if case.parameters_on:
        values = snapshot.parameters.values(method, case.parameters_on, case.scope, case.order)
        given = {name: parameter.value for name, parameter in split(method, values)[0].items()}
    if case.design:
        design_case = installed().owner(method.name).design_case
        if design_case is None:
            raise FeedinError(f"{method.name} takes no design.")
        given = design_case(snapshot, case.design, method.name, case.inputs).given()
    # An empty text leaves an input out, so that the method works it out.
    return method.run(given | {n: None if v == "" else v for n, v in case.inputs.items()})


def _from_series(snapshot: InputSnapshot, case: PublishedCase, figure: Figure) -> tuple[float, str]:
    if snapshot.sample:
        raise MissingDataError("Sample series are not compared with published figures.")
    for rate in rates_of(snapshot, parse_period(case.period or ""), case.method):
        if figure.rate.items() <= rate.key.items():
            return rate.unrounded, rate.parts[0].unit
    raise MissingDataError(f"The parameters give no such rate: {figure.rate}.")


def _row(
    case: PublishedCase, figure: Figure, name: str, published: Any, ours: float | None, unit: str
) -> Row:
    if case.kind == "test" and figure.within is None:
        raise FeedinError(f"{figure.name} needs a tolerance: within = ...")
    ours = None if ours is None else ours * figure.scale

    def near(target: object) -> bool:
        if ours is None or not isinstance(target, float) or figure.within is None:
            return False
        return abs(ours - target) <= figure.within * (1 + 1e-9)

    status = "match" if near(published) else "misprint" if near(figure.should_be) else "mismatch"
    status = "no data" if ours is None else status if case.kind == "test" else case.kind
    return {
        "method": case.method,
        "subject": case.subject,
        "figure": name,
        "published": published,
        "ours": ours,
        "difference": None if ours is None else ours - published,
        "tolerance": figure.within,
        "unit": unit,
        "status": status,
        "counted": status in ("match", "misprint", "mismatch"),
        "explanation": figure.explanation if status == "misprint" else case.explanation,
        "source": case.source,
    }
