"""Every command, under its heading in the help, with an example. Add a new command here."""

from collections.abc import Callable
from typing import NamedTuple

from feedin.cli import (
    alerts,
    calculation,
    caveats,
    contracts,
    deliveries,
    demo,
    designs,
    differences,
    downloads,
    explanations,
    exports,
    ingest,
    offers,
    outlook,
    paper,
    parameters,
    payments,
    publications,
    reconciliation,
    refresh,
    series,
    servers,
    status,
    sweeps,
    template,
    verification,
    warehouse,
    what_if,
)


class Command(NamedTuple):
    """A command's name, its function, and the arguments that its help gives as an example."""

    name: str
    function: Callable[..., None]
    example_arguments: str = ""


# What the help suggests to a new user.
FIRST_COMMANDS = {
    "feedin rate --technology wind": "What is on offer today. It needs no data",
    "feedin demo": "Try everything on a sample, offline",
    "feedin refresh": "Download the series and compute the tariffs",
}

COMMANDS_BY_HEADING = {
    "Run": [
        Command("demo", demo.demo),
        Command("refresh", refresh.refresh, "--offline"),
        Command("ui", servers.ui, "--port 3000"),
    ],
    "Look": [
        Command("rate", offers.rate, "--technology rooftop_solar --kw 5"),
        Command("status", status.status, "--for 2024Q3"),
        Command("caveats", caveats.caveats, "2024Q1"),
        Command("series", series.series, "usd_lkr --monthly"),
        Command("show", warehouse.show, "tariffs_quarterly --where quarter=2024Q1"),
        Command("sql", warehouse.sql, '"SELECT technology, band, rate FROM current_rates"'),
    ],
    "Bring data in": [
        Command("fetch", downloads.fetch, "usd_lkr us_ppi"),
        Command("ingest", ingest.ingest, "awpr my-series/awpr.csv --dry-run"),
        Command("template", template.template, "cida_steel --out steel.xlsx"),
        Command("deliveries", deliveries.deliveries, "1"),
        Command("accept", deliveries.accept, '12 --reason "The publisher confirms the jump"'),
        Command("withdraw", deliveries.withdraw, '12 --reason "Ingested as the wrong series"'),
        Command("reread", deliveries.reread, '12 --pick "Prime rate"'),
        Command("test-alert", alerts.send_test_alert),
    ],
    "Review a tariff": [
        Command("parameters", parameters.parameters, "rooftop --out review.xlsx"),
        Command("what-if", what_if.what_if, "2024Q3 --set plant_factor=17% --series usd_lkr=+10%"),
        Command("workbench", servers.workbench, "--port 8050"),
        Command("paper", paper.paper, "2024Q3 --out decision.docx"),
    ],
    "Calculate": [
        Command("calc", calculation.calc, "project --params examples/roof-5kw.toml"),
        Command(
            "sweep",
            sweeps.sweep,
            'rooftop --params examples/rooftop.toml --vary "awpr=uniform(0.08,0.2)"',
        ),
        Command("outlook", outlook.outlook, "--stress 2020"),
        Command("contracts", contracts.contracts, "contracts.csv --month 2024-06"),
        Command("payments", payments.payments, "contracts.csv meters.csv --out statements.xlsx"),
        Command("reconcile", reconciliation.reconcile),
    ],
    "Check and hand over": [
        Command("explain", explanations.explain, "2024Q1 --band 0-20"),
        Command("export", exports.export, "2024Q1 --out tariffs.xlsx"),
        Command("report", exports.report, "--out report.html"),
    ],
    "Publish": [
        Command("publish", publications.publish, "2024Q2 --dry-run"),
        Command("bundle", publications.bundle, "2024Q1-r1 --out for-the-lender.zip"),
        Command("verify", verification.verify),
        Command("diff", differences.diff, "2023Q4 2024Q1"),
    ],
    "Plant designs": [
        Command("compare", designs.compare, "central string --quarter 2024Q1"),
        Command("yield", designs.energy_yield, "string"),
        Command("grid-check", designs.grid_check, "inverter.toml --code CEB"),
    ],
}
COMMANDS = [command for commands in COMMANDS_BY_HEADING.values() for command in commands]
EXAMPLES = {
    command.name: f"feedin {command.name} {command.example_arguments}".strip()
    for command in COMMANDS
}
