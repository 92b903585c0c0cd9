"""Commands that explain a figure, or hand it over as a workbook or a page."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from feedin import periods
from feedin.errors import FeedinError, unknown
from feedin.plain_text import printable
from feedin.store import changes
from feedin.store.files import write_whole
from feedin.store.workspace import Workspace
from pipelines.cli import output
from pipelines.cli.options import (
    AsOf,
    Format,
    FormatOption,
    Home,
    PeriodArgument,
    day_or_today,
    open_workspace,
)

if TYPE_CHECKING:
    from feedin.results.basis import Basis
    from feedin.results.schedules import Rate
    from feedin.store.database import Row

Filter = Annotated[str | None, typer.Option(help="Picks the rate, as in the tariff tables.")]
Published = Annotated[
    bool, typer.Option("--published", help="As frozen by `publish`, not from today's data.")
]


def _basis(
    workspace: Workspace, period: periods.Period, as_of: str | None, published: bool
) -> "Basis":
    from feedin.results.basis import Basis
    from feedin.store import publications
    from feedin.store.ledger import Ledger

    publication = publications.latest(Ledger.read(workspace), period)
    if published:
        from feedin.results.publishing import frozen_basis

        if publication is None or as_of:
            raise FeedinError(f"--published needs {period} to be published, and takes no --as-of.")
        return frozen_basis(workspace, publication)
    if publication:
        output.say(f"{publication.name} is published. This is not it; add --published for that.")
    elif not as_of and changes.staleness(workspace):
        output.say("This uses today's data and parameters, which the warehouse may not have yet.")
    return Basis.load(workspace, day_or_today(as_of))


def explain(
    context: typer.Context,
    period: PeriodArgument,
    band: Filter = None,
    method: Filter = None,
    technology: Filter = None,
    option: Filter = None,
    component: Filter = None,
    hours: Filter = None,
    reading: Filter = None,
    design: Annotated[str | None, typer.Option(help="Explain this design's LCOE instead.")] = None,
    case: Annotated[str, typer.Option(help="With --design: worst, average or best.")] = "average",
    figure: Annotated[str, typer.Option(help="With --design: such as equity_irr.")] = "lcoe",
    depth: Annotated[int | None, typer.Option(min=0, help="Show only this many levels.")] = None,
    published: Published = False,
    as_of: AsOf = None,
    home: Home = None,
    form: FormatOption = Format.table,
) -> None:
    """Derive a rate or an LCOE, equation by equation, down to its parameters and source files."""
    from feedin.reports.explanation import Explanation
    from feedin.results.plants.cases import lcoe_case
    from feedin.results.rates import rates_of
    from feedin.results.schedules import cases_of

    when = periods.parse_period(period)
    basis = _basis(open_workspace(context, home), when, as_of, published)
    of_rates = any((band, method, technology, option, component, hours))
    if of_rates if design else (case, figure) != ("average", "lcoe"):
        raise FeedinError("--case and --figure go with --design, and a rate's filters without it.")
    if design:
        if isinstance(when, int) or published:
            raise FeedinError("An LCOE belongs to a quarter, and is never published.")
        found = lcoe_case(
            basis, basis.designs.named_or_read(design), when, case, reading or "corrected", "base"
        )
        if figure not in found.sheet.lines:
            raise unknown("figure", figure, found.sheet.results())
        rows, cases = Explanation(basis).of_output(found.output(figure)).rows, [found]
    else:
        wanted = {"method": method, "technology": technology, "band": band, "option": option}
        wanted |= {"reading": reading, "component": component or "total", "hours": hours}
        rates = _chosen(rates_of(basis, when), wanted)
        rows = Explanation(basis).of_rates(rates).rows
        cases = cases_of(rates)
    rows = [row for row in rows if depth is None or row["depth"] <= depth]
    if form == Format.table:
        _print_tree(rows)
    else:
        output.print_rows(rows, form)
    output.say_caveats([basis.provenance(*cases)])


def _chosen(rates: list["Rate"], wanted: dict[str, str | None]) -> list["Rate"]:
    """The rates of one schedule."""
    if not rates:
        raise FeedinError("No method is in force in that period.")
    rates = [rate for rate in rates if wanted["reading"] or rate.schedule.in_force]
    for name, text in wanted.items():
        choices = list(dict.fromkeys(str(rate.key[name]) for rate in rates))
        if text and text not in choices:
            raise unknown(name, text, choices)
        rates = [rate for rate in rates if text in (None, rate.key[name])]
    for name in ("method", "technology", "band", "option"):
        if len(choices := list(dict.fromkeys(str(rate.key[name]) for rate in rates))) > 1:
            raise FeedinError(f"Add --{name} with one of: {', '.join(choices)}.")
    return rates


def _print_tree(rows: list["Row"]) -> None:
    last_child = {row["parent"]: row["id"] for row in rows}
    indents: dict[Any, str] = {None: ""}
    for row in rows:
        is_last, above = last_child[row["parent"]] == row["id"], indents[row["parent"]]
        branch, indent = (
            ("", "") if row["parent"] is None else ("└ ", "  ") if is_last else ("├ ", "│ ")
        )
        indents[row["id"]] = above + indent
        first, *rest = _lines(row)
        print(above + branch + printable(first).replace("\n", " "))
        for line in rest:
            print(
                above
                + indent
                + ("│ " if row["id"] in last_child else "  ")
                + printable(line).replace("\n", " ")
            )


def _lines(row: "Row") -> list[str]:
    value = row["value"]
    if isinstance(value, list):
        shown = [output.figure(item) for item in value]
        value = f"[{', '.join(shown if len(shown) <= 5 else [*shown[:3], '...', shown[-1]])}]"
    unit = "" if row["unit"] in ("fraction", "ratio", "flag", "index") else f" {row['unit']}"
    head = f"{row['name']} = {output.figure(value) or 'none'}{unit}"
    if row["kind"] == "repeat":
        return [f"{head} (see above)"]
    head += "".join(
        f"  {text}" for text in (row["meaning"], row["status"] and f"[{row['status']}]") if text
    )
    if row["kind"] == "observation":
        return [
            f"{head}  known {row['known_on']}, {row['file']} line {row['line']}, "
            f"sha256 {row['snapshot'][:12]}"
        ]
    formulas = [f"= {text}" for text in dict.fromkeys((row["formula"], row["with_values"])) if text]
    cited = f"{row['source']} ({row['file']})" if row["file"] else row["source"]
    return [head, *formulas, *filter(None, [cited])]


def _save(path: Path, suffixes: tuple[str, ...], content: bytes) -> None:
    if path.suffix.lower() not in suffixes:
        raise FeedinError(f"--out must end in {suffixes[0]}, so {path} was not written.")
    write_whole(path, content)
    output.say(f"Wrote {path}.")


def export(
    context: typer.Context,
    period: PeriodArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: tariffs-PERIOD.xlsx.")
    ] = None,
    published: Published = False,
    as_of: AsOf = None,
    home: Home = None,
) -> None:
    """Write a period's tariffs as a workbook of live formulas."""
    from feedin.reports.workbook.annex import write_annex

    when = periods.parse_period(period)
    basis = _basis(open_workspace(context, home), when, as_of, published)
    content = write_annex(basis, when, with_plants=not published)
    _save(out or Path(f"tariffs-{when}.xlsx"), (".xlsx",), content)
    output.say_caveats([{"sample": basis.sample}])


def report(
    context: typer.Context,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path(
        "report.html"
    ),
    home: Home = None,
) -> None:
    """Write one HTML page of rates, history, indices and data quality. It opens offline."""
    from feedin.reports.html_report import write_report

    workspace = open_workspace(context, home)
    _save(out, (".html", ".htm"), write_report(workspace))
    if stale := changes.staleness(workspace):
        output.say(stale)
    output.say_caveats([{"sample": workspace.sample}])
