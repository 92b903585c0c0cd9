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
    """Return a series' periods and values as known on `day`, each with the day it became known.

    With `monthly`, and for a chain-linked index, the rows are the monthly levels. A series that
    mixes frequencies also gets the column `frequency`.
    """
    catalogue = Catalogue.load(workspace.home)
    sources = catalogue.sources_of(name)
    ledger = Ledger.read(workspace)
    live = [delivery for delivery in ledger.live() if delivery.series in sources]
    vintages = Vintages.stored(ledger, live, catalogue, day)
    if monthly or name in catalogue.chains:
        months = (row for row in vintages.index_monthly if row["series"] == name)
        rows = [row | {"period": row["month"]} for row in months]
    else:
        rows = vintages.known(name)
    columns = list(COLUMNS)
    if len({row["frequency"] for row in rows}) > 1:
        columns.append("frequency")
    return [{column: row[column] for column in columns} for row in rows]
