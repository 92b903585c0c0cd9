"""Comparing feedin's results with printed figures."""

import pytest

from feedin.decisions.reconciliation import describe_mismatches, reconcile
from tests.cases import BESS
from tests.snapshots import snapshot_with

# The consultation of July 2026 prints 27.57 for these inputs.
BATTERY = "\n".join(f"inputs.{name} = {value!r}" for name, value in BESS.items())
CASES = f"""
[[case]]
subject = "Mine"
source = "x"
method = "bess-2026"
{BATTERY}
figures = [
  {{ name = "bess_component", value = 27.57, within = 0.005 }},
  {{ name = "bess_component", value = 25.57, should_be = 27.57, within = 0.005 }},
  {{ name = "bess_component", value = 30.0, within = 0.005 }},
]
[[case]]
subject = "Mine"
source = "x"
method = "rooftop"
period = "2026Q1"
figures = [{{ name = "tariff", value = 20.0, within = 0.005, rate = {{ band = "0-20" }} }}]
"""


@pytest.fixture(scope="module")
def rows():
    every_row = reconcile(snapshot_with(files={"data/published/mine.toml": CASES}))
    return [row for row in every_row if row["subject"] == "Mine"]


def test_a_figure_matches_is_a_known_misprint_mismatches_or_lacks_data(rows):
    assert [row["status"] for row in rows] == ["match", "misprint", "mismatch", "no data"]
    assert [row["counted"] for row in rows] == [True, True, True, False]


def test_only_a_mismatch_is_reported(rows):
    assert describe_mismatches(rows[:2]) == ""
    assert describe_mismatches(rows).startswith("1 published figure(s) do not reconcile: Mine")
