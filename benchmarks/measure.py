"""Wall time and peak memory of one command, with its child processes."""

import contextlib
import itertools
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Measure:
    seconds: float
    megabytes: float


def feedin(*arguments: object, succeeds: bool = True) -> Measure:
    return python("-m", "pipelines", *arguments, succeeds=succeeds)


def python(*arguments: object, succeeds: bool = True, cwd: Path | None = None) -> Measure:
    command = [sys.executable, *map(str, arguments)]
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as errors:
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, cwd=cwd)
        family, ticks = [process], itertools.count()
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                # Looking for children is slow enough to disturb the timing, so it is done seldom.
                family = family if next(ticks) % 10 else [process, *process.children()]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.03)
        seconds = time.perf_counter() - started
        if (process.returncode == 0) != succeeds:
            errors.seek(0)
            raise SystemExit(f"{command} gave {process.returncode}: {errors.read().decode()}")
    return Measure(seconds, peak / 2**20)


def report(what: str, measure: Measure, seconds: float = 0, megabytes: float = 0) -> None:
    """A limit of 0 means that there is none."""
    limits = [(measure.seconds, seconds, "s"), (measure.megabytes, megabytes, "MB")]
    target = ", ".join(f"{limit:.4g} {unit}" for _, limit, unit in limits if limit)
    met = all(value <= limit for value, limit, _ in limits if limit)
    verdict = f"{'met' if met else 'MISSED'}: {target}" if target else ""
    print(f"{what:<52}{measure.seconds:>7.2f} s{measure.megabytes:>7.0f} MB  {verdict}", flush=True)
