import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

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


def test_a_kill_at_each_write_of_ingest(harm, own, tmp_path):
    command = ["ingest", "usd_lkr", own.file("new.csv", {"2023-02-01": 235})]
    finished, writes = rehearse(harm, own, command, tmp_path)
    states = [own.series("usd_lkr"), finished.series("usd_lkr")]
    assert len(writes) == 5
    for number, kill in enumerate([when, name] for name in writes for when in ("before", "after")):
        victim = own.copy(tmp_path / str(number))
        assert harm(victim, command, kill=kill)["code"] == -9
        assert victim.series("usd_lkr") in states
        victim.ok(*command)
        assert victim.series("usd_lkr") == states[1]


def test_a_kill_at_each_write_of_refresh(harm, own, tmp_path):
    own.ingest("usd_lkr", {"2023-02-01": 235})
    finished, writes = rehearse(harm, own, REFRESH, tmp_path)
    old, new = own.sql(TARIFFS), finished.sql(TARIFFS)
    assert old != new
    # Each run must get past the wreck of the one before, to be killed one write later.
    swap = writes.index("workspace/warehouse.duckdb")
    for number, name in enumerate(writes):
        assert harm(own, REFRESH, kill=["before", name])["code"] == -9, name
        assert own.sql(TARIFFS) == (old if number <= swap else new)
    own.ok(*REFRESH)
    assert own.sql("FROM lcoe") == finished.sql("FROM lcoe")


def test_a_kill_at_each_write_of_publish(harm, own, tmp_path):
    command = ["publish", "2023Q3", "--accept-estimates", "--reason", "again"]
    _, writes = rehearse(harm, own, command, tmp_path)
    # Only a publish on an up-to-date warehouse renews this mark, and each wreck outdates it.
    writes.remove("workspace/refreshed.txt")
    committed = 0
    for name in writes:
        assert harm(own, command, kill=["before", name])["code"] == -9, name
        committed += writes.index(name) > next(n for n, w in enumerate(writes) if "ledger" in w)
        swapped = writes.index(name) > writes.index("workspace/warehouse.duckdb")
        assert own.value("SELECT count(DISTINCT revision) FROM publications") == committed * swapped
    own.ok(*command)
    assert [row["verified"] for row in own.json("verify")] == [True] * (committed + 1)


@pytest.mark.parametrize("file_size", [0, 2_000, 1_000_000])
def test_a_disk_that_refuses_writes(harm, own, file_size):
    before = own.sql(TARIFFS)
    ingest = ["ingest", "usd_lkr", own.file("new.csv", {"2023-02-01": 235})]
    stored = harm(own, ingest, file_size=file_size)["code"] == 0
    assert own.series("usd_lkr")["2023-02-01"] == (235 if stored else 220)
    result = harm(own, REFRESH, file_size=file_size)
    assert (result["code"], "Traceback" in result["said"]) == (1, False), result["said"]
    assert own.sql(TARIFFS) == before
    own.ok(*ingest)
    own.ok(*REFRESH)
    assert own.sql(TARIFFS) != before


def test_two_refreshes_at_once_with_an_analyst_connected(own):
    before = own.sql(TARIFFS)
    own.ingest("usd_lkr", {"2023-02-01": 235})
    with duckdb.connect(str(own.home / "warehouse.duckdb")) as analyst:
        analyst.execute("CREATE TABLE notes AS SELECT 1")
        old = analyst.sql(TARIFFS).fetchall()
        command = [sys.executable, "-m", "pipelines", "--home", own.home]
        # The analyst's connection holds a write lock on the file.
        subprocess.run([*command, "show", "tariffs_quarterly"], check=True, capture_output=True)
        both = [
            subprocess.Popen([*command, *REFRESH], stderr=subprocess.PIPE, text=True)
            for _ in range(2)
        ]
        said = [process.communicate()[1] for process in both]
        assert [process.returncode for process in both] == [0, 0], said
        assert analyst.sql(TARIFFS).fetchall() == old
    assert own.sql(TARIFFS) != before


def test_a_moved_workspace_with_everything_derived_deleted(own, tmp_path):
    before = own.sql(TARIFFS)
    own.ok("publish", "2023Q3", "--accept-estimates")
    own.home = own.home.rename(tmp_path / "elsewhere")
    (own.home / "warehouse.duckdb").unlink()
    for folder in ("staging", "parquet"):
        shutil.rmtree(own.home / folder)
    assert "feedin refresh" in own.fails("show", "publications")
    own.ok("refresh", "--offline")
    assert own.sql(TARIFFS) == before
    assert own.value("SELECT count(*) FROM publications") == 8
    own.ok("verify")
