"""The amounts due under signed agreements, from meter readings."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from feedin.api.answer import Answer, raise_if_any
from feedin.api.arguments import Day, File, past_day
from feedin.api.contracts import any_is_estimate, caveats_of_rates, load_register, problem_lines
from feedin.api.handle import WorkspaceHandle
from feedin.api.output_files import require_suffix, write_output
from feedin.api.read_options import read_options
from feedin.contracts.priced_register import PricedRegister
from feedin.contracts.readings import read_readings
from feedin.contracts.statement import make_statement, totals
from feedin.reports.display import Display, DisplayTable
from feedin.reports.workbook.statements import write_statements


def payments(
    workspace: WorkspaceHandle,
    /,
    register: File,
    readings: File,
    *,
    paid_as_of: Day = None,
    out: File | None = None,
    publications: Sequence[str] = (),
    as_of: Day = None,
    **reading: Any,
) -> Answer:
    """Work out the amount due for each meter reading, and the arrears on what was paid.

    Args:
        register: A table or workbook with a row for each signed agreement.
        readings: A table with the columns `id`, `month` and `kwh`, and optionally `hours`,
            `availability` and `paid`.
        paid_as_of: Take as paid what was due on the data of this day, to find the arrears that
            later data have caused.
        out: Also write each producer's statement to this .xlsx workbook.
        publications: Revisions to use in place of those that stand, such as "2024Q1-r1".
        as_of: Use only what was known on this day. By default, today.
        **reading: How to read both files, as for `contracts`.

    Returns:
        A row for each reading, with its rate, amount and status, and any arrears with their cause.

    Raises:
        FeedinError: If a file cannot be read, or any row of either is faulty. In the second case
            the error's `answer` has the payments of the sound rows.

    Example:
        >>> due = workspace.payments("examples/register.csv", "examples/readings.csv")[0]
        >>> float(due["kwh"]), float(due["rate"]), float(due["amount"])
        (610.0, 15.5, 9455.0)
    """
    day = past_day(as_of)
    paid_day = past_day(paid_as_of) if paid_as_of else None
    if out:
        require_suffix(out, (".xlsx",))
    loaded = load_register(workspace, register, day, reading, revisions=publications)
    workspace.progress(f"Reading {Path(readings).name}")
    metered = read_readings(Path(readings), read_options(reading))
    # With no workspace there is no record of what was known on an earlier day.
    earlier_day = paid_day if workspace.exists() else None
    due = make_statement(loaded.priced_register, metered, loaded.register.problems, earlier_day)

    problems = problem_lines(register, loaded.register.problems)
    problems += problem_lines(readings, due.problems)
    rate_notes = [*caveats_of_rates(due.price_rows), *_notes_if_provisional(loaded.priced_register)]
    notes = [*loaded.notes, *metered.notes, *rate_notes]
    if out:
        workspace.progress(f"Writing {out}")
        workbook = write_statements(due, problems, [str(note) for note in rate_notes])
        notes.append(write_output(out, (".xlsx",), workbook))

    columns = ["id", "month", "hours", "kwh", "rate", "amount"]
    if paid_day or metered.paid:
        columns += ["paid", "arrears", "status", "cause"]
    else:
        columns.append("status")
    if any_is_estimate(due.price_rows):
        columns.append("standing")
    shown: Display = [
        DisplayTable(due.rows, columns),
        "",
        DisplayTable(totals(due.rows, "technology")),
    ]
    answer = Answer(due.rows, notes=notes, shown=shown)
    raise_if_any(problems, answer)
    return answer


def _notes_if_provisional(priced_register: PricedRegister) -> list[str]:
    """Return one note, with the first cause, if any rate is waiting for data."""
    for price in priced_register.prices:
        if price.trace.late:
            cause = price.trace.late[0]
            return [f"Provisional rows are paid on the last known rate, since {cause}"]
    return []
