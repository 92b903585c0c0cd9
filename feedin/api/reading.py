"""Calls that read the store and the warehouse."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, takewhile
from typing import TYPE_CHECKING, Any

from feedin.api.answer import Answer
from feedin.api.home import Day, Home, any_day
from feedin.errors import unknown
from feedin.periods import parse_period
from feedin.reports.caveats import SAMPLE_NOTICE, Note, caveats, provenance_of_rows
from feedin.reports.sections import Section
from feedin.store import changes
from feedin.store.schema import Table, table_named, tables
from feedin.store.workspace import WorkspaceFolder

if TYPE_CHECKING:
    import pandas as pd


def queried(
    workspace: WorkspaceFolder,
    query: str,
    brief: Sequence[str] = (),
    megabytes: int | None = None,
    table: Table | None = None,
) -> Answer:
    """Only a `table` has known units: in a user's query, a name does not say what was done."""
    from feedin.store import queries
    from feedin.store.settings import Settings

    megabytes = megabytes or Settings.load(workspace.home).query_memory_mb
    columns, rows = queries.answer(workspace, query, megabytes)
    unmarked = workspace.sample and not any(row.get("sample") for row in rows)
    listed, fractions = (table.name * (not table.period), table.fractions) if table else ("", [])
    notes: list[Note] = [
        *[SAMPLE_NOTICE] * unmarked,
        *caveats(provenance_of_rows(rows), listed_for=listed),
    ]
    notes += filter(None, [changes.staleness(workspace)])
    return Answer(rows, columns, notes=notes, shown=[Section(rows, brief or columns, fractions)])


def latest_tariffs(workspace: WorkspaceFolder) -> Answer:
    from feedin.store import queries

    latest = "(SELECT max(quarter) FROM tariffs_quarterly)"
    table = tables()["tariffs_quarterly"]
    query = f"FROM {table.name} WHERE quarter = {latest}"
    answer = queried(workspace, query, table.brief, table=table)
    with queries.reading(workspace) as connection:
        published = connection.execute(
            "SELECT period, revision, string_agg(band || ' kW ' || rate, '; ' ORDER BY rate DESC) "
            f"FROM rates WHERE period = {latest} AND revision IS NOT NULL GROUP BY ALL"
        ).fetchall()
    if not answer.rows:
        answer = queried(
            workspace, "FROM current_rates WHERE method IS NOT NULL", tables()["rates"].brief
        )
    else:
        answer.shown = [
            "The quarterly method's newest estimate, which is not an offer",
            *answer.shown,
        ]
    answer.notes += [
        f"These are recomputed. {quarter} stands as published in revision {revision}: {rates}."
        for quarter, revision, rates in published
    ]
    return answer


def offered(rows: Sequence[Mapping[str, Any]]) -> list[Section | str]:
    """The offer comes before any estimate."""
    if not rows:
        return []
    technology, first = rows[0]["technology"].replace("_", " "), rows[0]
    title = f"On offer to {technology} on {first['as_of']}, in {first['unit']}"
    sample = " (sample)" * bool(rows[0]["sample"])
    names = {"band": "kW", "option": "option", "rate": "offer", "standing": "standing"}
    names |= {"decision": "decision", "estimate": f"our estimate{sample}"}
    return [title, Section([{label: row[n] for n, label in names.items()} for row in rows]), ""]


class Reading(Home):
    def tables(self) -> list[str]:
        """The names of the tables and views."""
        return list(tables())

    def table(self, name: str) -> "pd.DataFrame":
        """A table or view of the warehouse, as of the last refresh."""
        return self._frame(f"FROM {table_named(name).name}")

    def sql(self, query: str, *values: Any) -> "pd.DataFrame":
        """The result of one SELECT statement. Each `?` in it takes the next of `values`."""
        return self._frame(query, *values)

    def series(self, name: str, as_of: Day = None) -> "pd.DataFrame":
        """`period`, `value` and `known_on`, as known on a day. It needs no refresh."""
        frame = self.observations(name, as_of=as_of and str(as_of)[:10]).frame
        frame.attrs = {"sample": WorkspaceFolder.open(self._folder).sample}
        return frame.astype({"period": "datetime64[us]", "known_on": "datetime64[us]"})

    def observations(self, name: str, *, as_of: Day = None, monthly: bool = False) -> Answer:
        """A series as `feedin series` prints it."""
        from feedin.inputs.series import COLUMNS, series_rows

        workspace, day = self._open(), any_day(as_of)
        rows = series_rows(workspace, name.lower(), day, monthly=monthly)
        notes = [] if rows else [f"Nothing was known of {name} on {day}."]
        return Answer(
            rows, () if rows else COLUMNS, notes=notes + [SAMPLE_NOTICE] * workspace.sample
        )

    def query(self, query: str, *, max_memory: int | None = None) -> Answer:
        """One SELECT statement as `feedin sql` prints it, with exact decimals and its caveats."""
        return queried(WorkspaceFolder.open(self._folder), query, megabytes=max_memory)

    def show(
        self,
        table: str | None = None,
        where: Mapping[str, object] | Iterable[tuple[str, object]] = (),
        *,
        wide: bool = False,
    ) -> Answer:
        """A table's rows with those values; or, with no table, the list of tables."""
        from feedin.store.database import literal

        if table is None:
            return Answer(
                {"table": t.name, "description": t.description} for t in tables().values()
            )
        declared, fixed = table_named(table.lower()), []
        names, query = [c.name for c in declared.columns], f"FROM {declared.name} WHERE true"
        for column, value in where.items() if isinstance(where, Mapping) else where:
            fixed.append(column.strip().lower())
            if fixed[-1] not in names:
                raise unknown(f"column of {declared.name}", column, names)
            query += f' AND lower("{fixed[-1]}"::VARCHAR) = {literal(str(value).strip().lower())}'
        brief = () if wide else tuple(name for name in declared.brief if name not in fixed)
        return queried(WorkspaceFolder.open(self._folder), query, brief, table=declared)

    def status(self, period: str | int | None = None) -> Answer:
        """Coverage, quarantine and the latest results; or whether a period's inputs are in."""
        if period is not None:
            from feedin.reports.readiness import readiness_answer

            rows, shown, notes = readiness_answer(self._snapshot(), parse_period(str(period)))
            return Answer(rows, notes=notes, shown=shown)
        from feedin.alerts import outbox
        from feedin.decisions.tables import current_offer_rows
        from feedin.estimates.effective_dates import put_off
        from feedin.estimates.series_status import holes, series_status, waiting_for
        from feedin.ingest.quality import listed
        from feedin.ingest.rereading import notices

        snapshot, ledger = self._snapshot(), self._ledger()
        brief = ("series", "first", "last", "state", "age_days", "stand_in", "quarantined")
        answer, workspace = Answer(series_status(snapshot, ledger), brief), ledger.workspace
        for d in ledger.in_state("quarantined"):
            answer.notes.append(f"\nIn quarantine: delivery {d.number}, {d.origin} as {d.series}")
            answer.notes += [f"  {line}" for line in listed(d, "failure", 2)]
        answer.notes += [
            f"Notice: {n}" for n in notices(ledger, snapshot.catalogue, remembered=True)
        ]
        if workspace.warehouse.exists():
            latest = latest_tariffs(workspace)
            answer.shown = [*answer.shown, "", *latest.shown]
            answer.notes += latest.notes
            answer._caveats += latest._caveats
        else:
            answer.notes += [SAMPLE_NOTICE] * workspace.sample
            answer.notes += ["There is no warehouse yet. Build it with `feedin refresh --offline`."]
        answer.shown = [*offered(list(current_offer_rows(snapshot, ledger))), *answer.shown]
        answer.notes += filter(None, [*holes(snapshot), waiting_for(snapshot), *put_off(snapshot)])
        answer.notes += outbox.troubles(workspace)
        return answer

    def _frame(self, query: str, *values: Any) -> "pd.DataFrame":
        import pandas as pd

        from feedin.store import queries
        from feedin.store.settings import Settings

        queries.require_query(query)
        workspace = WorkspaceFolder.open(self._folder)
        limit = Settings.load(workspace.home).query_memory_mb
        with queries.reading(workspace, limit) as connection:
            result = connection.execute(query, values)
            first = result.fetch_df_chunk(16)
            rest = takewhile(len, (result.fetch_df_chunk(16) for _ in count()))
            pieces = queries.within(rest, lambda piece: piece.memory_usage(deep=True).sum(), limit)
            frame = pd.concat([first, *pieces], ignore_index=True)
        if stale := changes.staleness(workspace):
            warnings.warn(stale, stacklevel=3)
        frame.attrs["sample"] = workspace.sample
        return frame
