"""One asset for each table of the registry. It computes, validates, stores and checks its rows."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from feedin.errors import FeedinError
from feedin.records import Row
from feedin.store import staging
from feedin.tables import expectations
from feedin.tables.spec import Check, TableSpec
from pipelines.assets.metadata import column_schema, table_metadata, verdict
from pipelines.pipeline import Pipeline
from pipelines.resources import WorkspaceRun, step

VALID = "valid"
_TABLE = "result"
# What a command prints on reaching a group's first table.
_STAGES = {
    "escalation": "Inflation and escalation",
    "quarterly_tariffs": "Quarterly tariffs",
    "annual_tariffs": "Annual tariffs",
    "plant": "Plant designs, reliability and LCOE",
}


def table_asset(pipeline: Pipeline, spec: TableSpec) -> dg.AssetsDefinition:
    """Return the table's asset.

    It is a graph of one op, which takes all that it reads as one input. Dagster skips a plain asset
    if any asset that it reads was not materialised, and a series may be absent and have a stand-in.
    """
    key = pipeline.key(spec.name)
    check_specs = [
        dg.AssetCheckSpec(c.name, asset=key, description=c.description) for c in spec.checks
    ]
    if spec.schema.key:
        description = expectations.summary(spec.schema)
        check_specs.append(dg.AssetCheckSpec(VALID, asset=key, description=description))
    outputs = [_TABLE, *(check.get_python_identifier() for check in check_specs)]

    @dg.op(
        name=pipeline.name(f"build_{spec.name}"),
        ins={"upstream": dg.In(dg.Nothing)},
        out={name: dg.Out(dg.Nothing) for name in outputs},
        required_resource_keys={pipeline.resource_key},
        # `alerts` goes as late as it can, to send what the other tables' checks have raised.
        tags={"dagster/priority": "-1" if spec.name == "alerts" else "0"},
    )
    def build(context: dg.AssetExecutionContext) -> Iterator[Any]:
        with step(pipeline, context) as run:
            yield from _build(context, run, spec)

    @dg.graph_asset(
        key=key,
        ins={
            f"read_{name}": dg.AssetIn(pipeline.key(name), dagster_type=dg.Nothing)
            for name in spec.reads
        },
        description=spec.description,
        metadata=column_schema(spec.schema),
        group_name=pipeline.name(spec.group),
        kinds={"parquet"},
        check_specs=check_specs or None,
    )
    def table(**upstream: Any) -> Any:
        built = build(upstream=list(upstream.values())) if upstream else build()
        return dict(zip(outputs, built, strict=True)) if check_specs else built

    return table


def _build(context: dg.AssetExecutionContext, run: WorkspaceRun, spec: TableSpec) -> Iterator[Any]:
    key, inputs = run.pipeline.key(spec.name), run.inputs
    if spec.group in _STAGES:
        run.announce(_STAGES[spec.group])
    new_rows = list(spec.rows(inputs))

    if spec.schema.key:
        faults = "\n".join(expectations.faults_in(spec.schema, new_rows, inputs.snapshot.ranges))
        if faults:
            yield verdict(key, VALID, faults)
            refusal = f"{spec.name} failed validation, so the last good warehouse stays.\n{faults}"
            staging.refuse(inputs.workspace, spec.name, refusal)
            raise FeedinError(refusal)

    rows = new_rows
    if spec.cadence:
        rows = staging.with_other_periods(
            inputs.workspace, spec.name, spec.schema, new_rows, inputs.window
        )
    digest = staging.replace(inputs.workspace, spec.name, spec.schema, rows)
    inputs.stored_rows_agree[spec.name] = True
    context.add_asset_metadata(table_metadata(run.pipeline, spec, inputs, rows, new_rows), key)
    yield dg.Output(None, _TABLE, data_version=dg.DataVersion(digest[:16]))

    if spec.schema.key:
        yield verdict(key, VALID)
    for check in spec.checks:
        yield _evaluate(run, spec, check, new_rows)


def _evaluate(
    run: WorkspaceRun, spec: TableSpec, check: Check, rows: list[Row]
) -> dg.AssetCheckResult:
    key = run.pipeline.key(spec.name)
    problem = check.find_problem(run.inputs, rows)
    if not problem:
        return verdict(key, check.name)
    sentence = problem.sentence(spec.name)
    if problem.serious:
        run.report_error(sentence)
    elif not check.repeats_upstream:
        run.outcome.warned_tables.setdefault(problem, []).append(spec.name)
    return verdict(key, check.name, sentence, serious=problem.serious)
