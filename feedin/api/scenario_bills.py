"""What a register's metered energy would cost in a year, under each what-if scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feedin.api.handle import WorkspaceHandle
from feedin.api.read_options import read_options
from feedin.contracts.bill import yearly_bills
from feedin.contracts.readings import read_readings
from feedin.contracts.register import read_register
from feedin.inputs.snapshot import InputSnapshot
from feedin.periods import Period
from feedin.records import Row
from feedin.risk.what_if import WhatIf


@dataclass(frozen=True)
class ScenarioBills:
    """The yearly bill before and after each scenario, with notes and the files' faulty rows."""

    # The key is None where the user named no scenario.
    by_scenario: dict[str | None, Row]
    notes: list[str]
    problems: list[str]

    def table(self) -> list[Row]:
        """Return a row for each scenario, which starts with its name if it has one."""
        return [
            {"scenario": name} | bill if name else bill for name, bill in self.by_scenario.items()
        ]


def scenario_bills(
    workspace: WorkspaceHandle,
    unchanged: InputSnapshot,
    outcomes: Sequence[WhatIf],
    *,
    period: Period,
    register_file: Path,
    readings_file: Path,
    reading: Mapping[str, Any],
) -> ScenarioBills:
    """Price a year of the readings at the period's rates, as they are and in each outcome."""
    options = read_options(reading)
    register = read_register(register_file, options)
    readings = read_readings(readings_file, options)
    snapshots = [unchanged, *(outcome.snapshot for outcome in outcomes)]
    bills, currency, notes, faulty_readings = yearly_bills(
        snapshots, workspace.ledger(), period, register, readings
    )
    old_bill, *new_bills = bills
    by_scenario: dict[str | None, Row] = {}
    for outcome, new_bill in zip(outcomes, new_bills, strict=True):
        by_scenario[outcome.name or None] = {
            "yearly_bill": old_bill,
            "new_yearly_bill": new_bill,
            "bill_change": new_bill - old_bill,
            "currency": currency,
        }
    problems = [f"{register_file}, {problem}" for problem in register.problems]
    problems += [f"{readings_file}, {problem}" for problem in sorted(faulty_readings)]
    return ScenarioBills(by_scenario, notes, problems)
