"""The table `contract_rates`: this month's rates under the register that the workspace keeps."""

from feedin.contracts.market import Market
from feedin.contracts.priced_register import COLUMNS, PricedRegister, contract_rates
from feedin.contracts.pricing import NOT_PRICED
from feedin.contracts.register import read_register, workspace_register
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.records import Row
from feedin.store.ledger import Ledger, ReadOptions

_WAITING = "waiting"


def contract_rate_rows(snapshot: InputSnapshot, ledger: Ledger) -> list[Row]:
    """Return the table's rows. What cannot be priced is a row that says why, and stops nothing."""
    month = snapshot.as_of.replace(day=1)
    try:
        path = workspace_register(ledger.workspace.home)
        if path is None:
            return []
        register = read_register(path, ReadOptions())
        rates = contract_rates(
            PricedRegister(Market(snapshot, ledger), register.agreements), [month]
        )
    except FeedinError as error:
        return [_problem_row(snapshot, "", NOT_PRICED, str(error))]

    rows = [row | {"problem": None} for row in rates.rows]
    for problem in sorted([*register.problems, *rates.problems]):
        status = _WAITING if problem.waits_for_index else NOT_PRICED
        rows.append(_problem_row(snapshot, problem.id, status, str(problem)))
    return rows


def _problem_row(snapshot: InputSnapshot, contract_id: str, status: str, problem: str) -> Row:
    return dict.fromkeys(COLUMNS) | {
        "id": contract_id,
        "month": f"{snapshot.as_of:%Y-%m}",
        "status": status,
        "as_of": snapshot.as_of,
        "sample": snapshot.sample,
        "problem": problem,
    }


def unpriced_message(rows: list[Row]) -> str:
    """Return the message of the table's check, or "" if every row is priced or waiting.

    Each quarter starts before its indices are out, so a row that waits is no fault.
    """
    problems = [row["problem"] for row in rows if row["status"] == NOT_PRICED]
    if not problems:
        return ""
    return (
        f"{len(problems)} row(s) of the register are not priced; "
        "`feedin show contract_rates --where status='not priced' --wide` lists them. "
        f"The first: {problems[0]}"
    )
