"""Delete, truncate and flip a bit of every file: the right figures, or a refusal that names it."""

import json
import random
import shutil
import struct
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from feedin.legacy.migration import migrate_and_repair
from feedin.methods.loading import _load
from feedin.store import staging
from feedin.store.marker import Marker
from feedin.store.workspace import WorkspaceFolder
from tests.ingest.stubs import without_validation
from tests.ingest.test_rereading import faulty_reader
from tests.store.test_format_1 import FIXTURE

TARIFFS = "SELECT quarter, band, tariff FROM tariffs_quarterly"
RATE = ("--band", "0-20", "--depth", "1")
PROBES = [("explain", "2023Q4", *RATE), ("explain", "2023Q3-r1", *RATE), ("sql", TARIFFS)]
RECORD = ("workspace.json", "ledger", "observations", "snapshots", "publications")


def delete(path):
    path.unlink()


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def flip(path):
    content = bytearray(path.read_bytes() or b"\0")
    chance = random.Random(path.name)
    content[chance.randrange(len(content))] ^= 1 << chance.randrange(8)
    path.write_bytes(content)


HARMS = pytest.mark.parametrize("harm", [delete, truncate, flip], ids=lambda harm: harm.__name__)


@pytest.fixture(scope="module")
def sound(lean, tmp_path_factory):
    cli = lean.copy(tmp_path_factory.mktemp("sound") / "workspace")
    cli.ingest("usd_lkr", {"2023-12-01": 500})
    cli.ok("accept", "usd_lkr", "--reason", "It fell")
    cli.ok("refresh", "--offline")
    cli.ok("publish", "2023Q3", "--accept-estimates")
    cli.right = [cli.json(*probe) for probe in PROBES]
    return cli


@pytest.fixture
def victim(sound, tmp_path):
    return sound.copy(tmp_path / "workspace")


def files(home, *, record):
    """Return the files of the permanent record, or else all the others."""
    paths = (path.relative_to(home) for path in sorted(home.rglob("*")) if path.is_file())
    return [path for path in paths if (path.parts[0] in RECORD) == record]


def right_or_refused(cli, right, name):
    """Returns how many of the probes were refused."""
    _load.cache_clear()
    results = [cli.run(*probe, "--format", "json") for probe in PROBES]
    for result, figures in zip(results, right, strict=True):
        if result.code:
            assert name in result.err
        else:
            assert json.loads(result.out) == figures, name
    return sum(bool(result.code) for result in results)


@HARMS
@pytest.mark.slow
def test_each_file_of_the_record(sound, victim, harm):
    for name in files(sound.home, record=True):
        harm(victim.home / name)
        refused = right_or_refused(victim, sound.right, name.name)
        if name.parts[0] == "observations":
            assert (victim.home / name).read_bytes() == (sound.home / name).read_bytes()
            assert not refused
        else:
            assert name.name in victim.fails("verify")
        shutil.copy(sound.home / name, victim.home / name)
    victim.ok("verify")


@HARMS
@pytest.mark.slow
def test_each_derived_file(sound, victim, harm):
    workspace = WorkspaceFolder.open(victim.home)
    derived = files(sound.home, record=False)
    # The user writes the settings, and nothing could make them again.
    derived.remove(Path("feedin.toml"))
    derived.remove(Path("dagster/dagster.yaml"))
    staged = [name for name in derived if name.parts[0] == "staging"]
    for name in staged:
        before = staging.latest_rows(workspace, name.stem)
        harm(victim.home / name)
        after = staging.latest_rows(workspace, name.stem)
        assert after is None or after.to_pylist() == before.to_pylist(), name
    for name in derived:
        if name.parts[0] not in ("staging", "warehouse.duckdb"):
            harm(victim.home / name)
    assert not right_or_refused(victim, sound.right, "")
    for path in (victim.home / "alerts").iterdir():
        # They are part of the backup, and a damaged one is refused by name.
        path.unlink()
    victim.ok("refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3")
    assert victim.sql(TARIFFS) == sound.right[2]
    harm(victim.home / "warehouse.duckdb")
    right_or_refused(victim, sound.right, "feedin refresh")
    victim.ok("refresh", "--offline")
    assert victim.sql(TARIFFS) == sound.right[2]


@pytest.mark.slow
def test_a_damaged_history_is_set_aside(victim):
    (victim.home / "dagster" / "history" / "runs.db").write_bytes(b"x" * 5000)
    assert "history was damaged" in victim.ok("refresh", "--offline").err
    assert (victim.home / "set-aside/1-dagster/history/runs.db").read_bytes() == b"x" * 5000


@pytest.mark.parametrize("lost", ["newest", "all"])
@pytest.mark.slow
def test_with_entries_lost_nothing_is_written(sound, victim, lost):
    entries = sorted((victim.home / "ledger").iterdir())
    for path in entries[-1:] if lost == "newest" else entries:
        path.unlink()

    def contents():
        names = [*files(victim.home, record=True), Path("warehouse.duckdb")]
        return {name: (victim.home / name).read_bytes() for name in names}

    before = contents()
    for command in (
        ("publish", "2023Q3", "--accept-estimates"),
        ("ingest", "awpr", victim.file("awpr.csv", {"2024-01-01": 12})),
        ("refresh", "--offline"),
    ):
        assert "Restore it from a backup" in victim.fails(*command)
    assert contents() == before
    assert victim.sql(TARIFFS) == sound.right[2]


@pytest.mark.slow
def test_what_an_interrupted_command_left_is_set_aside(victim):
    path = victim.home / "publications" / "2023Q4-r1.json"
    path.write_text("unfinished")
    assert "is not in the ledger" in victim.fails("verify")
    victim.ok("publish", "2023Q4", "--accept-estimates")
    assert [kept.read_text() for kept in (victim.home / "set-aside").iterdir()] == ["unfinished"]


@pytest.mark.slow
def test_a_publication_edited_with_its_hash_breaks_the_chain(victim):
    entry = max((victim.home / "ledger").iterdir())
    entry.write_text(json.dumps(json.loads(entry.read_text()) | {"digest": "0" * 64}))
    assert f"{entry.name} has been altered" in victim.fails("verify")


@HARMS
@without_validation
def test_damaged_values_are_rebuilt_from_the_file_snapshot(cli, harm):
    cli.ingest("awpr", {"2024-01-01": 12})
    path = cli.home / "observations" / "00000001.parquet"
    content = path.read_bytes()
    harm(path)
    notices = []
    migrate_and_repair(WorkspaceFolder.open(cli.home), notices.append)
    assert "is rebuilt from its snapshot" in notices[0]
    assert path.read_bytes() == content


def test_format_1_is_not_migrated_while_its_last_entry_seems_lost(tmp_path):
    shutil.unpack_archive(FIXTURE, tmp_path)
    entry = max((tmp_path / "ledger").iterdir())
    entry.unlink()
    notices = []
    migrate_and_repair(WorkspaceFolder.open(tmp_path), notices.append)
    assert f"{entry.name} is lost, restore it" in notices[0]
    assert Marker.read(tmp_path).format == 1


@without_validation
def test_values_are_not_rebuilt_if_they_would_come_out_otherwise(cli):
    with faulty_reader(lambda point: replace(point, value=13.0)):
        cli.ingest("awpr", {"2024-01-01": 12})
    (cli.home / "observations" / "00000001.parquet").unlink()
    assert "feedin reread 1" in cli.fails("series", "awpr")
    cli.ok("reread", "1")
    assert cli.series("awpr") == {"2024-01-01": 12}


def test_damage_done_before_the_migration_is_found_by_it(cli, tmp_path):
    shutil.unpack_archive(FIXTURE, cli.home)
    whole = cli.copy(tmp_path / "whole")
    paths = sorted((cli.home / "observations").iterdir())
    for path, harm in zip(paths, [delete, truncate], strict=False):
        harm(path)
    for path in paths[2:]:
        table = pq.read_table(path)
        values = table["value"].to_pylist()
        (bits,) = struct.unpack("<Q", struct.pack("<d", values[0]))
        (values[0],) = struct.unpack("<d", struct.pack("<Q", bits ^ 2**46))
        pq.write_table(table.set_column(2, "value", pa.array(values)), path)
    assert cli.ok("status").err.count("is rebuilt from its snapshot") == len(paths)
    assert cli.json("explain", "2023Q3", "--band", "0-20") == whole.json(
        "explain", "2023Q3", "--band", "0-20"
    )


@pytest.mark.slow
def test_an_entry_lost_before_the_migration_can_still_be_restored(cli):
    shutil.unpack_archive(FIXTURE, cli.home)
    entry = max((cli.home / "ledger").iterdir())
    content = entry.read_bytes()
    entry.unlink()
    assert f"{entry.name} is lost, restore it" in cli.fails("verify")
    entry.write_bytes(content)
    cli.ok("verify")


@without_validation
def test_verify_says_what_it_checked_but_only_if_it_is_whole(cli):
    cli.ingest("awpr", {"2024-01-01": 12})
    cli.ingest("awdr", {"2024-01-01": 7})
    assert "the 2 source file(s) in use match their hashes" in cli.ok("verify").err
    (cli.home / "snapshots" / cli.json("deliveries")[0]["snapshot"]).unlink()
    assert "match their hashes" not in cli.fails("verify")


@pytest.mark.slow
def test_a_refresh_gives_the_notice_of_a_repair_as_other_commands_do(small):
    path = small.home / "observations" / "00000001.parquet"
    path.unlink()
    lines = small.ok("refresh", "--offline").err.splitlines()
    assert f"Notice: {path} was missing or damaged" in [line.split(", and")[0] for line in lines]
