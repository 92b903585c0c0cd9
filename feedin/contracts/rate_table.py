"""The rows of the register that the workspace keeps."""

from feedin.contracts.book import COLUMNS, Book, contract_rows
from feedin.contracts.market import Market
from feedin.contracts.register import kept_register, read_register
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.records import Row
from feedin.store.ledger import Ledger, ReadOptions

NOT_PRICED, WAITING = "not priced", "waiting"


def contract_rate_rows(snapshot: InputSnapshot, ledger: Ledger) -> list[Row]:
    """What cannot be priced becomes a row that says why, and stops no other table."""
    month, rows = snapshot.as_of.replace(day=1), list[Row]()
    try:
        if not (path := kept_register(ledger.workspace.home)):
            return []
        register = read_register(path, ReadOptions())
        priced, _, failed = contract_rows(
            Book(Market(snapshot, ledger), register.agreements), [month]
        )
        rows += (row | {"problem": None} for row in priced)
        problems = [
            {"id": p.id, "status": WAITING if p.waits else NOT_PRICED, "problem": str(p)}
            for p in sorted([*register.problems, *failed])
        ]
    except FeedinError as error:
        problems = [{"id": "", "status": NOT_PRICED, "problem": str(error)}]
    blank = dict.fromkeys(COLUMNS) | {"month": f"{month:%Y-%m}"}
    blank |= {"as_of": snapshot.as_of, "sample": snapshot.sample}
    return rows + [blank | problem for problem in problems]


def unpriced(rows: list[Row]) -> str:
    """Each quarter starts before its indices are out, so a row that waits is no fault."""
    problems = [row["problem"] for row in rows if row["status"] == NOT_PRICED]
    listed = "`feedin show contract_rates --where status='not priced' --wide` lists them"
    return (
        f"{len(problems)} row(s) of the register are not priced; {listed}. The first: {problems[0]}"
        if problems
        else ""
    )
