"""The rates under signed agreements, and how one of them is derived."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from feedin import periods
from feedin.api.answer import Answer, notes_only, raise_if_any
from feedin.api.arguments import Day, File, past_day
from feedin.api.derivations import derivation_answer
from feedin.api.handle import WorkspaceHandle
from feedin.api.read_options import read_options
from feedin.contracts.agreement import RowProblem
from feedin.contracts.market import Market
from feedin.contracts.priced_register import COLUMNS, PricedRegister, contract_rates
from feedin.contracts.pricing import price_month
from feedin.contracts.register import Register, read_register, workspace_register
from feedin.contracts.terms import terms_of
from feedin.decisions import archive
from feedin.errors import FeedinError
from feedin.reports.caveats import Note, caveats, provenance_of_rows
from feedin.reports.display import DisplayTable
from feedin.reports.explanation import Explanation
from feedin.store.ledger import Ledger
from feedin.store.publications import entry_named
from feedin.store.workspace import WorkspaceFolder

_SHOWN_COLUMNS = (
    "id",
    "month",
    "status",
    "contract_year",
    "hours",
    "rate",
    "unit",
    "standing",
    "parts",
)


def contracts(
    workspace: WorkspaceHandle,
    /,
    register: File,
    month: str | None = None,
    last: str | None = None,
    *,
    publications: Sequence[str] = (),
    as_of: Day = None,
    **reading: Any,
) -> Answer:
    """Work out the rate in force under each signed agreement, in one month or several.

    Args:
        register: A table or workbook with a row for each agreement.
        month: The month, or the first of several, such as "2026-06". By default, that of `as_of`.
        last: The last month. By default, `month` alone is priced.
        publications: Revisions to use in place of those that stand, such as "2024Q1-r1".
        as_of: Use only what was known on this day. By default, today.
        **reading: How to read the register, where it is not clear: `date_order` ("dmy", "mdy" or
            "ymd"), `decimal` ("point" or "comma") and `sheet`.

    Returns:
        A row for each agreement, month and time of day, with its rate, unit and standing.

    Raises:
        FeedinError: If the register cannot be read, or any agreement cannot be priced. In the
            second case the error's `answer` has the rows of the others.

    Example:
        >>> rates = workspace.contracts("examples/register.csv", "2026-11")
        >>> rates[0]["id"], float(rates[0]["rate"])
        ('R-101', 15.5)
    """
    day = past_day(as_of)
    first_month = periods.parse_month(month) if month else day.replace(day=1)
    last_month = periods.parse_month(last) if last else first_month
    if last_month < first_month:
        raise FeedinError(f"--to {last} is before {first_month:%Y-%m}. Give --from as well.")
    months = periods.months_from(first_month, last_month)
    loaded = load_register(workspace, register, day, reading, revisions=publications)
    rows, facts, unpriced = contract_rates(loaded.priced_register, months)
    answer = Answer(
        rows,
        COLUMNS,
        notes=[*loaded.notes, *caveats_of_rates(facts)],
        shown=[DisplayTable(rows, _SHOWN_COLUMNS)] if rows else [],
    )
    raise_if_any(problem_lines(register, [*loaded.register.problems, *unpriced]), answer)
    return answer


def explain_contract(
    workspace: WorkspaceHandle,
    /,
    contract: str,
    month: str,
    register: File | None = None,
    *,
    depth: int | None = None,
    step: str | None = None,
    full: bool = False,
    as_of: Day = None,
    **reading: Any,
) -> Answer:
    """Derive one agreement's rate in a month, from its clause down to the source files.

    Printed, it is a one-page summary, unless `depth`, `step` or `full` asks for the tree.

    Args:
        contract: The agreement's id in the register.
        month: Such as "2026-06".
        register: The table of agreements. By default, the workspace's register.csv.
        depth: Keep only this many levels below the rate.
        step: Keep only the derivation of the step with this name.
        full: Print the whole tree.
        as_of: Use only what was known on this day. By default, today.
        **reading: How to read the register, as for `contracts`.

    Returns:
        A row for each step of the derivation, starting with the rate.

    Raises:
        FeedinError: If there is no register, or the agreement is not in it or cannot be priced.

    Example:
        >>> steps = workspace.explain_contract("R-101", "2026-11", "examples/register.csv")
        >>> steps[0]["name"], float(steps[0]["value"])
        ('R-101 2026-11', 15.5)
    """
    priced_month = periods.parse_month(month)
    file = register or workspace_register(workspace.path)
    if not file:
        raise FeedinError("Give --register FILE, or keep one in the workspace as register.csv.")
    loaded = load_register(workspace, file, past_day(as_of), reading, only_id=contract)
    problems = [problem for problem in loaded.register.problems if problem.id == contract]
    raise_if_any(problem_lines(file, problems), notes_only([]))
    if not loaded.priced_register.agreements:
        raise FeedinError(f"{file} has no contract {contract}.")

    (agreement,) = loaded.priced_register.agreements
    market = loaded.priced_register.market
    terms = terms_of(market, agreement)
    source = f"Clause {terms.clause.name}: {terms.clause.title}. {terms.clause.source}"
    explanation = Explanation(market.snapshot)
    notes: list[Note] = []
    for price in price_month(market, terms, agreement, priced_month):
        raise_if_any([price.error], notes_only([]))
        name = f"{contract} {priced_month:%Y-%m}"
        if price.hours not in ("all", None):
            name += f", {price.hours} hours"
        explanation.add_price(name, price, price.rate(agreement.availability), source)
        notes += [f"Provisional: {cause}" for cause in price.trace.late]
        provenance = market.snapshot.provenance(*price.trace.cases)
        notes += caveats([provenance], listed_for="", lists_warnings=False)
    return derivation_answer(
        explanation.rows, dict.fromkeys(notes), depth=depth, step=step, full=full
    )


class LoadedRegister(NamedTuple):
    """A register as it was read, its agreements ready to be priced, and notes on both."""

    register: Register
    priced_register: PricedRegister
    notes: list[str]


def load_register(
    workspace: WorkspaceHandle,
    file: File,
    as_of: date,
    reading: Mapping[str, Any],
    *,
    revisions: Sequence[str] = (),
    only_id: str | None = None,
) -> LoadedRegister:
    """Read a register, and set its agreements against the offers and series known on a day.

    It needs no workspace. `revisions` are publications to use in place of those that stand.
    """
    workspace.progress(f"Reading {Path(file).name}")
    register = read_register(Path(file), read_options(reading))
    snapshot = workspace.snapshot_or_settings(as_of)
    ledger = Ledger.read(WorkspaceFolder(workspace.path))
    publications = [entry_named(ledger, name) for name in revisions]
    agreements = [a for a in register.agreements if not only_id or a.id == only_id]
    noun = "contract" if len(agreements) == 1 else "contracts"
    workspace.progress(f"Pricing {len(agreements):,} {noun}")
    notes = list(register.notes)
    notes += [f"Using {archive.describe_publication(ledger, entry)}." for entry in publications]
    return LoadedRegister(
        register, PricedRegister(Market(snapshot, ledger, publications), agreements), notes
    )


def problem_lines(file: File, problems: Iterable[RowProblem]) -> list[str]:
    """Return a line of an error for each faulty row of a file, in the file's order."""
    return [f"{file}, {problem}" for problem in sorted(problems)]


def any_is_estimate(rates: Iterable[Mapping[str, Any]]) -> bool:
    """Return whether any of the rates is feedin's estimate, and was never signed or offered."""
    return any(rate["standing"] == "estimate" for rate in rates)


def caveats_of_rates(rates: Sequence[Mapping[str, Any]]) -> list[Note]:
    """Return the caveats of contract rates, from the standing and provenance columns of each."""
    notes: list[Note] = []
    if any_is_estimate(rates):
        notes.append(
            "A rate whose standing is estimate was never offered. Give the signed rate, or publish."
        )
    notes += caveats(provenance_of_rows(rates), listed_for="", lists_warnings=False)
    return notes
