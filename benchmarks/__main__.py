"""Runs every benchmark, or those named on the command line."""

import sys
import tempfile
from pathlib import Path

from benchmarks import contracts, ingest, pipeline, refresh, sweep

BENCHMARKS = {
    "refresh": refresh.run,
    "pipeline": pipeline.run,
    "ingest": ingest.run,
    "contracts": contracts.run,
    "sweep": sweep.run,
}

for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n{name}")
    with tempfile.TemporaryDirectory() as scratch:
        BENCHMARKS[name](Path(scratch))
