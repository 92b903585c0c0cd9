"""The check that fails for as long as a file is held in quarantine."""

from collections.abc import Sequence

import dagster as dg

from feedin.ingest import data_docs
from feedin.ingest.quality import finding_lines
from feedin.ingest.rules import RULES
from feedin.store.ledger import Ledger
from feedin.store.settings import Settings
from pipelines.assets.metadata import verdict

NO_FILE_HELD = "no_file_held"
LISTED_FINDINGS = 3


def no_file_held_spec(key: dg.AssetKey) -> dg.AssetCheckSpec:
    """Return the check's declaration, for a publisher's files or for one series."""
    rules = "; ".join(rule[0].lower() + rule[1:] for rule in RULES.values())
    description = f"No file is in quarantine. Great Expectations tests each for these: {rules}."
    return dg.AssetCheckSpec(NO_FILE_HELD, asset=key, description=description)


def no_file_held(key: dg.AssetKey, ledger: Ledger, series: Sequence[str]) -> dg.AssetCheckResult:
    """Return the check's result for these series, with a link to the newest file's Data Docs."""
    standing = [delivery for delivery in ledger.standing() if delivery.series in series]
    quarantined = [delivery for delivery in standing if ledger.state(delivery) == "quarantined"]
    lines = [
        f"{delivery.origin} is held as {delivery.series}, delivery {delivery.number}: "
        + "; ".join(finding_lines(delivery, "failure", LISTED_FINDINGS))
        for delivery in quarantined
    ]
    if quarantined:
        lines.append('Run `feedin withdraw NUMBER --reason "..."`, or `accept` if it is right.')
    page = "index.html"
    if standing:
        newest = data_docs.reading_page(ledger.workspace, (quarantined or standing)[-1])
        page = newest.name if newest.exists() else page
    port = Settings.salvage(ledger.workspace.home).data_docs_port
    link = {"data_docs": dg.MetadataValue.url(f"http://127.0.0.1:{port}/{page}")}
    return verdict(key, NO_FILE_HELD, "\n".join(lines), metadata=link)
