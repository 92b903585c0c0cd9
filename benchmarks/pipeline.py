"""A refresh beside the same in release 0.2.0, and "Materialize all" on a real server."""

import compileall
import shutil
import statistics
import subprocess
import tarfile
import time
from pathlib import Path

from benchmarks.measure import Measure, feedin, python, report
from benchmarks.refresh import one_more_month, series_folder
from tests.pipelines.deployments import serving

ROOT = Path(__file__).parents[1]
EARLIER = "4fa9de9"
ROUNDS = 5
SHARE_OF_EARLIER = 0.7


def run(scratch: Path) -> None:
    """The two releases take turns, since the speed of shared hardware drifts."""
    ingested = scratch / "workspace"
    feedin("--home", ingested, "ingest", series_folder(scratch))
    month = one_more_month(scratch, "us_ppi")
    releases = {"earlier": checked_out(EARLIER, scratch / "earlier"), "this": ROOT}
    for code in releases.values():
        for package in ("feedin", "pipelines"):
            compileall.compile_dir(code / package, quiet=1)

    cold, monthly = ({name: [] for name in releases} for _ in range(2))
    for _ in range(ROUNDS):
        for name, code in releases.items():
            home = scratch / f"{name}-workspace"
            shutil.rmtree(home, ignore_errors=True)
            shutil.copytree(ingested, home)
            command = ("-m", "pipelines", "--home", home)
            cold[name].append(python(*command, "refresh", "--offline", cwd=code))
            python(*command, "ingest", "us_ppi", month, cwd=code)
            monthly[name].append(python(*command, "refresh", "--offline", cwd=code))
    for what, measures in (("from cold", cold), ("one new month of us_ppi", monthly)):
        earlier, this = (median(measures[name]) for name in releases)
        report(f"{EARLIER}: refresh, {what}", earlier)
        report(f"refresh, {what}", this, SHARE_OF_EARLIER * earlier.seconds)
        print(f"  {this.seconds / earlier.seconds:.2f} of its time")
    materialize_all(scratch / "this-workspace", limit=2 * median(cold["this"]).seconds)


def checked_out(commit: str, folder: Path) -> Path:
    archive = folder.with_suffix(".tar")
    subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    return folder


def median(measures: list[Measure]) -> Measure:
    return Measure(
        statistics.median(measure.seconds for measure in measures),
        max(measure.megabytes for measure in measures),
    )


def materialize_all(home: Path, limit: float) -> None:
    """From the click until the UI shows success, with the daemon and its sensors running."""
    command, seconds = ["feedin", "ui", "--offline", "--home", home], []
    with serving(command, home.parent / "ui.log") as server:
        assets = list(server.nodes())
        # The daemon starts after the web server.
        time.sleep(20)
        for _ in range(3):
            started = time.perf_counter()
            if server.materialize(assets) != "SUCCESS":
                raise SystemExit("Materialize all failed.")
            seconds.append(time.perf_counter() - started)
    report("Materialize all", Measure(statistics.median(seconds), 0), limit)
