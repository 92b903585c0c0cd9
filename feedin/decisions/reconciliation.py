"""Compares feedin's results with the figures that others printed, listed in `data/published/`."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any, Literal

from feedin.errors import FeedinError, MissingDataError, errors_prefixed, unknown_name
from feedin.estimates.rates import rates_of
from feedin.inputs.parameters import inputs_and_settings
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import all_settings_files
from feedin.methods.registry import installed
from feedin.methods.schedules import Rate
from feedin.model.worksheet import Worksheet
from feedin.periods import parse_period
from feedin.records import Record, Row, parse_record

_MOST_MISMATCHES_NAMED = 5
# Lets a difference of exactly the tolerance pass, in spite of floating-point error.
_TOLERANCE_SLACK = 1 + 1e-9


class PublishedFigure(Record):
    """One printed figure, or one printed line of a cash flow."""

    # The line of the method's sheet that should give it.
    name: str
    # A list for a cash flow, with a value for each year.
    value: float | list[float]
    # The tolerance, in the printed unit.
    within: float | None = None
    # Turns feedin's unit into the printed one.
    scale: float = 1.0
    # For a known misprint: what the publication's own inputs give, worked out apart from feedin.
    should_be: float | list[float] | None = None
    explanation: str = ""
    # Picks a row of the period's tariff table, where the case names a period.
    rate: dict[str, str | int] = {}


class PublishedCase(Record):
    """A printed calculation. feedin repeats it from the series of `period`, or else from inputs."""

    subject: str
    source: str
    method: str
    # Only a test can fail. The others are shown for comparison.
    kind: Literal["test", "estimate", "calibration"] = "test"
    explanation: str = ""
    period: str | None = None
    parameters_on: date | None = None
    design: str = ""
    scope: str = ""
    order: str = ""
    inputs: dict[str, Any] = {}
    figures: list[PublishedFigure]


class _PublishedFile(Record):
    case: list[PublishedCase]


def reconcile(snapshot: InputSnapshot) -> list[Row]:
    """Return a row for each printed figure, with feedin's beside it and whether they match.

    A shipped test or calibration uses the shipped parameters, so that a user's cannot fail it.
    """
    shipped = replace(snapshot, files=all_settings_files(None))
    rows: list[Row] = []
    for file in snapshot.files_in("data/published"):
        for case in parse_record(_PublishedFile, file.parse(), file.label).case:
            inputs = snapshot if file.is_users or case.kind == "estimate" else shipped
            with errors_prefixed(f"{file.label}, {case.subject}"):
                rows += _period_rows(inputs, case) if case.period else _sheet_rows(inputs, case)
    return rows


def describe_mismatches(rows: list[Row]) -> str:
    """Return a message that names the first figures that do not reconcile, or "" if all do."""
    wrong = [row for row in rows if row["status"] == "mismatch"]
    if not wrong:
        return ""
    examples = "; ".join(
        f"{row['subject']}, {row['figure']}: published {row['published']:g}, ours {row['ours']:.6g}"
        for row in wrong[:_MOST_MISMATCHES_NAMED]
    )
    return f"{len(wrong)} published figure(s) do not reconcile: {examples}"


def _period_rows(snapshot: InputSnapshot, case: PublishedCase) -> Iterator[Row]:
    for figure in case.figures:
        try:
            rate = _matching_rate(snapshot, case, figure)
            row = _comparison_row(case, figure, rate.unrounded, rate.parts[0].unit)
        except MissingDataError as error:
            row = _comparison_row(case, figure, computed=None, unit="")
            row["explanation"] = str(error)
        yield row


def _matching_rate(snapshot: InputSnapshot, case: PublishedCase, figure: PublishedFigure) -> Rate:
    if snapshot.sample:
        raise MissingDataError("Sample series are not compared with published figures.")
    assert case.period
    for rate in rates_of(snapshot, parse_period(case.period), case.method):
        if figure.rate.items() <= rate.key.items():
            return rate
    raise MissingDataError(f"The parameters give no such rate: {figure.rate}.")


def _sheet_rows(snapshot: InputSnapshot, case: PublishedCase) -> Iterator[Row]:
    sheet = _run_case(snapshot, case)
    for figure in case.figures:
        if figure.name not in sheet.lines:
            raise unknown_name("line", figure.name, sheet.lines)
        line = sheet.lines[figure.name]
        unit = line.unit if figure.scale == 1 else f"{line.unit} x {figure.scale:g}"
        if not isinstance(figure.value, list):
            yield _comparison_row(case, figure, sheet[figure.name], unit)
            continue
        # The operating years: a cash flow may also have a year 0.
        yearly_values = line.value[-sheet.last_year :, 0]
        if len(yearly_values) != len(figure.value):
            raise FeedinError(f"{figure.name} needs {len(yearly_values)} values, one a year.")
        for index, printed in enumerate(figure.value):
            should_be = figure.should_be[index] if isinstance(figure.should_be, list) else None
            name = f"{figure.name}, {sheet.axis} {index + 1}"
            of_year = figure.model_copy(
                update={"name": name, "value": printed, "should_be": should_be}
            )
            yield _comparison_row(case, of_year, float(yearly_values[index]), unit)


def _run_case(snapshot: InputSnapshot, case: PublishedCase) -> Worksheet:
    method = installed().method(case.method)
    method = method.priced_in(snapshot.parameters.currency(method, case.order))
    inputs = {}
    if case.parameters_on:
        parameters = snapshot.parameters.values(method, case.parameters_on, case.scope, case.order)
        input_parameters, _ = inputs_and_settings(method, parameters)
        inputs = {name: parameter.value for name, parameter in input_parameters.items()}
    if case.design:
        design_case = installed().methodology_of(method.name).design_case
        if design_case is None:
            raise FeedinError(f"{method.name} takes no design.")
        inputs = design_case(snapshot, case.design, method.name, case.inputs).input_values()
    # An empty text leaves an input out, so that the method works it out.
    stated = {name: None if value == "" else value for name, value in case.inputs.items()}
    return method.run(inputs | stated)


def _comparison_row(
    case: PublishedCase, figure: PublishedFigure, computed: float | None, unit: str
) -> Row:
    """Compare one printed number with `computed`, which is None where data are missing."""
    if case.kind == "test" and figure.within is None:
        raise FeedinError(f"{figure.name} needs a tolerance: within = ...")
    published: Any = figure.value
    ours = None if computed is None else computed * figure.scale
    status = _status(case, figure, ours)
    return {
        "method": case.method,
        "subject": case.subject,
        "figure": figure.name,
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


def _status(case: PublishedCase, figure: PublishedFigure, ours: float | None) -> str:
    if ours is None:
        return "no data"
    if case.kind != "test":
        return case.kind
    if _is_within(ours, figure.value, figure.within):
        return "match"
    if _is_within(ours, figure.should_be, figure.within):
        return "misprint"
    return "mismatch"


def _is_within(ours: float, target: object, tolerance: float | None) -> bool:
    if not isinstance(target, float) or tolerance is None:
        return False
    return abs(ours - target) <= tolerance * _TOLERANCE_SLACK
