"""Runs many cases as the scenarios of one array calculation, which is far faster than in turn."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from feedin.model.case import Case
from feedin.model.method import Method


def run_together(cases: Iterable[Case]) -> None:
    """Give each case its `sheet`, running cases that differ only in their numbers as one batch.

    A case that breaks a requirement is left without a sheet, and raises when it is asked for one.
    """
    batches: dict[Hashable, list[Case]] = {}
    inputs_of: dict[Case, dict[str, Any]] = {}
    for case in cases:
        if not case.has_run:
            inputs_of[case] = case.method.defaults | case.input_values()
            batches.setdefault(_batch_key(case.method, inputs_of[case]), []).append(case)
    for batch in batches.values():
        sheet = batch[0].method.run(_stack([inputs_of[case] for case in batch]), tolerant=True)
        for position in np.flatnonzero(~sheet.failed(len(batch))):
            batch[position].store_sheet(sheet.scenario(int(position)))


def _batch_key(method: Method, inputs: Mapping[str, Any]) -> Hashable:
    """Return what the cases of a batch must share: method, input names, options, list lengths."""
    options_and_lengths = tuple(
        (name, len(value) if isinstance(value, tuple) else value)
        for name, value in inputs.items()
        if not isinstance(value, int | float)
    )
    return method, frozenset(inputs), options_and_lengths


def _stack(scenarios: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return each numeric input as an array with a column for each scenario."""
    stacked: dict[str, Any] = {}
    for name, value in scenarios[0].items():
        if isinstance(value, str | None):
            stacked[name] = value
        else:
            stacked[name] = np.array([inputs[name] for inputs in scenarios]).T
    return stacked
