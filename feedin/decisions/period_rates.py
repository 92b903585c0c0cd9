"""A period's rates as a user names them: as published, or computed from the data of a day."""

from dataclasses import dataclass
from datetime import date

from feedin import periods
from feedin.decisions import archive
from feedin.decisions.sealed import SealedPublication
from feedin.estimates.rates import rates_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.schedules import Rate
from feedin.store import publications
from feedin.store.ledger import Ledger


@dataclass(frozen=True)
class PeriodRates:
    """The rates of one period, with the publication or input snapshot that they come from.

    Each constructor takes a `name`: a period such as "2026Q3", or a revision such as "2026Q3-r1".
    """

    period: periods.Period
    provenance_source: InputSnapshot | SealedPublication
    # Such as "2026Q3, as of 2026-04-14".
    description: str
    # The publication's name, such as "2026Q3-r1". Empty for computed rates.
    revision: str = ""

    @classmethod
    def published(cls, ledger: Ledger, name: str) -> "PeriodRates":
        """Return the named revision, or the period's that stands. Raises if there is none."""
        entry = publications.entry_named(ledger, name)
        sealed = archive.open_sealed(ledger.workspace, entry)
        period = periods.parse_period(entry.period)
        return cls(period, sealed, archive.describe_publication(ledger, entry), entry.name)

    @classmethod
    def computed(cls, ledger: Ledger, name: str, as_of: date) -> "PeriodRates":
        """Return the period's rates on the data known on `as_of`, whatever was published."""
        period_name, _ = publications.split_name(name)
        period = periods.parse_period(period_name)
        return cls(period, load_snapshot(ledger.workspace, as_of), f"{period}, as of {as_of}")

    @classmethod
    def published_or_computed(cls, ledger: Ledger, name: str, as_of: date) -> "PeriodRates":
        """Return the published rates if there are any, and otherwise the computed ones."""
        period_name, revision = publications.split_name(name)
        if revision or period_name in ledger.current_publications:
            return cls.published(ledger, name)
        return cls.computed(ledger, name, as_of)

    def recomputed(self, ledger: Ledger, as_of: date) -> "PeriodRates":
        """Return published rates computed again on the data known on `as_of`.

        The publication's effective day and last input month are kept.
        """
        assert isinstance(self.provenance_source, SealedPublication)
        publication = self.provenance_source.publication
        snapshot = archive.with_dates_of(publication, load_snapshot(ledger.workspace, as_of))
        return PeriodRates(self.period, snapshot, f"{self.period}, as of {as_of}")

    @property
    def rates(self) -> list[Rate]:
        """The rates of every method."""
        return self.rates_of(None)

    def rates_of(self, method: str | None) -> list[Rate]:
        """Return the period's rates. With `method`, compute only that method's.

        Missing data for another method then does not raise. A publication, or a period in which
        the method has no rates, still gives those of every method.
        """
        source = self.provenance_source
        if isinstance(source, SealedPublication):
            return source.rates
        return rates_of(source, self.period, method) or rates_of(source, self.period)
