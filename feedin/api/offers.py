"""The rate on offer to a new plant."""

import math
import re
from datetime import date

from feedin.api.answer import Answer
from feedin.api.arguments import Day, any_day
from feedin.api.handle import WorkspaceHandle
from feedin.decisions import announced, lookup
from feedin.decisions.offers import Offer
from feedin.errors import FeedinError, unknown_name
from feedin.reports.caveats import caveats, provenance_of_rows
from feedin.reports.display import DisplayTable
from feedin.settings_files import settings_files

_SHOWN_COLUMNS = ("rate", "unit", "standing", "option", "band", "hours", "first_year", "last_year")


def rate(
    workspace: WorkspaceHandle,
    technology: str,
    kw: float | None = None,
    on: Day = None,
    *,
    option: str | None = None,
) -> Answer:
    """Look up the rate on offer to a plant that signs on a day. It needs no data.

    If no decision covers the plant, the rows are feedin's estimate, with `standing` "estimate".

    Args:
        technology: Such as "rooftop_solar" or "wind".
        kw: The plant's size in kW. By default, every size band.
        on: The day of signing. By default, today.
        option: The tariff option, such as "flat" or "variable". By default, all.

    Returns:
        A row for each band, option, time of day and span of contract years, with its rate, unit,
        decision and source. There are no rows if there is neither an offer nor an estimate.

    Raises:
        FeedinError: If the technology or option is unknown, or `kw` is not above 0.

    Example:
        >>> offer = workspace.rate("rooftop_solar", kw=5, on="2018-05-01")
        >>> [(row["first_year"], row["last_year"], float(row["rate"])) for row in offer]
        [(1, 7, 22.0), (8, 20, 15.5)]
    """
    day = any_day(on)
    if kw is not None and not 0 < kw < math.inf:
        raise FeedinError(f"A plant's size is above 0 kW, which {kw:g} is not.")
    known_offers = _known_offers(workspace)
    offers, notes = lookup.look_up(
        known_offers,
        _technology_name(technology),
        kw=kw,
        day=day,
        option=option.lower() if option else None,
        estimates=lambda: _estimates(workspace, technology, day, known_offers),
    )
    rows = lookup.quote_rows(offers)
    estimated = [offer.extra_columns for offer in offers if offer.standing == "estimate"]
    estimate_caveats = caveats(provenance_of_rows(estimated), listed_for="", lists_warnings=False)
    shown = [DisplayTable(rows, _SHOWN_COLUMNS)] if rows else []
    return Answer(rows, lookup.COLUMNS, notes=[*notes, *estimate_caveats], shown=shown)


def _technology_name(typed: str) -> str:
    """Return "rooftop_solar" for "Rooftop solar" or "rooftop-solar"."""
    return "_".join(re.findall(r"[^\s_-]+", typed.lower()))


def _known_offers(workspace: WorkspaceHandle) -> list[Offer]:
    """Return the offers that regulators announced, and those that this workspace published."""
    offers = announced.read_decisions(settings_files(announced.FOLDER, workspace.path))
    if workspace.exists():
        ledger = workspace.ledger()
        if ledger.publications:
            # It loads NumPy and every method, which a look-up of an announced rate does not need.
            from feedin.decisions.standing import published_offers

            offers += published_offers(ledger)
    return offers


def _estimates(
    workspace: WorkspaceHandle, technology: str, day: date, known_offers: list[Offer]
) -> tuple[list[Offer], list[str]]:
    """Return feedin's estimates for a technology, and the reasons why any are missing."""
    # It loads NumPy and every method, which a look-up of an announced rate does not need.
    from feedin.decisions.standing import estimated_offers

    snapshot = workspace.snapshot_or_settings()
    technologies = {offer.technology for offer in known_offers} | snapshot.parameters.technologies
    name = _technology_name(technology)
    if name not in technologies:
        raise unknown_name("technology", technology, sorted(technologies))
    offers, causes = estimated_offers(snapshot, name, day)
    if not snapshot.deliveries:
        causes = ["It needs the index series: run `feedin refresh` first."]
    return offers, causes
