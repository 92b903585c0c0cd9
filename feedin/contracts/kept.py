"""The rows of the register that the workspace keeps."""

from feedin.basis.basis import Basis
from feedin.contracts.book import COLUMNS, Book, contract_rows
from feedin.contracts.market import Market
from feedin.contracts.register import kept_register, read_register
from feedin.errors import FeedinError
from feedin.records import Row
from feedin.store.ledger import Ledger, ReadOptions


def kept_rows(basis: Basis, ledger: Ledger) -> list[Row]:
    """What cannot be priced becomes a row that says why, and stops no other table."""
    month, rows = basis.as_of.replace(day=1), list[Row]()
    try:
        if not (path := kept_register(ledger.workspace.home)):
            return []
        register = read_register(path, ReadOptions())
        priced, _, failed = contract_rows(Book(Market(basis, ledger), register.agreements), [month])
        rows += (row | {"problem": None} for row in priced)
        problems = [(problem.id, str(problem)) for problem in sorted([*register.problems, *failed])]
    except FeedinError as error:
        problems = [("", str(error))]
    blank = dict.fromkeys(COLUMNS) | {"month": f"{month:%Y-%m}", "status": "not priced"}
    blank |= {"as_of": basis.as_of, "sample": basis.sample}
    return rows + [blank | {"id": name, "problem": problem} for name, problem in problems]


def unpriced(rows: list[Row]) -> str:
    problems = [row["problem"] for row in rows if row["problem"]]
    listed = "`feedin show contract_rates --where status='not priced' --wide` lists them"
    return (
        f"{len(problems)} row(s) of the register are not priced; {listed}. The first: {problems[0]}"
        if problems
        else ""
    )
