"""Opening a workspace, and what a command may not do to one."""

import json

import duckdb
import pytest

from feedin.store.workspace import WorkspaceFolder


def test_a_newer_format_is_refused(own):
    (own.home / "workspace.json").write_text(json.dumps({"format": 99}))
    assert "format 99" in own.fails("status")
    assert "Upgrade feedin" in own.ingest("awpr", {"2024-01-01": 12}).err


def test_a_workspace_of_real_data_takes_no_sample(own):
    assert "never mix" in own.fails("demo")


def test_a_workspace_of_sample_data_takes_no_real_file(cli):
    WorkspaceFolder.create(cli.home, sample=True)
    assert "never mix" in cli.fails("ingest", "awpr", cli.file("a.csv", {"2024-01-01": 12}))


def test_a_missing_workspace_is_not_created_by_reading(cli):
    assert "no workspace" in cli.fails("show", "observations")
    assert not cli.home.exists()


def test_the_warehouse_is_written_for_older_clients_and_as_parquet(steady):
    with duckdb.connect(str(steady.home / "warehouse.duckdb"), read_only=True) as connection:
        ((tags,),) = connection.sql(
            "SELECT tags FROM duckdb_databases() WHERE NOT internal"
        ).fetchall()
        assert tags["storage_version"].startswith("v1.0.0")
        for (name,) in connection.sql("SELECT table_name FROM duckdb_tables()").fetchall():
            copy = connection.read_parquet(str(steady.home / "parquet" / f"{name}.parquet"))
            assert copy.fetchall() == connection.table(name).fetchall()


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM observations",
        "SELECT 1; DROP TABLE observations",
        "COPY observations TO '{home}/copy.csv'",
        "EXPLAIN ANALYZE COPY observations TO '{home}/copy.csv'",
        "EXPLAIN ANALYZE DELETE FROM observations",
        "ATTACH '{home}/other.duckdb'",
    ],
)
def test_sql_cannot_change_the_workspace(own, statement):
    def contents():
        return {path: path.read_bytes() for path in own.home.iterdir() if path.is_file()}

    before = contents()
    own.fails("sql", statement.format(home=own.home))
    assert contents() == before


def test_a_folder_name_is_not_a_pattern(steady, tmp_path):
    odd = steady.copy(tmp_path / "series=x [1] it's")
    assert odd.series("awpr") == steady.series("awpr")


@pytest.mark.slow
def test_a_folder_with_an_odd_name_can_be_refreshed(steady, tmp_path):
    odd = steady.copy(tmp_path / "series=x [1] it's")
    odd.ok("refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3")
