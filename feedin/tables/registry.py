"""Every table that the pipeline builds: its schema, what it reads, its rows and its checks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from feedin.alerts import outbox
from feedin.alerts.conditions import current_alerts
from feedin.catalogue import Catalogue
from feedin.contracts.rate_table import contract_rate_rows, unpriced_message
from feedin.decisions import tables as offer_tables
from feedin.decisions.reconciliation import describe_mismatches, reconcile
from feedin.errors import MissingDataError
from feedin.estimates.result_tables import COMBINED_RATE_TABLES, result_tables, schema_of
from feedin.ingest.quality import verdict_rows
from feedin.methods.installed import InstalledMethods
from feedin.methods.methodology import WINDOWS, ResultTable, parameters_of
from feedin.records import Row
from feedin.risk.outlook import outlook_rows
from feedin.store import publications, settings_history
from feedin.store.schema import tables
from feedin.tables import checks, coverage
from feedin.tables.input_files import (
    CLAUSE_FILES,
    DECISION_FILES,
    PUBLISHED_FIGURES,
    parameter_sets,
    publishers,
)
from feedin.tables.spec import BuildInputs, Check, TableSpec

RATE_TABLES = tuple(COMBINED_RATE_TABLES.values())


def table_specs(installed: InstalledMethods, catalogue: Catalogue) -> dict[str, TableSpec]:
    """Return every table by name, for these methods and series."""
    series_tables = list(_series_tables(catalogue))
    results = [_result(p, installed, catalogue) for p in result_tables(installed).values()]
    specs = [*series_tables, *results, *_tables_from_results(installed), *_ledger_tables(installed)]
    # A table gets its figures from the traced cases, and not from the rows of these.
    worked_out_again = {s.name: s for s in specs if s in results or s.name == "index_monthly"}
    registry = {}
    for spec in specs:
        upstream = [worked_out_again[name] for name in spec.reads if name in worked_out_again]
        if upstream and spec.name != "alerts":
            spec = replace(spec, checks=(*spec.checks, checks.agrees_with_upstream(upstream)))
        registry[spec.name] = spec
    return registry


def _table(
    name: str,
    group: str,
    reads: Iterable[str],
    rows: Callable[[BuildInputs], Iterable[Row]],
    own_checks: Sequence[Check] = (),
) -> TableSpec:
    schema = tables()[name]
    return TableSpec(
        name=name,
        schema=schema,
        description=schema.description,
        group=group,
        reads=tuple(reads),
        rows=rows,
        checks=tuple(own_checks),
    )


def _series_tables(catalogue: Catalogue) -> Iterator[TableSpec]:
    source_files = list(publishers(catalogue))
    series_names = [series.name for series in catalogue]
    yield _table("observations", "store", [*source_files, *series_names], _observations)
    yield _table("index_monthly", "store", ["observations", *catalogue.index_names], _index_monthly)
    yield _table("quality_results", "store", source_files, _quality_results)


def _result(
    result_table: ResultTable, installed: InstalledMethods, catalogue: Catalogue
) -> TableSpec:
    """Return the spec of a table that a method computes."""

    def rows(inputs: BuildInputs) -> Iterable[Row]:
        if result_table.cadence:
            return coverage.rows_in_window(inputs.snapshot, result_table, inputs.window)
        return result_table.rows(inputs.snapshot)

    own_checks = [
        checks.serious_check(name, fault.__doc__ or "", fault)
        for name, fault in result_table.checks.items()
    ]
    if result_table.name in RATE_TABLES:
        methods = [result_tables(installed)[name] for name in result_table.reads]
        own_checks.append(checks.every_method_complete(methods))
    elif result_table.cadence:
        own_checks.append(checks.complete(result_table))
    schema = schema_of(result_table)
    return TableSpec(
        name=result_table.name,
        schema=schema,
        description=result_table.description or schema.description,
        group=result_table.group,
        reads=_reads_with_stand_ins(result_table, installed, catalogue),
        rows=rows,
        checks=tuple(own_checks),
        cadence=result_table.cadence,
    )


def _reads_with_stand_ins(
    result_table: ResultTable, installed: InstalledMethods, catalogue: Catalogue
) -> tuple[str, ...]:
    windows = parameters_of(
        installed.methodology_of(installed.parameter_schema.windowed_method.name).name
    )
    names = [windows if name == WINDOWS else name for name in result_table.reads]
    stand_ins = [catalogue[name].stand_in for name in names if name in catalogue]
    return tuple(dict.fromkeys([*names, *filter(None, stand_ins)]))


def _tables_from_results(installed: InstalledMethods) -> Iterator[TableSpec]:
    undated = [
        name for name, result_table in result_tables(installed).items() if not result_table.cadence
    ]
    yield _table("outlook", "quarterly_tariffs", [installed.headline_tariff.asset], _outlook)
    yield _table(
        "reconciliation",
        "warehouse",
        [PUBLISHED_FIGURES, *RATE_TABLES, "escalation_annual", *undated],
        lambda inputs: reconcile(inputs.snapshot),
        [
            checks.serious_check(
                "published_figures",
                "Every published figure matches, or is an explained misprint.",
                lambda _, rows: describe_mismatches(rows),
            )
        ],
    )
    yield _table(
        "decisions",
        "in_force",
        [DECISION_FILES],
        lambda inputs: offer_tables.decision_rows(inputs.snapshot),
    )
    yield _table(
        "estimate_gaps",
        "in_force",
        ["decisions", *RATE_TABLES],
        lambda inputs: offer_tables.gap_rows(inputs.snapshot),
    )


def _ledger_tables(installed: InstalledMethods) -> Iterator[TableSpec]:
    """Yield the tables that a publication changes."""
    yield _table("publications", "store", [], lambda inputs: publications.table_rows(inputs.ledger))
    yield _table(
        "settings_changes",
        "store",
        parameter_sets(installed),
        lambda inputs: settings_history.table_rows(inputs.ledger),
    )
    yield _table(
        "offers",
        "in_force",
        ["decisions", "publications"],
        lambda inputs: offer_tables.offer_rows(inputs.snapshot, inputs.ledger),
    )
    yield _table(
        "current_offers",
        "in_force",
        ["offers", "estimate_gaps", *RATE_TABLES],
        lambda inputs: offer_tables.current_offer_rows(inputs.snapshot, inputs.ledger),
    )
    yield _table(
        "contract_rates",
        "in_force",
        ["offers", CLAUSE_FILES, "index_monthly", "escalation_annual", *RATE_TABLES],
        lambda inputs: contract_rate_rows(inputs.snapshot, inputs.ledger),
        [
            checks.serious_check(
                "all_priced",
                "Every agreement in the register has a rate, or waits for an index.",
                lambda _, rows: unpriced_message(rows),
            )
        ],
    )
    yield _table(
        "alerts",
        "warehouse",
        ["quality_results", "index_monthly", "publications", *RATE_TABLES],
        _raise_and_send_alerts,
    )


def _observations(inputs: BuildInputs) -> list[Row]:
    query = "FROM observations ORDER BY series, period, known_on, arrival"
    return inputs.snapshot.vintages.rows(query)


def _index_monthly(inputs: BuildInputs) -> list[Row]:
    snapshot = inputs.snapshot
    marks = {"as_of": snapshot.as_of, "sample": snapshot.sample}
    return [row | marks for row in snapshot.vintages.index_monthly]


def _quality_results(inputs: BuildInputs) -> list[Row]:
    ledger = inputs.ledger
    return [row for delivery in ledger.deliveries for row in verdict_rows(ledger, delivery)]


def _outlook(inputs: BuildInputs) -> list[Row]:
    try:
        return outlook_rows(inputs.snapshot)
    except MissingDataError:
        return []


def _raise_and_send_alerts(inputs: BuildInputs) -> list[Row]:
    workspace = inputs.workspace
    outbox.record(workspace, current_alerts(workspace))
    outbox.send_pending(workspace)
    return outbox.table_rows(workspace)
