"""A period's rates as a user names them: sealed, or computed from today's data."""

from dataclasses import dataclass
from datetime import date

from feedin import periods
from feedin.decisions import archive
from feedin.decisions.sealed import Sealed
from feedin.estimates.rates import rates_of
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import load_snapshot
from feedin.methods.schedules import Rate
from feedin.store import publications
from feedin.store.ledger import Ledger


@dataclass(frozen=True)
class PeriodRates:
    period: periods.Period
    provenance_source: InputSnapshot | Sealed
    description: str
    # The name of a sealed one, such as 2026Q3-r1.
    revision: str = ""

    @classmethod
    def published(cls, ledger: Ledger, name: str) -> "PeriodRates":
        entry = publications.entry_named(ledger, name)
        sealed = archive.open_sealed(ledger.workspace, entry)
        period = periods.parse_period(entry.period)
        return cls(period, sealed, archive.described(ledger, entry), entry.name)

    @classmethod
    def computed(cls, ledger: Ledger, name: str, as_of: date) -> "PeriodRates":
        period = periods.parse_period(publications.split_name(name)[0])
        return cls(period, load_snapshot(ledger.workspace, as_of), f"{period}, as of {as_of}")

    @classmethod
    def standing(cls, ledger: Ledger, name: str, as_of: date) -> "PeriodRates":
        """As published if it has been."""
        period, revision = publications.split_name(name)
        if revision or period in ledger.current_publications:
            return cls.published(ledger, name)
        return cls.computed(ledger, name, as_of)

    def recomputed(self, ledger: Ledger, as_of: date) -> "PeriodRates":
        """A publication's period, effective day and cut-off, on other data."""
        assert isinstance(self.provenance_source, Sealed)
        snapshot = archive.dated_like(
            self.provenance_source.publication, load_snapshot(ledger.workspace, as_of)
        )
        return PeriodRates(self.period, snapshot, f"{self.period}, as of {as_of}")

    @property
    def rates(self) -> list[Rate]:
        return self.rates_of(None)

    def rates_of(self, method: str | None) -> list[Rate]:
        """At least that method's. Naming it spares the others, which may lack their data."""
        if isinstance(self.provenance_source, Sealed):
            return self.provenance_source.rates
        return rates_of(self.provenance_source, self.period, method) or rates_of(
            self.provenance_source, self.period
        )
