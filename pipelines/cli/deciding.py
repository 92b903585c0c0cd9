"""Commands that review the files received, and decide about them."""

from typing import Annotated

import typer

from feedin.errors import FeedinError
from pipelines.cli import output
from pipelines.cli.options import Format, FormatOption, Home, Reason, open_workspace

Which = Annotated[
    str, typer.Argument(metavar="DELIVERY", help="Its number, series or snapshot hash.")
]


def deliveries(
    context: typer.Context,
    number: Annotated[int | None, typer.Argument(help="Show this one's findings.")] = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """List every file received, or what validation found in one."""
    from feedin.store.ledger import Ledger

    ledger = Ledger.read(open_workspace(context, home))
    if number is not None:
        found = next((d for d in ledger.deliveries if d.number == number), None)
        if found is None:
            raise FeedinError(f"There is no delivery {number}. `feedin deliveries` lists them.")
        columns = ("line", "severity", "rule", "message")
        output.print_rows(
            [f.model_dump() for f in found.findings], form, columns=columns, brief=columns
        )
        return
    rows = [
        {
            "delivery": d.number,
            **d.model_dump(include={"series", "known_on", "origin", "snapshot", "rows"}),
            "state": ledger.state(d),
            "reason": ledger.decisions[d.number].reason if d.number in ledger.decisions else None,
        }
        for d in ledger.deliveries
    ]
    brief = ("delivery", "series", "known_on", "state", "origin", "reason")
    output.print_rows(rows, form, columns=brief, brief=brief)


def accept(context: typer.Context, which: Which, reason: Reason, home: Home = None) -> None:
    """Let a quarantined file through, with a recorded reason."""
    from feedin.ingest import decisions

    delivery = decisions.accept(open_workspace(context, home), which, reason)
    for finding in delivery.findings:
        if finding.rule == "types":
            output.say(f"Left out line {finding.line}: {finding.message}")
    output.say(f"Accepted {delivery.origin} as {delivery.series}. Refresh to recompute.")


def withdraw(context: typer.Context, which: Which, reason: Reason, home: Home = None) -> None:
    """Stop a wrongly ingested file from feeding results. Its history stays."""
    from feedin.ingest import decisions

    delivery, repeats = decisions.withdraw(open_workspace(context, home), which, reason)
    output.say(f"Withdrew {delivery.origin} from {delivery.series}. Refresh to recompute.")
    if repeats:
        output.say(
            f"Warning: values that it brought still stand, repeated in delivery "
            f"{', '.join(map(str, repeats))}. If they are wrong, withdraw that too, or correct it."
        )
