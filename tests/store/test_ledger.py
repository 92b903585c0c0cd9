"""The ledger's hash chain, and the states that its entries give to deliveries and publications."""

import json
from datetime import UTC, date, datetime

import pytest

from feedin.errors import FeedinError
from feedin.store import publications
from feedin.store.chain import entry_path
from feedin.store.ledger import (
    Delivery,
    DeliveryDecision,
    Finding,
    Ledger,
    PublicationEntry,
    ReadOptions,
    Retraction,
    delivery_named,
)
from feedin.store.workspace import WorkspaceFolder
from tests.snapshots import empty_ledger

NOW = datetime(2024, 3, 1, tzinfo=UTC)
FAILURE = Finding(rule="jumps", severity="failure", line=2, message="too large a step")


def delivery(number, *, failed=False, replaces=()):
    return Delivery(
        number=number,
        recorded_at=NOW,
        series="awpr",
        snapshot=str(number) * 64,
        origin="awpr.csv",
        known_on=NOW.date(),
        options=ReadOptions(),
        frequency="monthly",
        rows=1,
        verdict_key="",
        findings=(FAILURE,) if failed else (),
        replaces=replaces,
    )


def decision(number, kind, *, about):
    return DeliveryDecision(
        kind=kind, number=number, recorded_at=NOW, delivery=about, reason="x", by="a"
    )


def published(number, revision, effective_from=None):
    return PublicationEntry(
        number=number,
        recorded_at=NOW,
        period="2024Q1",
        revision=revision,
        digest="",
        effective_from=effective_from,
    )


def ledger_of(*entries):
    return Ledger(empty_ledger().chain, entries)


@pytest.fixture
def workspace(tmp_path):
    """A workspace whose ledger has three entries."""
    folder = WorkspaceFolder.create(tmp_path)
    ledger = Ledger.read(folder)
    for number in (1, 2, 3):
        ledger = ledger.append(delivery(number))
    return folder


@pytest.mark.parametrize(
    ("entries", "states"),
    [
        ([delivery(1), delivery(2, failed=True)], ["stored", "quarantined"]),
        ([delivery(1, failed=True), decision(2, "accepted", about=1)], ["accepted"]),
        ([delivery(1), decision(2, "withdrawn", about=1)], ["withdrawn"]),
        ([delivery(1), delivery(2, replaces=(1,))], ["replaced", "stored"]),
        ([delivery(1), delivery(2, failed=True, replaces=(1,))], ["stored", "quarantined"]),
        (
            [delivery(1, failed=True), delivery(2, failed=True, replaces=(1,))],
            ["replaced", "quarantined"],
        ),
    ],
)
def test_the_state_of_each_delivery(entries, states):
    ledger = ledger_of(*entries)
    assert [ledger.state(entry) for entry in ledger.deliveries] == states


def test_a_delivery_is_named_by_number_series_or_eight_digits_of_its_hash():
    first, second = delivery(1), delivery(2)
    assert delivery_named([first, second], "2", "here") == second
    assert delivery_named([first, second], "11111111", "here") == first
    assert delivery_named([first], "awpr", "here") == first
    with pytest.raises(FeedinError, match="No delivery here matches '1111111'"):
        delivery_named([first, second], "1111111", "here")
    with pytest.raises(FeedinError, match="matches several"):
        delivery_named([first, second], "awpr", "here")


def test_the_latest_revision_that_is_not_withdrawn_stands():
    retraction = Retraction(number=4, recorded_at=NOW, publication=3, reason="x", by="a")
    ledger = ledger_of(published(1, 1), published(2, 2), published(3, 3), retraction)
    states = [publications.state_of(ledger, entry) for entry in ledger.publications]
    assert states == ["superseded", "standing", "withdrawn"]
    assert publications.entry_named(ledger, "2024Q1").revision == 2
    assert publications.entry_named(ledger, " 2024Q1-R3 ").revision == 3
    with pytest.raises(FeedinError, match=r"The record has 2024Q1-r1 \(superseded\)"):
        publications.entry_named(ledger, "2024Q1-r4")


def test_revisions_that_take_effect_on_different_days_both_stand():
    ledger = ledger_of(published(1, 1, date(2024, 2, 15)), published(2, 2))
    assert [entry.revision for entry in ledger.publications_in_force] == [2, 1]
    assert ledger.current_publications["2024Q1"].revision == 1


def test_a_fingerprint_may_be_typed_in_any_case_and_spacing():
    digest = "0123456789abcdef" * 4
    assert publications.fingerprint(digest) == "0123-4567-89AB-CDEF-0123"
    assert publications.has_fingerprint(digest, "0123 4567 89ab CDEF 0123")
    assert not publications.has_fingerprint(digest, "0123-4567-89AB-CDEF-0124")
    with pytest.raises(FeedinError, match="not a fingerprint"):
        publications.has_fingerprint(digest, "0123-4567")


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_lost_entry_is_named(workspace, number):
    entry_path(workspace, number).unlink()
    with pytest.raises(FeedinError, match=f"0000000{number}.json is missing"):
        Ledger.read(workspace)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_an_altered_entry_is_named(workspace, number):
    path = entry_path(workspace, number)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"rows": 2}, indent=2))
    with pytest.raises(FeedinError, match=f"0000000{number}.json has been altered"):
        Ledger.read(workspace)


def test_an_entry_counts_even_if_a_crash_left_the_marker_behind(workspace):
    marker = workspace.home / "workspace.json"
    before = marker.read_bytes()
    Ledger.read(workspace).append(delivery(4))
    marker.write_bytes(before)
    ledger = Ledger.read(workspace)
    assert len(ledger.entries) == 4
    assert not ledger.chain.marker_is_current
    assert ledger.chain.update_marker().marker.entries == 4


def test_an_edited_marker_is_refused(workspace):
    marker = workspace.home / "workspace.json"
    marker.write_text(json.dumps(json.loads(marker.read_text()) | {"entries": 2}))
    with pytest.raises(FeedinError, match="missing or damaged"):
        Ledger.read(workspace)


def test_a_file_of_the_record_is_set_aside_and_never_overwritten(workspace):
    path = workspace.home / "publications" / "2024Q1-r1.json"
    for content in (b"first", b"second", b"second", b"third"):
        workspace.write_record_file(path, content)
    assert path.read_bytes() == b"third"
    assert {old.name: old.read_bytes() for old in (workspace.home / "set-aside").iterdir()} == {
        "1-publications-2024Q1-r1.json": b"first",
        "2-publications-2024Q1-r1.json": b"second",
    }
