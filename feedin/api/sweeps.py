"""Runs one method over many values of its inputs: a grid, a table of scenarios, or random draws."""

import math
import os
from collections.abc import Sequence

from feedin.api.answer import Answer
from feedin.api.arguments import File, NamedValues, as_assignments, optional_path
from feedin.api.method_inputs import WorkspaceContext, build_case, fraction_lines, read_values
from feedin.api.output_files import require_suffix
from feedin.methods.registry import method_named
from feedin.model.input_files import split_setting
from feedin.model.quantity import ANY_NUMBER
from feedin.progress import Progress, silent
from feedin.records import Row
from feedin.reports import summaries
from feedin.reports.display import DisplayTable
from feedin.risk import sensitivity
from feedin.risk.draws import DRAWS_PER_BLOCK, DrawBlock, Sweep, run_blocks
from feedin.risk.specification import parse_variations
from feedin.risk.sweep import columns_of, recorded, summarise
from feedin.risk.workers import workers as worker_pool

# Up to this many scenarios of a grid or table are listed one by one; more are summarised.
MOST_SCENARIOS_LISTED = 10_000
# The most processes that Windows lets a pool have.
MAX_CORES = 61


def sweep(
    method: str,
    inputs: NamedValues = (),
    vary: NamedValues = (),
    *,
    params: File | None = None,
    scenarios: File | None = None,
    decimal: str | None = None,
    correlate: NamedValues = (),
    draws: int = 10_000,
    seed: int = 1,
    sampler: str = "sobol",
    outputs: Sequence[str] = (),
    below: NamedValues = (),
    out: File | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    engine: str = "auto",
    home: File | None = None,
    progress: Progress = silent,
) -> Answer:
    """Run a method over many values of its inputs: sensitivity, scenarios and Monte Carlo.

    Args:
        method: One of `methods()`, such as "rooftop" or "project".
        inputs: The base case's values by name, as for `calculate`.
        vary: How each input varies: a list of values, "grid(0.1, 0.2, 11)", or a distribution
            such as "uniform(0.1, 0.2)".
        params: A file of the base case's values, as for `calculate`.
        scenarios: A table with a column for each input and a row for each scenario.
        decimal: That table's decimal mark, "point" or "comma", where it is not clear.
        correlate: Rank correlations between drawn inputs, such as `{"awpr,bond_rate": 0.8}`.
        draws: How many draws to take from the distributions.
        seed: The same seed gives the same result.
        sampler: "sobol", or "lhs" for a Latin hypercube.
        outputs: The results to report. By default, the method's main ones.
        below: Also give the chance that a result is under a value, such as `{"min_dscr": 1.2}`.
        out: Keep every draw in this .parquet file.
        workers: How many cores to use. By default, all.
        scheduler: The address of a Dask cluster to run on. It needs the `dask` extra.
        engine: "numpy", "compiled", or "auto" to compile only a large study.
        home: The workspace to read, if an input names an offer or a plant design.
        progress: Called with a line of text as the draws are done.

    Returns:
        A row for each scenario, if there are at most 10,000 and no distribution or `below`.
        Otherwise a row for each statistic of each output: its percentiles and its sensitivities.

    Raises:
        FeedinError: If a name is unknown, an input is missing, or a variation is not understood
            or goes out of range.

    Example:
        >>> vary = {"base_capital_per_kw": [200_000, 400_000]}
        >>> rows = feedin.sweep("rooftop", vary=vary, params="examples/rooftop.toml")
        >>> [round(row["tariff"], 2) for row in rows]
        [31.49, 62.98]
    """
    model = method_named(method.lower())
    if out:
        require_suffix(out, (".parquet",))
    variations = parse_variations(
        model, as_assignments(vary), as_assignments(correlate), optional_path(scenarios), decimal
    )
    thresholds = _thresholds(below)
    output_names = [*(outputs or model.headline), *(name for name, _ in thresholds)]
    values = read_values(model, params, as_assignments(inputs))
    case = build_case(model, values, WorkspaceContext(home))
    study = Sweep(model.name, case.input_values(), variations, tuple(dict.fromkeys(output_names)))

    notes = [*case.notes, *(f"Warning: {warning}" for warning in study.check(thresholds))]
    if case.notes:
        notes.append("That revenue is the same in every draw.")
    tornado = list(sensitivity.tornado(study))
    fractions = fraction_lines(study.sheet(variations.extremes()))
    fractions |= {name for name, q in model.quantities.items() if q.unit == "fraction"}

    draws_per_scenario = draws if variations.distributions else 1
    total = draws_per_scenario * variations.scenarios
    cores = min(workers or os.cpu_count() or 1, total // DRAWS_PER_BLOCK + 1, MAX_CORES)
    study, engine_note = study.with_engine(engine.lower(), total)
    with worker_pool(cores, scheduler, compiled=bool(study.kernel)) as (executor, ahead):
        first_pass = run_blocks(
            study, draws_per_scenario, sampler, seed, executor=executor, ahead=ahead
        )
        finished = recorded(study, first_pass, total, optional_path(out), progress)
        if draws_per_scenario == 1 and total <= MOST_SCENARIOS_LISTED and not thresholds:
            (block,) = finished
            return _list_scenarios(study, block, [*notes, engine_note], fractions)
        # A generator, which runs only if the first pass leaves a percentile in doubt.
        second_pass = run_blocks(
            study, draws_per_scenario, sampler, seed, executor=executor, ahead=ahead
        )
        tally = summarise(study, finished, second_pass, thresholds)
        rows = [*tally.statistics(), *tornado]
        rows += sensitivity.sobol_indices(study, draws_per_scenario, seed)

    if study.kernel and tally.uncompiled_draws:
        engine_note += f" NumPy took {tally.uncompiled_draws:,} doubtful draws."
    notes += [engine_note, *_notes_of_statistics(rows)]
    return Answer(rows, notes=notes, shown=summaries.of_sweep(rows, tally.chances(), fractions))


def _thresholds(below: NamedValues) -> list[tuple[str, float]]:
    thresholds = []
    for assignment in as_assignments(below):
        output, text = split_setting(assignment, "--below")
        thresholds.append((output, ANY_NUMBER.number(output, text)))
    return thresholds


def _list_scenarios(
    study: Sweep, block: DrawBlock, notes: list[str], fractions: set[str]
) -> Answer:
    """Return a row for each scenario, with None for a result that it does not have."""
    columns = {name: values.tolist() for name, values in columns_of(study, block).items()}
    rows = [
        {name: _none_if_nan(value) for name, value in zip(columns, scenario, strict=True)}
        for scenario in zip(*columns.values(), strict=True)
    ]
    warnings = [
        f"Warning: On {count:,} scenarios: {warning}"
        for warning, count in block.warnings.items()
        if count
    ]
    return Answer(rows, notes=[*notes, *warnings], shown=[DisplayTable(rows, fractions=fractions)])


def _none_if_nan(value: object) -> object:
    return None if isinstance(value, float) and math.isnan(value) else value


def _notes_of_statistics(rows: list[Row]) -> list[str]:
    warnings = [row for row in rows if row["kind"] == "warning"]
    notes = [f"Warning on {row['value']:,} draws: {row['note']}" for row in warnings]
    notes += [row["note"] for row in rows if row["statistic"] == "skipped"]
    return notes
