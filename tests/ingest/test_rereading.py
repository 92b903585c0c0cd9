"""A reader that is corrected after files were stored and periods published."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from feedin.catalogue import Catalogue
from feedin.ingest import rereading
from feedin.ingest.reader import SourceFile
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder
from tests.ingest.stubs import without_validation


@contextmanager
def faulty_reader(fault):
    read = SourceFile.read

    def misread(*arguments, **options):
        reading = read(*arguments, **options)
        return replace(reading, points=tuple(map(fault, reading.points)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SourceFile, "read", misread)
        yield


def a_month_late(point):
    return replace(point, period=date(point.period.year, point.period.month + 1, 1))


@pytest.mark.slow
def test_publications_rest_on_the_stored_values(own):
    with faulty_reader(lambda point: replace(point, value=point.value + 1)):
        own.ingest("awpr", {"2023-02-01": 12})
        first = own.json("publish", "2023Q3", "--accept-estimates")
    number = own.json("deliveries")[-1]["delivery"]
    for command in ("verify", "status", "status"):
        said = own.ok(command).err
        assert "2023-02-01 is 12.0, not 13.0" in said
        assert f"feedin reread {number}" in said
    again = own.json("publish", "2023Q3", "--accept-estimates", "--reason", "the same")
    assert again[0]["rate"] == first[0]["rate"]

    (row,) = own.json("reread")
    assert (row["replaces"], row["state"]) == (number, "stored")
    assert own.series("awpr")["2023-02-01"] == 12
    assert "feedin reread" not in own.ok("status").err
    assert [row["verified"] for row in own.json("verify")] == [True, True]
    shown = own.json("explain", "2023Q3", "--band", "0-20", "--published")
    assert [row["value"] for row in shown if row["name"] == "awpr 2023-02-01"] == [13]
    assert own.json("reread") == []


@without_validation
def test_stored_values_stand_until_the_file_is_read_again(cli):
    with faulty_reader(lambda point: replace(point, value=point.value + 1)):
        cli.ingest("awpr", {"2023-02-01": 12})
    ledger = Ledger.read(WorkspaceFolder.open(cli.home))
    # The second call has the first one's memory.
    for _ in range(2):
        (notice,) = rereading.notices(ledger, Catalogue.load(), remembered=True)
        assert "2023-02-01 is 12.0, not 13.0" in notice
    assert cli.series("awpr") == {"2023-02-01": 13}
    (receipt,) = rereading.reread(ledger.workspace, names=[], options={}).receipts
    assert receipt.delivery.replaces == (1,)
    assert cli.series("awpr") == {"2023-02-01": 12}
    assert rereading.notices(Ledger.read(ledger.workspace), Catalogue.load()) == []


@without_validation
def test_a_misdated_value_goes_and_the_file_keeps_its_day_and_its_place(cli):
    day = "2024-06-01"
    with faulty_reader(a_month_late):
        cli.ingest("awpr", {"2024-01-01": 11, "2024-02-01": 11.2}, "--known-on", day)
    cli.ingest("awpr", {"2024-02-01": 11.3}, "--known-on", day)
    cli.ok("reread")
    assert cli.series("awpr", "--as-of", day) == {"2024-01-01": 11, "2024-02-01": 11.3}
    assert [row["state"] for row in cli.json("deliveries")] == ["replaced", "stored", "stored"]


def test_a_file_that_the_old_reader_could_not_read_leaves_quarantine(cli):
    with faulty_reader(lambda point: replace(point, period=None) if point.line == 2 else point):
        assert cli.ingest("awpr", {"2024-01-01": 11, "2024-02-01": 11.2}).code
    assert "feedin reread 1" in cli.ok("status").err
    assert "feedin reread 1" in cli.fails("accept", "1", "--reason", "looks right")
    cli.ok("reread", "1")
    assert cli.series("awpr") == {"2024-01-01": 11, "2024-02-01": 11.2}
    assert "In quarantine" not in cli.ok("status").err


def test_a_new_reading_that_fails_validation_leaves_the_old_one_standing(cli):
    with faulty_reader(lambda point: replace(point, value=point.value * 100)):
        cli.ingest("awpr", {"2024-01-01": 0.11, "2024-02-01": 0.12})
    assert "not a fraction" in cli.fails("reread")
    assert cli.series("awpr") == {"2024-01-01": 11, "2024-02-01": 12}


@without_validation
def test_options_correct_a_first_reading(cli, tmp_path):
    (tmp_path / "f.csv").write_text("date,a,b\n2024-01-01,11,12\n2024-02-01,11,12\n")
    cli.ok("ingest", "awpr", tmp_path / "f.csv", "--pick", "a")
    assert "for one file" in cli.fails("reread", "--pick", "b")
    assert "no figures are headed" in cli.fails("reread", "1", "--pick", "z")
    cli.ok("reread", "1", "--pick", "b")
    assert set(cli.series("awpr").values()) == {12}


@pytest.mark.parametrize("changed_file", ["grids/numbers.py", "ingest/reader.py"])
def test_a_change_to_any_part_of_the_reader_changes_its_version(monkeypatch, changed_file):
    version = rereading._reader_version.__wrapped__
    before = version()
    read = Path.read_bytes
    monkeypatch.setattr(
        Path, "read_bytes", lambda path: b"changed" if path.match(changed_file) else read(path)
    )
    assert version() != before
