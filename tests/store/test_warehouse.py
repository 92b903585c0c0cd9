"""The warehouse's own descriptions and macros, and the staged rows that it is built from."""

import pytest

from feedin.store import staging
from feedin.store.schema import tables
from feedin.store.workspace import WorkspaceFolder


def test_a_damaged_staging_file_is_not_read(tmp_path):
    workspace = WorkspaceFolder.create(tmp_path)
    table = tables()["data_dictionary"]
    rows = [{column.name: "x" for column in table.columns}]
    staging.replace(workspace, table.name, table, rows)
    assert staging.latest_rows(workspace, table.name).to_pylist() == rows
    path = tmp_path / "staging" / "data_dictionary.parquet"
    path.write_bytes(path.read_bytes().replace(b"unit", b"unix"))
    assert staging.latest_rows(workspace, table.name) is None


def test_every_table_view_and_column_is_described(steady):
    columns = steady.sql(
        "SELECT table_name, column_name, data_type AS type, comment FROM duckdb_columns() "
        "WHERE database_name = 'warehouse' AND NOT internal ORDER BY ALL"
    )
    described = (
        "SELECT table_name, column_name, type, description || ' [' || unit || ']' AS comment"
    )
    assert columns == steady.sql(f"{described} FROM data_dictionary ORDER BY ALL")
    for kind in ("tables", "views"):
        assert steady.value(
            f"SELECT bool_and(comment IS NOT NULL) FROM duckdb_{kind}() WHERE NOT internal"
        )


@pytest.mark.slow
def test_the_rate_in_force_is_the_published_one(own):
    query = "SELECT period, rate, revision FROM rate_in_force('{}') WHERE band = '0-20'"
    (computed,) = own.sql(
        "SELECT period, rate FROM rates WHERE period = '2023Q3' AND band = '0-20'"
    )
    own.ok("publish", "2023Q3", "--accept-estimates")
    own.ingest("usd_lkr", {"2023-02-01": 235}, "--known-on", "2024-03-01")
    own.ok("refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3")
    assert own.sql(query.format("2023-07-01")) == [computed | {"revision": 1}]
    assert own.sql(query.format("2023-10-01")) == []
    assert own.sql(
        "SELECT DISTINCT period FROM current_rates WHERE period LIKE '%Q%' ORDER BY 1"
    ) == [
        {"period": "2024Q2"},
    ]
    february = "SELECT value FROM series_as_of('usd_lkr', '{}') WHERE period = '2023-02-01'"
    assert [own.value(february.format(day)) for day in ("2024-02-29", "2024-03-01")] == [220, 235]
