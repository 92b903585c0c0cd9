"""Runs the result tables' suites in Great Expectations, here or in a helper process.

Importing it takes a third as long as a whole refresh. A command therefore starts the helper first,
and it loads on another core while the pipeline starts.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from feedin.expectations import flagged_indexes, great_expectations

_helper: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("helper", default=None)


@dataclass(frozen=True)
class ColumnTest:
    """An expectation, by its class name and arguments, and the column of values that it tests."""

    expectation: str
    arguments: dict[str, Any]
    values: list[Any]


def flagged_rows(tests: Sequence[ColumnTest]) -> list[list[int]]:
    """Run the tests as one suite. Return, for each, the indexes of the values that fail it."""
    helper = _helper.get()
    if helper and helper.stdin and helper.stdout:
        # If the helper has died, the suite runs here.
        with suppress(OSError, EOFError, pickle.PickleError):
            pickle.dump(tests, helper.stdin)
            helper.stdin.flush()
            return list(pickle.load(helper.stdout))
    return _run_suite(tests)


@contextmanager
def helper_process() -> Iterator[None]:
    """Run the suites of this block in a helper, unless Great Expectations is loaded already."""
    if "great_expectations" in sys.modules:
        yield
        return
    helper = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
    )
    token = _helper.set(helper)
    try:
        yield
    finally:
        _helper.reset(token)
        helper.kill()
        helper.communicate()


def serve() -> None:
    """Be the helper: answer each suite on standard input, until it closes."""
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    # The import makes millions of objects that live on, and the process is short-lived.
    gc.disable()
    _run_suite([ColumnTest("ExpectColumnValuesToBeUnique", {}, ["warms up"])])
    with suppress(EOFError):
        while True:
            pickle.dump(_run_suite(pickle.load(requests)), answers)
            answers.flush()


def _run_suite(tests: Sequence[ColumnTest]) -> list[list[int]]:
    # Imported late: with a helper process, the command itself may never need it.
    import pandas as pd

    gx, batches = great_expectations()
    columns = {f"column {number}": test for number, test in enumerate(tests)}
    expectations = [
        getattr(gx.expectations, test.expectation)(column=name, **test.arguments)
        for name, test in columns.items()
    ]
    frame = pd.DataFrame({name: test.values for name, test in columns.items()})
    suite = gx.ExpectationSuite(name="results", expectations=expectations)
    batch = batches.get_batch({"dataframe": frame})
    # Listing the rows at fault takes twice as long as the verdict, and there are seldom any.
    if batch.validate(suite, result_format="BOOLEAN_ONLY").success:
        return [[] for _ in tests]
    outcome = batch.validate(suite, result_format="COMPLETE")
    flagged = {r.expectation_config.kwargs["column"]: flagged_indexes(r) for r in outcome.results}
    return [flagged[name] for name in columns]
