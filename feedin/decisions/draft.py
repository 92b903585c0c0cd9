"""What a request to publish would store, and the rules by which it may be refused."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from feedin.errors import FeedinError, MissingDataError, unknown_name
from feedin.estimates.effective_dates import with_effective_date
from feedin.estimates.rates import rates_of
from feedin.methods.loading import load_snapshot
from feedin.methods.registry import installed
from feedin.methods.schedules import cases_of
from feedin.model.case import Output
from feedin.periods import Period, first_day
from feedin.store.ledger import Ledger, PublicationEntry
from feedin.store.workspace import WorkspaceFolder

# A stated base level that is further from the stored one than this factor is taken for a slip.
MAX_BASE_FACTOR = 1.25


@dataclass(frozen=True)
class PublishRequest:
    """The options of `feedin publish`."""

    period: Period
    # The day whose knowledge is used.
    as_of: date
    # The day on which the rates begin. By default, the period's first.
    effective_from: date | None = None
    # The last month of inputs, if it is not the usual one.
    inputs_to: date | None = None
    # Index levels to state as the base, by series, in place of the last input month's.
    base: Mapping[str, float] = field(default_factory=dict)
    accept_estimates: bool = False
    # Why parameters outside their plausible range are accepted.
    implausible_because: str | None = None
    # Why a published period is corrected.
    reason: str | None = None


class Draft:
    """The rates and figures that a request would publish. Making one writes nothing.

    Attributes:
        day: The day on which the rates begin.
        effective_from: That day, or None if it is the period's first.
        figures: What is fixed beside the rates for contracts to use, such as a year's escalation.
        cases: The cases that give the rates and the figures.
        base: The index levels that the publication would state, by series.
    """

    def __init__(self, workspace: WorkspaceFolder, request: PublishRequest) -> None:
        self.request = request
        self.ledger = Ledger.read(workspace)
        self.period = request.period
        self.day = request.effective_from or first_day(self.period)
        self.effective_from = None if self.day == first_day(self.period) else self.day

        snapshot = load_snapshot(workspace, request.as_of)
        if self.effective_from or request.inputs_to:
            snapshot = with_effective_date(snapshot, self.period, self.day, request.inputs_to)
        self.snapshot = snapshot

        self.rates = rates_of(snapshot, self.period)
        if not self.rates:
            raise FeedinError(f"No method is in force in {self.period}.")
        self.figures: dict[str, Output] = {}
        for methodology in installed():
            with suppress(MissingDataError):
                self.figures |= methodology.contract_figures(snapshot, self.period)
        self.cases = cases_of(self.rates) + [figure.case for figure in self.figures.values()]
        self.base = self._base_levels()

    @property
    def last_month(self) -> date:
        """The last month whose index levels feed the rates."""
        if isinstance(self.period, int):
            return self.snapshot.input_year(self.period)[-1]
        return installed().headline.input_months(self.snapshot, self.period)[-1]

    @property
    def earlier_revisions(self) -> list[PublicationEntry]:
        """Every publication of this period, whether or not it stands."""
        return [entry for entry in self.ledger.publications if entry.period == str(self.period)]

    def _base_levels(self) -> dict[str, float]:
        """Take each level from the request, or else from the last input month."""
        names = [name for methodology in installed() for name in methodology.base_series]
        for name in self.request.base:
            if name not in names:
                raise unknown_name("base series", name, names)
        levels = {}
        for name in names:
            stored = self.snapshot.monthly.get(name, {}).get(self.last_month)
            level = self.request.base.get(name, stored)
            if level is None:
                continue
            if stored and not stored / MAX_BASE_FACTOR <= level <= stored * MAX_BASE_FACTOR:
                raise FeedinError(
                    f"--base {name}={level:g} is far from the {stored:.6g} of "
                    f"{self.last_month:%Y-%m}. Check it, and give it on the series' newest base."
                )
            if level:
                # A chained index is named by its newest base, such as ccpi_2021 for ccpi.
                bases = list(self.snapshot.vintages.link_factors(name))
                levels[bases[-1] if bases else name] = level
        return levels

    @cached_property
    def refusals(self) -> list[str]:
        """Every reason not to publish, each with its remedy. Empty if it may be published."""
        refusals = (
            self._sample_data_refusal(),
            self._unexplained_correction_refusal(),
            self._unstated_day_refusal(),
            self._implausible_parameters_refusal(),
            self._estimates_refusal(),
        )
        return [refusal for refusal in refusals if refusal is not None]

    def _sample_data_refusal(self) -> str | None:
        if not self.snapshot.sample:
            return None
        return "Sample data cannot be published. Ingest real series elsewhere."

    def _unexplained_correction_refusal(self) -> str | None:
        same_day = [e for e in self.earlier_revisions if e.effective_from == self.effective_from]
        if not same_day or _has_text(self.request.reason):
            return None
        latest = same_day[-1]
        return (
            f"{self.period} is published as revision {latest.revision}, which never changes. "
            f"See `feedin diff {latest.name}`; to correct it, give a --reason."
        )

    def _unstated_day_refusal(self) -> str | None:
        latest = self.ledger.current_publications.get(str(self.period))
        if not latest or not latest.effective_from or self.request.effective_from:
            return None
        return (
            f"{self.period} has a publication from {latest.effective_from}. Say which day this "
            "one begins on, with --effective-from."
        )

    def _implausible_parameters_refusal(self) -> str | None:
        doubts = self.snapshot.ranges.implausible(
            leaf for case in self.cases for leaf in case.leaves()
        )
        if not doubts or _has_text(self.request.implausible_because):
            return None
        remedy = 'Correct it, or add --accept-implausible "REASON", which is recorded.'
        return "\n".join([*doubts, remedy])

    def _estimates_refusal(self) -> str | None:
        stand_ins = sorted({name for case in self.cases for name in case.stand_ins})
        assumed = sorted({name for case in self.cases for name in case.assumed})
        provisional = sorted({name for case in self.cases for name in case.provisional})
        if self.request.accept_estimates or not (stand_ins or assumed or provisional):
            return None
        return (
            "These rates are estimates.\n"
            f"  Stand-ins: {', '.join(stand_ins) or 'none'}\n"
            f"  Assumed parameters: {', '.join(assumed) or 'none'}\n"
            f"  Provisional figures: {', '.join(provisional) or 'none'}\n"
            "Supply the real ones, or add --accept-estimates, which is recorded."
        )


def _has_text(reason: str | None) -> bool:
    return bool(reason and reason.strip())
