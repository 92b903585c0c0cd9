"""Calls that run one method on given inputs, with no workspace."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feedin.api.answer import Answer, explained
from feedin.api.home import File, require_suffix, save
from feedin.errors import FeedinError, unknown
from feedin.progress import Progress, silent
from feedin.reports.sections import Section, Shown

if TYPE_CHECKING:
    from feedin.model.method import Method
    from feedin.model.quantity import Quantity
    from feedin.model.worksheet import Worksheet

# {"awpr": 0.12}, or as the command line has it: ["awpr=0.12"].
Settings = Mapping[str, Any] | Iterable[str]
# Up to this many scenarios of a grid or table are listed one by one; more are summarised.
LISTED = 10_000
# The most processes that Windows lets a pool have.
MAX_CORES = 61


def as_texts(settings: Settings) -> list[str]:
    if isinstance(settings, str):
        return [settings]
    if not isinstance(settings, Mapping):
        return list(settings)
    plain = {n: v.tolist() if hasattr(v, "tolist") else v for n, v in settings.items()}
    return [f"{name}={list(v) if isinstance(v, tuple) else v}" for name, v in plain.items()]


def priced(name: str) -> "Method":
    """In the currency of its shipped parameters."""
    from feedin.inputs.parameters import Parameters
    from feedin.methods.registry import installed
    from feedin.settings_files import settings_files

    method = installed().method(name.lower())
    own = (file for file in settings_files("data", None) if method.name in file.text)
    return method.priced_in(Parameters(own, installed().parameter_schema).currency(method))


def calculate(
    method: str,
    inputs: Settings = (),
    *,
    params: File | None = None,
    solve_for: str | None = None,
    target: Settings = (),
    show: Sequence[str] = (),
    explain: str | None = None,
    out: File | None = None,
    home: File | None = None,
) -> Answer:
    """All that `feedin calc` does. `show` takes inputs, cash_flow, or a detail such as states.

    `explain` derives one result, and `out` is a workbook of live formulas.
    """
    from feedin.api.given import Given
    from feedin.model.case import Fixed

    found = priced(method)
    asked = Given(found, home)
    if "inputs" in show:
        listed = _described_inputs(found, asked.settings)
        brief = [row | {"meaning": f"{row['meaning']} [{row['unit']}]"} for row in listed]
        return Answer(listed, shown=[Section(brief, ("input", "default", "meaning"))])
    typed = asked.read(params, as_texts(inputs))
    case, targets = asked.case(typed, params), as_texts(target)
    given = case.given()
    solved = _solved(found, given, solve_for, targets) if solve_for or targets else {}
    fixed = {name: Fixed(value, f"Solved for {targets[0]}") for name, value in solved.items()}
    case, sheet = replace(case, inputs={**case.inputs, **fixed}), found.run({**given, **solved})
    details: dict[str, Any] = {"cash_flow": sheet.cash_flow()} if "cash_flow" in show else {}
    for name in (name for name in show if name != "cash_flow"):
        if name not in found.details:
            raise FeedinError(f"The {found.name} method has no --{name}.")
        details[name] = found.details[name](sheet)
    results, warnings = sheet.results(), [*found.unused(given), *sheet.warnings]
    record = {**results, **solved, **details, "warnings": warnings}
    notes = [f"Solved: {name} = {value:.10g}" for name, value in solved.items() if details]
    notes += [*case.notes, *(f"Warning: {warning}" for warning in warnings)]
    if out:
        from feedin.reports.workbook.calculation import write_calculation

        notes.append(save(out, (".xlsx",), write_calculation(case, asked.snapshot)))
    if explain:
        from feedin.reports.explanation import Explanation

        if explain not in sheet.lines:
            raise unknown(f"result of {found.name}", explain, results)
        steps = Explanation(asked.snapshot).of_output(case.output(explain)).rows
        return explained(steps, notes, full=True)
    for rows in reversed(details.values()):
        if not rows:
            raise FeedinError("This method has no year-by-year lines. Leave out --cash-flow.")
        return Answer(
            rows, notes=notes, shown=[Section(rows, (), _fractions(sheet))], record=record
        )
    lines: list[tuple[object, ...]] = [
        (n, v, found.quantities[n].unit, f"Solved for {targets[0]}") for n, v in solved.items()
    ]
    lines += [(n, v, sheet.lines[n].unit, sheet.lines[n].meaning) for n, v in results.items()]
    rows = [dict(zip(("name", "value", "unit", "meaning"), line, strict=True)) for line in lines]
    first = {name: n for n, name in enumerate([*solved, *found.headline])}
    ordered = sorted(rows, key=lambda row: first.get(str(row["name"]), len(first)))
    shown: Shown = [*found.in_words(sheet), Section(ordered, in_unit=["value"])]
    return Answer(rows, notes=notes, shown=shown, record=record)


def _fractions(sheet: "Worksheet") -> set[str]:
    return {name for name, line in sheet.lines.items() if line.unit == "fraction"}


def _solved(
    method: "Method", given: Mapping[str, object], name: str | None, targets: list[str]
) -> dict[str, float]:
    from feedin.model.input_files import split_setting
    from feedin.model.quantity import ANY_NUMBER
    from feedin.model.solving import solve_for

    if not name or len(targets) != 1:
        raise FeedinError("--solve-for and --target go together.")
    result, value = split_setting(targets[0], "--target")
    return {name: solve_for(method, given, name, result, ANY_NUMBER.number(result, value))}


def _described_inputs(method: "Method", settings: Mapping[str, "Quantity"]) -> list[dict[str, str]]:
    def default_of(name: str) -> str:
        value = None if name in settings else method.defaults.get(name, "required")
        return "optional" if value is None else str(value)

    return [
        {
            "input": name,
            "unit": " | ".join(quantity.choices) or quantity.unit,
            "default": default_of(name),
            "meaning": quantity.meaning,
        }
        for name, quantity in {**method.quantities, **settings}.items()
    ]


def sweep(
    method: str,
    inputs: Settings = (),
    vary: Settings = (),
    *,
    params: File | None = None,
    scenarios: File | None = None,
    decimal: str | None = None,
    correlate: Settings = (),
    draws: int = 10_000,
    seed: int = 1,
    sampler: str = "sobol",
    outputs: Sequence[str] = (),
    below: Settings = (),
    out: File | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    engine: str = "auto",
    home: File | None = None,
    progress: Progress = silent,
) -> Answer:
    """Sensitivity, scenarios and Monte Carlo. `vary` is like {"awpr": "uniform(0.1, 0.2)"}."""
    from feedin.api.given import Given
    from feedin.methods.registry import method_named
    from feedin.model.input_files import split_setting
    from feedin.model.quantity import ANY_NUMBER
    from feedin.reports import summaries
    from feedin.risk import sensitivity
    from feedin.risk.draws import BLOCK, Study, blocks
    from feedin.risk.specification import parse_variations
    from feedin.risk.sweep import columns_of, recorded, summarise
    from feedin.risk.workers import workers as pool

    found = method_named(method.lower())
    file, table, kept = (Path(path) if path else None for path in (params, scenarios, out))
    if out:
        require_suffix(out, (".parquet",))
    variations = parse_variations(found, as_texts(vary), as_texts(correlate), table, decimal)
    limits = [split_setting(text, "--below") for text in as_texts(below)]
    thresholds = [(result, ANY_NUMBER.number(result, text)) for result, text in limits]
    wanted = tuple(dict.fromkeys([*(outputs or found.headline), *(name for name, _ in limits)]))
    asked = Given(found, home)
    case = asked.case(asked.read(file, as_texts(inputs)))
    study = Study(found.name, case.given(), variations, wanted)
    notes = [*case.notes, *(f"Warning: {note}" for note in study.check(thresholds))]
    notes += ["That revenue is the same in every draw."] * bool(case.notes)
    tornado = list(sensitivity.tornado(study))
    fractions = _fractions(study.sheet(variations.extremes()))
    fractions |= {n for n, quantity in found.quantities.items() if quantity.unit == "fraction"}
    draws = draws if variations.distributions else 1
    total = draws * variations.scenarios
    cores = min(workers or os.cpu_count() or 1, total // BLOCK + 1, MAX_CORES)

    study, ran = study.on_engine(engine.lower(), total)
    with pool(cores, scheduler, compiled=bool(study.kernel)) as (executor, ahead):
        run, again = (blocks(study, draws, sampler, seed, executor, ahead) for _ in range(2))
        finished = recorded(study, run, total, kept, progress)
        if draws == 1 and total <= LISTED and not thresholds:
            (block,) = finished
            notes.append(ran)
            columns = columns_of(study, block)
            notes += [f"Warning: On {n:,} scenarios: {t}" for t, n in block.warnings.items() if n]
            listed = (
                {n: None if v != v else v for n, v in zip(columns, row, strict=True)}
                for row in zip(*(c.tolist() for c in columns.values()), strict=True)
            )
            each = list(listed)
            return Answer(each, notes=notes, shown=[Section(each, (), fractions)])
        tally = summarise(study, finished, again, thresholds)
        rows, by_numpy = [*tally.statistics(), *tornado], tally.by_numpy
        notes.append(
            ran + f" NumPy took {by_numpy:,} doubtful draws." * bool(study.kernel and by_numpy)
        )
        rows += sensitivity.sobol_indices(study, draws, seed)
    notes += [
        f"Warning on {r['value']:,} draws: {r['note']}" for r in rows if r["kind"] == "warning"
    ]
    notes += [row["note"] for row in rows if row["statistic"] == "skipped"]
    return Answer(rows, notes=notes, shown=summaries.of_sweep(rows, fractions))
