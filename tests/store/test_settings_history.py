"""Which version of a user's file counts as known on which day."""

from datetime import date

import pytest

from feedin.errors import FeedinError
from feedin.store import settings_history
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder

FIRST = "known_on = 2024-01-01\nrate = 1\n"
EDITED = "known_on = 2024-01-01\nrate = 2\n"


@pytest.fixture
def ledger(tmp_path):
    (tmp_path / "data").mkdir()
    return Ledger.read(WorkspaceFolder.create(tmp_path))


def path_in(ledger):
    return ledger.workspace.home / "data" / "mine.toml"


def record(ledger, text):
    path_in(ledger).write_bytes(text.encode())
    return settings_history.record(ledger)


def texts_on(ledger, day):
    known, _ = settings_history.files_on_day(ledger, day)
    return [file.text for file in known]


def test_a_file_is_known_from_the_day_that_it_states(ledger):
    ledger = record(ledger, FIRST)
    assert texts_on(ledger, date(2023, 12, 31)) == []
    assert texts_on(ledger, date(2024, 1, 1)) == [FIRST]


def test_an_edit_that_leaves_the_old_day_in_place_is_not_backdated(ledger):
    ledger = record(record(ledger, FIRST), EDITED)
    assert texts_on(ledger, date(2024, 6, 1)) == [FIRST]
    assert texts_on(ledger, date.max) == [EDITED]


def test_a_day_in_the_future_is_refused(ledger):
    with pytest.raises(FeedinError, match="known_on is in the future"):
        record(ledger, "known_on = 2999-01-01\n")


def test_each_change_is_listed_once_with_its_lines(ledger):
    for text in (FIRST, FIRST, EDITED):
        ledger = record(ledger, text)
    path_in(ledger).unlink()
    rows = list(settings_history.table_rows(settings_history.record(ledger)))
    assert [(row["change"], row["lines"]) for row in rows] == [
        ("added", "+known_on = 2024-01-01\n+rate = 1"),
        ("changed", "-rate = 1\n+rate = 2"),
        ("removed", "-known_on = 2024-01-01\n-rate = 2"),
    ]
