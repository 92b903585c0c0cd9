"""Runs many cases as the scenarios of one array calculation, which is far faster than in turn."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from feedin.model.case import Case


def run_together(cases: Iterable[Case]) -> None:
    """Gives each case its `sheet`. One that breaks a requirement is left to raise by itself."""
    groups: dict[tuple[Any, ...], list[tuple[Case, dict[str, Any]]]] = {}
    for case in cases:
        if "sheet" not in vars(case):
            given = case.method.defaults | case.given()
            shape = [
                (n, len(v) if isinstance(v, tuple) else v)
                for n, v in given.items()
                if not isinstance(v, int | float)
            ]
            groups.setdefault((case.method, *sorted(given), *shape), []).append((case, given))
    for (method, *_), members in groups.items():
        stacked = {
            name: value
            if isinstance(value, str | None)
            else np.array([g[name] for _, g in members]).T
            for name, value in members[0][1].items()
        }
        sheet = method.run(stacked, tolerant=True)
        for position in np.flatnonzero(~sheet.failed(len(members))):
            vars(members[position][0])["sheet"] = sheet.scenario(int(position))
