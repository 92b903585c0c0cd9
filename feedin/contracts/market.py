"""All that pricing needs beside the agreement: offers, clauses, indices and yearly figures."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from feedin.contracts import clauses
from feedin.contracts.offer_finder import OfferFinder
from feedin.contracts.publications_in_use import PublicationsInUse
from feedin.errors import MissingDataError, unknown_name
from feedin.inputs.provenance_source import ProvenanceSource
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.registry import installed
from feedin.model.case import Output
from feedin.store.ledger import Ledger, PublicationEntry


class YearlyFigure(NamedTuple):
    """A figure that a method gives for each year, such as om_escalation, and its origin."""

    output: Output
    provenance_source: ProvenanceSource
    # The name of the publication that fixed it. None where it comes from today's data.
    publication: str | None


class Market:
    """The offers, clauses and index series of one snapshot and ledger.

    `revisions` are publications to use in place of those that stand.
    """

    def __init__(
        self, snapshot: InputSnapshot, ledger: Ledger, revisions: Iterable[PublicationEntry] = ()
    ) -> None:
        self.snapshot = snapshot
        self.ledger = ledger
        self.publications = PublicationsInUse(ledger, revisions)
        self.offers = OfferFinder(snapshot, self.publications)
        self.clauses = clauses.read_clauses(
            snapshot.files_in(clauses.FOLDER), snapshot.catalogue.index_names
        )
        self.yearly_figure = cache(self._yearly_figure)

    def _yearly_figure(self, name: str, year: int) -> YearlyFigure:
        """Return a figure as the year's first publication fixed it, or else from today's data."""
        entry = self.publications.first_of(year)
        if entry:
            sealed = self.publications.open(entry)
            if name in sealed.figures:
                return YearlyFigure(sealed.figures[name], sealed, entry.name)
            # A publication of format 1 sealed no figures, but keeps the data that give them.
            if not sealed.publication.seal:
                with suppress(MissingDataError):
                    published = self.publications.snapshot_of(sealed)
                    output = _compute_figure(published, name, year)
                    return YearlyFigure(output, published, entry.name)
        output = _compute_figure(self.snapshot, name, year)
        return YearlyFigure(output, self.snapshot, publication=None)


def _compute_figure(snapshot: InputSnapshot, name: str, year: int) -> Output:
    figures: dict[str, Output] = {}
    for methodology in installed():
        figures.update(methodology.contract_figures(snapshot, year))
    if name not in figures:
        raise unknown_name("figure", name, figures)
    return figures[name]
