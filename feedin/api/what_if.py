"""How the rates would change with other parameters or series."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from feedin.api.answer import Answer, raise_if_any
from feedin.api.arguments import Day, File, NamedValues, as_assignments
from feedin.api.derivations import derivation_answer
from feedin.api.handle import WorkspaceHandle
from feedin.api.output_files import write_output
from feedin.decisions.period_rates import PeriodRates
from feedin.errors import FeedinError, unknown_name
from feedin.estimates.rates import totals_of
from feedin.estimates.result_tables import periods_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import Rate
from feedin.periods import Period, parse_period
from feedin.reports import summaries
from feedin.reports.caveats import caveats, provenance_of_rows
from feedin.reports.display import DisplayTable
from feedin.reports.explanation import Explanation
from feedin.risk import what_if as risk_what_if
from feedin.risk.scenarios import Scenario, named_scenario

_MOST_QUARTERS = 12
_MOST_YEARS = 3


def periods(workspace: WorkspaceHandle) -> list[str]:
    """List the newest periods whose rates the data allow, such as to offer them for `what_if`.

    Returns:
        Up to 12 quarters and then up to 3 years, each newest first.

    Raises:
        FeedinError: If there is no workspace.

    Example:
        >>> workspace.periods()[:2]
        ['2024Q2', '2024Q1']
    """
    snapshot = workspace.snapshot()
    quarters = _newest_with_rates(snapshot, periods_of(snapshot, "quarterly"), _MOST_QUARTERS)
    years = _newest_with_rates(snapshot, periods_of(snapshot, "annual"), _MOST_YEARS)
    return [*quarters, *years]


def _newest_with_rates(
    snapshot: InputSnapshot, oldest_first: Sequence[Period], limit: int
) -> list[str]:
    names = []
    for period in reversed(oldest_first):
        try:
            totals_of(snapshot, period)
        except FeedinError:
            continue
        names.append(str(period))
        if len(names) == limit:
            break
    return names


def what_if(
    workspace: WorkspaceHandle,
    /,
    period: str | int,
    inputs: NamedValues = (),
    *,
    series: NamedValues = (),
    params: File | Sequence[File] = (),
    scenarios: Mapping[str, str] | Sequence[str] = (),
    only: Sequence[str] = (),
    register: File | None = None,
    readings: File | None = None,
    explain: str | None = None,
    out: File | None = None,
    parameters_out: File | None = None,
    as_of: Day = None,
    **reading: Any,
) -> Answer:
    """Compute every rate of a period before and after a change. The workspace is left as it is.

    Args:
        period: A quarter such as "2026Q3", or a year.
        inputs: New values of parameters, such as `{"plant_factor": 0.17}`.
        series: Moves of series in the period's input months, such as `{"usd_lkr": "+10%"}`.
        params: One or more files of new parameters: TOML, or a sheet that `parameters` wrote.
        scenarios: Named changes to set side by side, such as `{"sunny": "plant_factor=0.18"}`.
            Each is added to `inputs`, `series` and `params`.
        only: Apply `inputs` only to these methods, bands or technologies.
        register: With `readings`, a table of signed agreements, to add the yearly bill.
        readings: With `register`, a table of meter readings.
        explain: Return the derivation of the new rate whose label has these words, such as "0-20".
        out: Write the new rates to this .xlsx workbook of live formulas.
        parameters_out: Write the changed parameters to this .xlsx sheet.
        as_of: Use only what was known on this day. By default, today.
        **reading: How to read `register` and `readings`, as for `contracts`.

    Returns:
        A row for each scenario and rate, with its value before and after, and what moved it.

    Raises:
        FeedinError: If a name is unknown, a value is out of range, or the period lacks its data.
            Also if `explain`, `out` or `parameters_out` is given with several scenarios.

    Example:
        >>> rows = workspace.what_if("2023Q3", {"plant_factor": 0.17}, series={"usd_lkr": "+10%"})
        >>> rows[0]["band"], rows[0]["new_rate"] != rows[0]["rate"]
        ('0-20', True)
    """
    if bool(register) != bool(readings):
        raise FeedinError("The bill needs both --register and --readings.")
    snapshot = workspace.snapshot(as_of)
    tariff_period = parse_period(str(period))
    files = [params] if isinstance(params, str | PathLike) else params
    shared_changes = Scenario(
        "", tuple(as_assignments(inputs)), tuple(as_assignments(series)), tuple(map(Path, files))
    )
    outcomes, notes = risk_what_if.try_scenarios(
        snapshot,
        tariff_period,
        _scenarios_to_run(snapshot, shared_changes, as_assignments(scenarios)),
        [name.lower() for name in only],
    )

    if len(outcomes) > 1 and (explain or out or parameters_out):
        raise FeedinError("--explain, --out and --parameters-out take one scenario.")
    changed = outcomes[0].snapshot
    if out:
        # The workbook writer is slow to load, and most what-ifs write no file.
        from feedin.reports.workbook.annex import write_annex

        workbook = write_annex(PeriodRates(tariff_period, changed, ""))
        notes.append(write_output(out, (".xlsx",), workbook))
    if parameters_out:
        sheet = _sheet_of_changes(snapshot, changed, tariff_period)
        notes.append(write_output(parameters_out, (".xlsx",), sheet))
    if explain:
        rate = _rate_labelled(outcomes[0].after, explain)
        return derivation_answer(Explanation(changed).add_rates([rate]).rows, notes, full=True)

    rows = risk_what_if.rows(outcomes)
    shown = list(summaries.of_what_if(rows, risk_what_if.CAUSE_PREFIX))
    notes += [note for outcome in outcomes for note in outcome.notes]
    notes.append("Both sides are today's estimates, not offers. Nothing was stored.")
    if publication := workspace.ledger().current_publications.get(str(tariff_period)):
        notes.append(f"{publication.name} is published, and stays as it is.")

    problems: list[str] = []
    if register and readings:
        # Reading a register loads pyarrow and the workbook readers, which the rest does not need.
        from feedin.api.scenario_bills import scenario_bills

        bills = scenario_bills(
            workspace,
            snapshot,
            outcomes,
            period=tariff_period,
            register_file=Path(register),
            readings_file=Path(readings),
            reading=reading,
        )
        rows = [row | bills.by_scenario[row["scenario"]] for row in rows]
        shown += ["", DisplayTable(bills.table())]
        notes = [*bills.notes, *notes]
        problems = bills.problems

    listed_for = f"{tariff_period} --as-of {snapshot.as_of}" if as_of else str(tariff_period)
    rate_caveats = caveats(provenance_of_rows(rows), listed_for=listed_for, lists_warnings=False)
    answer = Answer(rows, notes=[*notes, *rate_caveats], shown=shown)
    raise_if_any(problems, answer)
    return answer


def _scenarios_to_run(
    snapshot: InputSnapshot, shared_changes: Scenario, descriptions: list[str]
) -> list[Scenario]:
    """Return each named scenario on top of the shared changes, or else those changes alone."""
    scenarios = [shared_changes + named_scenario(text, snapshot) for text in descriptions]
    if len({scenario.name for scenario in scenarios}) < len(scenarios):
        raise FeedinError("Two scenarios have one name. Rename one.")
    return scenarios or [shared_changes]


def _sheet_of_changes(before: InputSnapshot, after: InputSnapshot, period: Period) -> bytes:
    # The workbook writer is slow to load, and most what-ifs write no file.
    from feedin.reports.workbook.parameters import parameter_rows, write_parameters

    day = before.day_of(period)
    rows_before = list(parameter_rows(before, day))
    return write_parameters(list(parameter_rows(after, day)), day, rows_before)


def _rate_labelled(rates: Sequence[Rate], text: str) -> Rate:
    """Return the rate with that label, or the only one whose label has all of those words."""
    by_label = {rate.label: rate for rate in rates}
    if text in by_label:
        return by_label[text]
    matching = [label for label in by_label if _words_of(text) <= _words_of(label)]
    if len(matching) != 1:
        raise unknown_name("rate, or several fit", text, matching or by_label)
    return by_label[matching[0]]


def _words_of(label: str) -> set[str]:
    return set(label.replace(",", " ").split())
