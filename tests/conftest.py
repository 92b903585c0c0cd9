import contextlib
import gc
import io
import json
import os
import shutil
import socket
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from feedin.cli.app import main
from feedin.methods.loading import _load, load_snapshot
from feedin.periods import today
from feedin.store.workspace import WorkspaceFolder
from tests.snapshots import AS_OF, snapshot_with, wavering_series
from tests.steady_series import write_all

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOFTOP_ONLY = 'methods = ["rooftop"]\n'


def pytest_collection_modifyitems(items):
    """A quick test needs no workspace, no real data and no fixture that starts a program."""
    for item in items:
        if not {"cli", "tmp_path_factory", "real_data"} & set(item.fixturenames):
            item.add_marker("quick")


@pytest.fixture(autouse=True, scope="session")
def _isolated():
    """No test reaches another host, or a workspace of the person who runs it."""
    resolve = socket.getaddrinfo

    def loopback_only(host, *rest, **options):
        assert host in ("127.0.0.1", "localhost", None), f"a test tried to reach {host}"
        return resolve(host, *rest, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "getaddrinfo", loopback_only)
        for name in ("FEEDIN_HOME", "FRED_API_KEY", "FEEDIN_ALERT_URLS", "DAGSTER_HOME"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture
def correct_formula(monkeypatch):
    """Call it to stand in for a later release, whose year has 8,766 hours and not 8,760."""

    def correct():
        monkeypatch.setattr("feedin.model.glossary.HOURS_A_YEAR", 8766)
        monkeypatch.setattr("feedin.store.freshness.code_version", lambda: "corrected")
        _load.cache_clear()

    yield correct
    _load.cache_clear()


@dataclass
class Result:
    code: int
    out: str
    err: str


class Cli:
    """Runs `feedin` in this process, which spares each test the slow imports."""

    def __init__(self, home):
        self.home = home

    def run(self, *arguments):

        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as stop,
        ):
            main(["--home", str(self.home), *map(str, arguments)])
        # A refresh switches it off, as it expects the process to end.
        gc.enable()
        return Result(stop.value.code or 0, out.getvalue(), err.getvalue())

    def ok(self, *arguments):
        result = self.run(*arguments)
        assert result.code == 0, result.err
        return result

    def in_new_process(self, *arguments):
        command = [sys.executable, "-m", "pipelines", "--home", self.home, *arguments]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    def fails(self, *arguments):
        result = self.run(*arguments)
        assert result.code != 0, result.out
        return result.err

    def json(self, *arguments):
        return json.loads(self.ok(*arguments, "--format", "json").out)

    def sql(self, query):
        return self.json("sql", query)

    def value(self, query):
        (row,) = self.sql(query)
        (value,) = row.values()
        return value

    def file(self, name, values):
        path = self.home.parent / name
        path.write_text("date,value\n" + "".join(f"{d},{v}\n" for d, v in values.items()))
        return path

    def ingest(self, series, values, *options):
        return self.run("ingest", series, self.file(f"{series}.csv", values), *options)

    def series(self, name, *options):
        return {row["period"]: row["value"] for row in self.json("series", name, *options)}

    def configure(self, name, text):
        path = self.home / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")

    def override(self, method, values, start="2023-01-01"):
        head = f'method = "{method}"\n[[parameters]]\nfrom = {start}\nstatus = "assumed"'
        self.configure("data/mine.toml", f'{head}\nsource = "x"\n{values}\n')

    def snapshot(self):
        return load_snapshot(WorkspaceFolder.open(self.home), today())

    def export_files(self, folder):
        """The newest file of each series, named after it."""
        folder.mkdir()
        for delivery in self.json("deliveries"):
            shutil.copy(
                self.home / "snapshots" / delivery["snapshot"], folder / f"{delivery['series']}.csv"
            )
        return folder

    def copy(self, home):
        shutil.copytree(self.home, home)
        return Cli(home)


@pytest.fixture(scope="session")
def snapshot():
    """The series of `steady_series` and the shipped parameters, in memory."""
    return snapshot_with()


@pytest.fixture(scope="session")
def long_snapshot():
    """Like `snapshot`, but its series run from 2003 to 2026 and never stand still."""
    series = wavering_series()
    return snapshot_with(series, known_on=dict.fromkeys(series, AS_OF))


@pytest.fixture
def cli(tmp_path):
    return Cli(tmp_path / "workspace")


def _shared(tmp_path_factory, name, build):
    """Built once for all of pytest's workers."""

    root = tmp_path_factory.getbasetemp()
    folder = (root.parent if "PYTEST_XDIST_WORKER" in os.environ else root) / name
    built = Cli(folder / "workspace")
    with FileLock(f"{folder}.lock"):
        if not (folder / "built").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            build(built)
            (folder / "built").touch()
    return built


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The sample workspace. Read only."""
    return _shared(tmp_path_factory, "demo", lambda built: built.ok("demo"))


@pytest.fixture(scope="session")
def steady(tmp_path_factory):
    """A refreshed workspace of the series in `steady_series`. Read only."""

    def build(built):
        built.ok("ingest", write_all(built.home.parent / "files"), "--known-on", "2024-01-20")
        built.ok("refresh", "--offline")

    return _shared(tmp_path_factory, "steady", build)


@pytest.fixture(scope="session")
def lean(steady, tmp_path_factory):
    """`steady` with only the rooftop method, whose refreshes take half the time. Read only."""

    def build(built):
        steady.copy(built.home).configure("feedin.toml", ROOFTOP_ONLY)
        built.ok("refresh", "--offline")

    return _shared(tmp_path_factory, "lean", build)


@pytest.fixture
def small(lean, tmp_path):
    """A copy of `lean` that the test may change."""
    return lean.copy(tmp_path / "workspace")


@pytest.fixture
def own(steady, tmp_path):
    """A copy of `steady` that the test may change."""
    return steady.copy(tmp_path / "workspace")


@pytest.fixture(scope="session")
def real_data():
    if not os.environ.get("FEEDIN_REAL_DATA"):
        pytest.skip("FEEDIN_REAL_DATA is not set")
    return Path(os.environ["FEEDIN_REAL_DATA"])


@pytest.fixture(scope="session")
def real(real_data, tmp_path_factory):
    """A refreshed workspace of the real series. Read only."""

    def build(built):
        built.ok("ingest", real_data / "tidy")
        built.ok("refresh", "--offline")

    return _shared(tmp_path_factory, "real", build)
