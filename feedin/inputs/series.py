"""One series as it was known on a day, straight from the store."""

from datetime import date

from feedin.catalogue import Catalogue
from feedin.records import Row
from feedin.store.ledger import Ledger
from feedin.store.vintages import Vintages
from feedin.store.workspace import WorkspaceFolder

COLUMNS = ("period", "value", "known_on")


def series_rows(
    workspace: WorkspaceFolder, name: str, day: date, *, monthly: bool = False
) -> list[Row]:
    """With `frequency` too, where the series mixes several."""
    catalogue = Catalogue.load(workspace.home)
    sources = catalogue.sources_of(name)
    ledger = Ledger.read(workspace)
    live = [delivery for delivery in ledger.live() if delivery.series in sources]
    vintages = Vintages.stored(ledger, live, catalogue, day)
    if monthly or name in catalogue.chains:
        found = [r | {"period": r["month"]} for r in vintages.index_monthly if r["series"] == name]
    else:
        found = vintages.known(name)
    mixed = len({row["frequency"] for row in found}) > 1
    return [{key: row[key] for key in (*COLUMNS, *["frequency"] * mixed)} for row in found]
