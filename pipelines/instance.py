"""The Dagster instance that the command line and the UI share."""

import os
import re
import shutil
import sqlite3
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
from sqlalchemy import Pool, event

from feedin.bundled import bundled
from feedin.errors import FeedinError
from feedin.progress import Progress
from feedin.store.files import PARTIAL, write_whole
from feedin.store.workspace import Workspace
from pipelines import internals


def dagster_home(workspace: Workspace) -> Path:
    home = workspace.home / "dagster"
    if not home.exists():
        with workspace.writing():
            _create(home)
    if not (home / "dagster.yaml").exists():
        write_whole(home / "dagster.yaml", bundled("dagster.yaml").read_bytes())
    return home


def _create(home: Path) -> None:
    """Dagster cannot mend databases whose creation was cut short, so they appear whole."""
    if not home.exists():
        scratch = home.with_name(f".{home.name}{PARTIAL}")
        shutil.rmtree(scratch, ignore_errors=True)
        write_whole(scratch / "dagster.yaml", bundled("dagster.yaml").read_bytes())
        with internals.instance_at(scratch) as instance:
            internals.open_schedule_storage(instance)
        scratch.rename(home)


def open_instance(workspace: Workspace) -> dg.DagsterInstance:
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    return internals.instance_at(dagster_home(workspace))


@contextmanager
def fewer_flushes() -> Iterator[None]:
    """Spare Dagster's history several disk flushes for each event.

    Dagster reconnects for every event, and SQLite flushes its log at each commit and when its last
    user leaves. In WAL mode it stays consistent without either.
    """
    keepers: dict[str, sqlite3.Connection] = {}

    def on_connect(connection: sqlite3.Connection, _record: object) -> None:
        if isinstance(connection, sqlite3.Connection):
            (_, _, path), *_ = connection.execute("PRAGMA database_list").fetchall()
            if connection.execute("PRAGMA journal_mode").fetchall() == [("wal",)]:
                connection.execute("PRAGMA synchronous = NORMAL")
                if path not in keepers:
                    keepers[path] = sqlite3.connect(path, check_same_thread=False)
                    keepers[path].execute("SELECT count(*) FROM sqlite_master").fetchall()

    event.listen(Pool, "connect", on_connect)
    try:
        yield
    finally:
        event.remove(Pool, "connect", on_connect)
        for keeper in keepers.values():
            keeper.close()


def with_history(
    workspace: Workspace, work: Callable[[dg.DagsterInstance], None], notify: Progress
) -> None:
    """No figure rests on the history, so a damaged one is set aside and the work done afresh."""
    try:
        with open_instance(workspace) as instance, fewer_flushes(), internals.shared_engines():
            return work(instance)
    except Exception as error:
        if not _is_damage(error):
            raise
        cause = str(error).strip().splitlines()[0][:120]
    with workspace.writing():
        kept = workspace.set_aside(workspace.home / "dagster")
        notify(
            f"Dagster's history or settings were damaged ({cause}), and begin again. No figure is "
            f"affected. The old ones are in {kept}."
        )
        with open_instance(workspace) as instance, fewer_flushes(), internals.shared_engines():
            return work(instance)


def _is_damage(error: Exception) -> bool:
    """It arose in Dagster's storage, and not for want of space or from a lock."""
    if isinstance(error, OSError | FeedinError) or re.search("locked|disk is full|I/O", str(error)):
        return False
    files = (frame.filename for frame in traceback.extract_tb(error.__traceback__))
    return any(re.search(r"dagster.+(storage|instance|serdes)|sqlalchemy", name) for name in files)
