"""The command that turns meter readings into amounts due."""

from pathlib import Path
from typing import Annotated

import typer

from feedin.cli.calls import call_workspace
from feedin.cli.options import (
    AsOf,
    DateOrder,
    DecimalMark,
    FormatOption,
    HomeOption,
    Revisions,
    Sheet,
)
from feedin.cli.output import Format


def payments(
    context: typer.Context,
    register: Annotated[Path, typer.Argument(help="A table of signed agreements.")],
    readings: Annotated[
        Path,
        typer.Argument(help="A table of id, month, kwh, and optionally hours, availability, paid."),
    ],
    paid_as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Take as paid what was due on this day's data."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write statements, as a workbook.")
    ] = None,
    revisions: Revisions = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    as_of: AsOf = None,
    home: HomeOption = None,
    output_format: FormatOption = Format.table,
) -> None:
    """Work out what each producer is due from meter readings, and any arrears."""
    call_workspace(
        context,
        home,
        lambda workspace: workspace.payments(
            register,
            readings,
            paid_as_of=paid_as_of,
            out=out,
            publications=revisions or (),
            as_of=as_of,
            date_order=date_order,
            decimal=decimal,
            sheet=sheet,
        ),
        output_format,
    )
