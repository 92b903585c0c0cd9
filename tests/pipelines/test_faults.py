import json
import os
import shutil
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import duckdb
import pytest

from tests.store.test_format_1 import FIXTURE

TARIFFS = "SELECT quarter, band, tariff FROM tariffs_quarterly"
REFRESH = ["refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3"]


@pytest.fixture(scope="module")
def harm():
    if not hasattr(os, "fork"):
        pytest.skip("needs fork")
    command = [sys.executable, Path(__file__).with_name("crashing.py")]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as driver:

        def run(cli, arguments, **order):
            arguments = ["--home", str(cli.home), *map(str, arguments)]
            print(json.dumps({"arguments": arguments, **order}), file=driver.stdin, flush=True)
            return json.loads(driver.stdout.readline())

        yield run


def rehearse(harm, cli, arguments, tmp_path):
    """The finished workspace, and each file that the command writes on the way."""
    finished = cli.copy(tmp_path / "rehearsal" / "workspace")
    result = harm(finished, arguments)
    assert result["code"] == 0, result["said"]
    return finished, list(dict.fromkeys(result["written"]))


@pytest.mark.slow
def test_a_kill_at_each_write_of_ingest(harm, small, tmp_path):
    command = ["ingest", "usd_lkr", small.file("new.csv", {"2023-02-01": 235})]
    finished, writes = rehearse(harm, small, command, tmp_path)
    states = [small.series("usd_lkr"), finished.series("usd_lkr")]
    assert len(writes) == 7
    for number, kill in enumerate([when, name] for name in writes for when in ("before", "after")):
        victim = small.copy(tmp_path / str(number) / "workspace")
        assert harm(victim, command, kill=kill)["code"] == -9
        assert victim.series("usd_lkr") in states
        victim.ok(*command)
        assert victim.series("usd_lkr") == states[1]


@pytest.mark.slow
def test_a_kill_at_each_write_of_refresh(harm, small, tmp_path):
    small.ingest("usd_lkr", {"2023-02-01": 235})
    finished, writes = rehearse(harm, small, REFRESH, tmp_path)
    old, new = small.sql(TARIFFS), finished.sql(TARIFFS)
    assert old != new
    # The tables of a folder are all written alike, so its first and last stand for them.
    folders = [list(names) for _, names in groupby(writes, lambda name: name.split("/")[0])]
    writes = [name for names in folders for name in dict.fromkeys([*names[:2], names[-1]])]
    # Each run must get past the wreck of the one before, to be killed one write later.
    swap = writes.index("workspace/warehouse.duckdb")
    for number, name in enumerate(writes):
        assert harm(small, REFRESH, kill=["before", name])["code"] == -9, name
        assert small.sql(TARIFFS) == (old if number <= swap else new)
    small.ok(*REFRESH)
    assert small.sql("FROM lcoe") == finished.sql("FROM lcoe")


@pytest.mark.slow
def test_a_kill_at_each_write_of_publish(harm, small, tmp_path):
    command = ["publish", "2023Q3", "--accept-estimates", "--reason", "again"]
    _, writes = rehearse(harm, small, command, tmp_path)
    # Only a publish on an up-to-date warehouse renews this mark, and each wreck outdates it.
    writes.remove("workspace/refreshed.txt")
    committed = 0
    for name in writes:
        assert harm(small, command, kill=["before", name])["code"] == -9, name
        committed += writes.index(name) > next(n for n, w in enumerate(writes) if "ledger" in w)
        swapped = writes.index(name) > writes.index("workspace/warehouse.duckdb")
        assert (
            small.value("SELECT count(DISTINCT revision) FROM publications") == committed * swapped
        )
    small.ok(*command)
    assert [row["verified"] for row in small.json("verify")] == [True] * (committed + 1)


@pytest.mark.parametrize("file_size", [0, 2_000, 1_000_000])
@pytest.mark.slow
def test_a_disk_that_refuses_writes(harm, small, file_size):
    before = small.sql(TARIFFS)
    ingest = ["ingest", "usd_lkr", small.file("new.csv", {"2023-02-01": 235})]
    stored = harm(small, ingest, file_size=file_size)["code"] == 0
    assert small.series("usd_lkr")["2023-02-01"] == (235 if stored else 220)
    result = harm(small, REFRESH, file_size=file_size)
    assert (result["code"], "Traceback" in result["said"]) == (1, False), result["said"]
    assert small.sql(TARIFFS) == before
    small.ok(*ingest)
    small.ok(*REFRESH)
    assert small.sql(TARIFFS) != before


@pytest.mark.slow
def test_two_refreshes_at_once_with_an_analyst_connected(small):
    before = small.sql(TARIFFS)
    small.ingest("usd_lkr", {"2023-02-01": 235})
    with duckdb.connect(str(small.home / "warehouse.duckdb")) as analyst:
        analyst.execute("CREATE TABLE notes AS SELECT 1")
        old = analyst.sql(TARIFFS).fetchall()
        command = [sys.executable, "-m", "pipelines", "--home", small.home]
        # The analyst's connection holds a write lock on the file.
        subprocess.run([*command, "show", "tariffs_quarterly"], check=True, capture_output=True)
        both = [
            subprocess.Popen([*command, *REFRESH], stderr=subprocess.PIPE, text=True)
            for _ in range(2)
        ]
        said = [process.communicate()[1] for process in both]
        assert [process.returncode for process in both] == [0, 0], said
        assert analyst.sql(TARIFFS).fetchall() == old
    assert small.sql(TARIFFS) != before


@pytest.mark.slow
def test_a_moved_workspace_with_everything_derived_deleted(small, tmp_path):
    before = small.sql(TARIFFS)
    small.ok("publish", "2023Q3", "--accept-estimates")
    small.home = small.home.rename(tmp_path / "elsewhere")
    (small.home / "warehouse.duckdb").unlink()
    for folder in ("staging", "parquet"):
        shutil.rmtree(small.home / folder)
    assert "feedin refresh" in small.fails("show", "publications")
    small.ok("refresh", "--offline")
    assert small.sql(TARIFFS) == before
    assert small.value("SELECT count(*) FROM publications") == 8
    small.ok("verify")


@pytest.mark.slow
def test_a_kill_at_each_write_of_the_migration(harm, cli, tmp_path):
    shutil.unpack_archive(FIXTURE, cli.home)
    old = {path: path.read_bytes() for path in cli.home.glob("*/*")}
    finished, writes = rehearse(harm, cli, ["verify"], tmp_path)
    expected = finished.json("verify")
    for number, kill in enumerate([when, name] for name in writes for when in ("before", "after")):
        victim = cli.copy(tmp_path / str(number) / "workspace")
        assert harm(victim, ["verify"], kill=kill)["code"] == -9
        assert victim.json("verify") == expected
        for path, content in old.items():
            assert (victim.home / path.relative_to(cli.home)).read_bytes() == content
