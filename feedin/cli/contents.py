"""Every command, under its heading in the help, with an example."""

from collections.abc import Callable

from feedin.cli import (
    auditing,
    calculating,
    deciding,
    ingesting,
    plants,
    publishing,
    querying,
    reporting,
    reviewing,
    running,
    sweeping,
)

Command = Callable[..., None]

START = {
    "feedin rate --technology wind": "What is on offer today. It needs no data",
    "feedin demo": "Try everything on a sample, offline",
    "feedin refresh": "Download the series and compute the tariffs",
}

# Each example is what follows the command's name.
CONTENTS: dict[str, dict[Command, str]] = {
    "Run": {running.demo: "", running.refresh: "--offline", running.ui: "--port 3000"},
    "Look": {
        auditing.rate: "--technology rooftop_solar --kw 5",
        querying.status: "--for 2024Q3",
        querying.caveats: "2024Q1",
        querying.series: "usd_lkr --monthly",
        querying.show: "tariffs_quarterly --where quarter=2024Q1",
        querying.sql: '"SELECT technology, band, rate FROM current_rates"',
    },
    "Bring data in": {
        ingesting.fetch: "usd_lkr us_ppi",
        ingesting.ingest: "awpr my-series/awpr.csv --dry-run",
        ingesting.template: "cida_steel --out steel.xlsx",
        deciding.deliveries: "1",
        deciding.accept: '12 --reason "The publisher confirms the jump"',
        deciding.withdraw: '12 --reason "Ingested as the wrong series"',
        deciding.reread: '12 --pick "Prime rate"',
        running.send_test_alert: "",
    },
    "Review a tariff": {
        reviewing.parameters: "rooftop --out review.xlsx",
        reviewing.what_if: "2024Q3 --set plant_factor=17% --series usd_lkr=+10%",
        reviewing.workbench: "--port 8050",
        reviewing.paper: "2024Q3 --out decision.docx",
    },
    "Calculate": {
        calculating.calc: "project --params examples/roof-5kw.toml",
        sweeping.sweep: 'rooftop --params examples/rooftop.toml --vary "awpr=uniform(0.08,0.2)"',
        sweeping.outlook: "--stress 2020",
        auditing.contracts: "contracts.csv --month 2024-06",
        auditing.payments: "contracts.csv meters.csv --out statements.xlsx",
        auditing.reconcile: "",
    },
    "Check and hand over": {
        reporting.explain: "2024Q1 --band 0-20",
        reporting.export: "2024Q1 --out tariffs.xlsx",
        reporting.report: "--out report.html",
    },
    "Publish": {
        publishing.publish: "2024Q2 --dry-run",
        publishing.bundle: "2024Q1-r1 --out for-the-lender.zip",
        publishing.verify: "",
        publishing.diff: "2023Q4 2024Q1",
    },
    "Plant designs": {
        plants.compare: "central string --quarter 2024Q1",
        plants.energy_yield: "string",
        plants.grid_check: "inverter.toml --code CEB",
    },
}


def name_of(command: Command) -> str:
    own: dict[Command, str] = {plants.energy_yield: "yield", running.send_test_alert: "test-alert"}
    return own.get(command) or command.__name__.replace("_", "-")


EXAMPLES = {
    name_of(command): f"feedin {name_of(command)} {example}".strip()
    for commands in CONTENTS.values()
    for command, example in commands.items()
}
