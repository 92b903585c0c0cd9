"""The two tables that both `refresh` and `status` show: today's offers and the newest estimates."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from feedin.api.warehouse import run_query
from feedin.records import Row
from feedin.reports.caveats import Note
from feedin.reports.display import Display, DisplayTable
from feedin.store import queries
from feedin.store.schema import tables
from feedin.store.workspace import WorkspaceFolder

_NEWEST_QUARTER = "(SELECT max(quarter) FROM tariffs_quarterly)"


class LatestTariffs(NamedTuple):
    """The newest computed rates, in the parts that an `Answer` is made from."""

    columns: Sequence[str]
    rows: list[Row]
    notes: list[Note]
    shown: Display


def latest_tariffs(folder: WorkspaceFolder) -> LatestTariffs:
    """Return the newest quarter's tariffs or, if there are none, other methods' current rates."""
    table = tables()["tariffs_quarterly"]
    result = run_query(folder, f"FROM {table.name} WHERE quarter = {_NEWEST_QUARTER}", table=table)
    shown: Display
    if result.rows:
        title = "The quarterly method's newest estimate, which is not an offer"
        shown = [title, DisplayTable(result.rows, table.brief, table.fractions)]
    else:
        result = run_query(folder, "FROM current_rates WHERE method IS NOT NULL")
        shown = [DisplayTable(result.rows, tables()["rates"].brief)]
    notes = [*result.notes, *_notes_if_published(folder)]
    return LatestTariffs(result.columns, result.rows, notes, shown)


def _notes_if_published(folder: WorkspaceFolder) -> list[str]:
    """Return the newest quarter's published rates in words, since the estimates may differ."""
    with queries.read_only_connection(folder) as connection:
        published = connection.execute(
            "SELECT period, revision, string_agg(band || ' kW ' || rate, '; ' ORDER BY rate DESC) "
            f"FROM rates WHERE period = {_NEWEST_QUARTER} AND revision IS NOT NULL GROUP BY ALL"
        ).fetchall()
    return [
        f"These are recomputed. {quarter} stands as published in revision {revision}: {rates}."
        for quarter, revision, rates in published
    ]


def show_current_offers(rows: Sequence[Mapping[str, Any]]) -> Display:
    """Return rows of `current_offers` as a titled table, to be shown before any estimate."""
    if not rows:
        return []
    first = rows[0]
    technology = first["technology"].replace("_", " ")
    title = f"On offer to {technology} on {first['as_of']}, in {first['unit']}"
    estimate_heading = "our estimate (sample)" if first["sample"] else "our estimate"
    table = [
        {
            "kW": row["band"],
            "option": row["option"],
            "offer": row["rate"],
            "standing": row["standing"],
            "decision": row["decision"],
            estimate_heading: row["estimate"],
        }
        for row in rows
    ]
    return [title, DisplayTable(table), ""]
