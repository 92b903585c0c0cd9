"""The Dagster instance of `feedin` commands: that of DAGSTER_HOME, or else the workspace's own."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import dagster as dg
from sqlalchemy import Pool, event

from feedin.bundled import bundled
from feedin.errors import FeedinError
from feedin.progress import Progress
from feedin.store.files import PARTIAL, write_whole
from feedin.store.workspace import WorkspaceFolder

SETTINGS = "dagster.yaml"
# The databases that every run uses, within an instance on SQLite.
_DATABASES = ("history/runs.db", "history/runs/index.db", "schedules/schedules.db")


def dagster_home(workspace: WorkspaceFolder) -> Path:
    """Return the instance's folder. The workspace's own is made on first use."""
    if named := os.environ.get("DAGSTER_HOME"):
        folder = Path(named).expanduser().resolve()
        if not folder.is_dir():
            raise FeedinError(
                f"DAGSTER_HOME names {named}, which is no folder. Make it or unset it."
            )
        return folder
    folder = _own_folder(workspace)
    if not folder.exists():
        with workspace.writing():
            _create(folder, bundled(SETTINGS).read_bytes())
    if not (folder / SETTINGS).exists():
        write_whole(folder / SETTINGS, bundled(SETTINGS).read_bytes())
    return folder


def _own_folder(workspace: WorkspaceFolder) -> Path:
    return workspace.home / "dagster"


def _create(folder: Path, settings: bytes) -> None:
    """Dagster cannot mend databases whose creation was cut short, so they appear whole."""
    if not folder.exists():
        scratch = folder.with_name(f".{folder.name}{PARTIAL}")
        shutil.rmtree(scratch, ignore_errors=True)
        write_whole(scratch / SETTINGS, settings)
        with dg.DagsterInstance.from_config(str(scratch)) as instance:
            _read_each_store(instance)
        scratch.rename(folder)


def _read_each_store(instance: dg.DagsterInstance) -> None:
    """Dagster connects to a store, and creates it, only on its first use."""
    instance.get_run_records(limit=1)
    instance.get_asset_records([dg.AssetKey("warehouse")])
    instance.all_instigator_state()


def open_instance(workspace: WorkspaceFolder) -> dg.DagsterInstance:
    """Open the instance and try its storage. A failure is reported with Dagster's own cause."""
    os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
    folder = dagster_home(workspace)
    try:
        # `DagsterInstance.get` would need DAGSTER_HOME to be set for the whole process.
        instance = dg.DagsterInstance.from_config(str(folder))
        _read_each_store(instance)
    except Exception as error:
        cause = " ".join(str(error).split())[:600].rstrip(".")
        remedy = "Check its settings and its database."
        if "dagster_postgres" in cause or "psycopg" in cause:
            remedy = "Install feedin's postgres extra."
        raise FeedinError(
            f"Dagster cannot open the instance of {folder / SETTINGS}: {cause}. {remedy}"
        ) from error
    return instance


def with_instance(
    workspace: WorkspaceFolder, work: Callable[[dg.DagsterInstance], None], notify: Progress
) -> None:
    """Do the work on the instance. No figure rests on the workspace's own history, so if SQLite
    finds that damaged, it is set aside and the work is done afresh. Nothing else is ever moved.
    """
    folder = _own_folder(workspace)
    try:
        with _fewer_flushes(folder), open_instance(workspace) as instance:
            return work(instance)
    except Exception:
        damage = _damage_in(folder) if dagster_home(workspace) == folder else ""
        if not damage:
            raise
    with workspace.writing():
        settings = (folder / SETTINGS).read_bytes()
        moved_to = workspace.set_aside(folder)
        write_whole(folder / SETTINGS, settings)
    notify(
        f"Dagster's history was damaged ({damage}), and begins again. No figure is affected. "
        f"The old one is in {moved_to}."
    )
    with _fewer_flushes(folder), open_instance(workspace) as instance:
        return work(instance)


def _damage_in(folder: Path) -> str:
    """What SQLite's own check finds. A file that is only locked, or on a full disk, is sound."""
    for name in _DATABASES:
        if not (folder / name).exists():
            continue
        try:
            with closing(sqlite3.connect(folder / name)) as database:
                (verdict,) = database.execute("PRAGMA quick_check(1)").fetchone()
        except sqlite3.OperationalError:
            continue
        except (sqlite3.DatabaseError, UnicodeError) as error:
            verdict = str(error)
        if verdict != "ok":
            return f"{name}: {' '.join(verdict.split())[:120]}"
    return ""


@contextmanager
def _fewer_flushes(folder: Path) -> Iterator[None]:
    """Spare the SQLite files in the folder several disk flushes for each event.

    Dagster reconnects for every event, and SQLite flushes its log at each commit and when its last
    user leaves. In WAL mode it stays consistent without either.
    """
    kept_open: dict[str, sqlite3.Connection] = {}

    def on_connect(connection: object, _record: object) -> None:
        if not isinstance(connection, sqlite3.Connection):
            return
        _, _, path = connection.execute("PRAGMA database_list").fetchone()
        if not path.startswith(f"{folder}{os.sep}"):
            return
        if path not in kept_open:
            if connection.execute("PRAGMA journal_mode").fetchone() != ("wal",):
                return
            kept_open[path] = sqlite3.connect(path, check_same_thread=False)
            kept_open[path].execute("SELECT count(*) FROM sqlite_master").fetchall()
        connection.execute("PRAGMA synchronous = NORMAL")

    event.listen(Pool, "connect", on_connect)
    try:
        yield
    finally:
        event.remove(Pool, "connect", on_connect)
        for connection in kept_open.values():
            connection.close()
