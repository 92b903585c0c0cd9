"""Why a rate, or a figure of a plant design, is what it is."""

from collections.abc import Mapping

from feedin.api.answer import Answer
from feedin.api.arguments import Day
from feedin.api.derivations import derivation_answer
from feedin.api.handle import WorkspaceHandle
from feedin.api.named_periods import caveats_arguments, find_period_rates
from feedin.errors import FeedinError, unknown_name
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import plant_studies
from feedin.methods.schedules import Rate, cases_of
from feedin.reports import plain_names
from feedin.reports.caveats import Note, caveats
from feedin.reports.explanation import Explanation
from feedin.reports.first_page import title_of


def explain(
    workspace: WorkspaceHandle,
    period: str | int,
    *,
    band: str | None = None,
    method: str | None = None,
    technology: str | None = None,
    option: str | None = None,
    component: str | None = None,
    hours: str | None = None,
    reading: str | None = None,
    design: str | None = None,
    case: str = "average",
    figure: str = "lcoe",
    depth: int | None = None,
    published: bool = False,
    as_of: Day = None,
    step: str | None = None,
    full: bool = False,
) -> Answer:
    """Derive a rate, or a plant design's LCOE, down to its parameters and source files.

    Give enough of `band`, `method`, `technology` and `option` to pick one tariff. Printed, the
    answer is a one-page summary, unless `depth`, `step` or `full` asks for the tree.

    Args:
        period: A quarter such as "2026Q3", a year, or a published revision such as "2026Q3-r1".
        band: The size band in kW, such as "0-20".
        method: The tariff method, such as "rooftop" or "plant-2026".
        technology: Such as "wind".
        option: The tariff option, such as "flat".
        component: A part of the rate, such as "om". By default, the total.
        hours: The time of day: "all", "priority" or "other".
        reading: "corrected", or "as-published" to follow the publication's misprints too.
        design: Explain a figure of this plant design, by name or file, in place of a rate.
        case: With `design`, its energy case: "worst", "average" or "best".
        figure: With `design`, the figure to derive, such as "equity_irr".
        depth: Keep only this many levels below the figure.
        published: Explain the rate as it was published, not as today's data give it.
        as_of: Use only what was known on this day. By default, today.
        step: Keep only the derivation of the step with this name, such as "wacc".
        full: Print the whole tree.

    Returns:
        A row for each step of the derivation, starting with the figure itself.

    Raises:
        FeedinError: If the filters fit no tariff or several, or the period lacks its data.

    Example:
        >>> steps = workspace.explain("2023Q3", band="0-20", step="wacc")
        >>> steps[0]["name"], steps[0]["unit"]
        ('wacc', 'fraction')
    """
    period_rates, note = find_period_rates(workspace, str(period), as_of, published=published)
    source = period_rates.provenance_source
    has_rate_filter = any((band, method, technology, option, component, hours))
    has_design_option = case != "average" or figure != "lcoe"
    if (design and has_rate_filter) or (not design and has_design_option):
        raise FeedinError("--case and --figure go with --design, and a rate's filters without it.")

    if design:
        if isinstance(period_rates.period, int) or not isinstance(source, InputSnapshot):
            raise FeedinError("An LCOE belongs to a quarter, and is never published.")
        output = plant_studies.figure_of(
            source,
            design,
            period_rates.period,
            case=case,
            reading=reading or "corrected",
            figure=figure,
        )
        steps = Explanation(source).add_output(output).rows
        cases = [output.case]
        titles = [f"{output.case.label}, {plain_names.plain_name(figure)}"]
        standing = ""
    else:
        filters = {
            "method": method,
            "technology": technology,
            "band": band,
            "option": option,
            "reading": reading,
            "component": component or "total",
            "hours": hours,
        }
        rates = rates_of_one_tariff(period_rates.rates_of(method), filters)
        steps = Explanation(source).add_rates(rates).rows
        cases = cases_of(rates)
        titles = [title_of(rate) for rate in rates]
        if period_rates.revision:
            standing = f"As published in {period_rates.revision}."
        else:
            standing = "This is feedin's estimate, not an offer: see `feedin rate`."

    # `feedin caveats` has no way to name a design or a reading.
    listed_for = None if design or reading else caveats_arguments(period_rates, as_of)
    notes: list[Note] = [note, *caveats([source.provenance(*cases)], listed_for=listed_for)]
    return derivation_answer(
        steps, notes, depth=depth, step=step, full=full, titles=titles, standing=standing
    )


def rates_of_one_tariff(rates: list[Rate], filters: Mapping[str, str | None]) -> list[Rate]:
    """Return the rates whose keys match the filters. Raises unless all are of one tariff.

    A filter of None matches any value, but for `reading`, where it matches the one in force.
    """
    if not rates:
        raise FeedinError("No method is in force in that period.")
    if not filters.get("reading"):
        rates = [rate for rate in rates if rate.schedule.in_force]
    for key, value in filters.items():
        if value is None:
            continue
        choices = _values_of(rates, key)
        if value and value not in choices:
            raise unknown_name(key, value, choices)
        rates = [rate for rate in rates if rate.key[key] == value]
    for key in ("method", "technology", "band", "option"):
        choices = _values_of(rates, key)
        if len(choices) > 1:
            raise FeedinError(f"Add --{key} with one of: {', '.join(choices)}.")
    return rates


def _values_of(rates: list[Rate], key: str) -> list[str]:
    return list(dict.fromkeys(str(rate.key[key]) for rate in rates))
