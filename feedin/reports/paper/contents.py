"""What the Commission signs: the rates, why they changed, and all that they rest on."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from feedin.decisions import preview
from feedin.decisions.period_rates import PeriodRates
from feedin.decisions.sealed import SealedPublication
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import with_upstream
from feedin.periods import Period, first_day, last_day
from feedin.reports import plain_names
from feedin.reports.paper import evidence_sections, rate_sections
from feedin.reports.paper.document import Document
from feedin.store import publications
from feedin.store.ledger import Ledger, PublicationEntry
from feedin.version import VERSION


@dataclass(frozen=True)
class _Decision:
    """The paper's rates as a `preview.Proposal`, to be set beside what was in force before."""

    snapshot: InputSnapshot
    # As it stood before these rates were published.
    ledger: Ledger
    period: Period
    # The day on which the rates take effect.
    day: date
    rates: Sequence[Rate]


def write_paper(
    period_rates: PeriodRates, snapshot: InputSnapshot, ledger: Ledger, template: Path | None
) -> bytes:
    """Return a period's decision paper as a .docx file. Unless published, it is marked a draft.

    Args:
        period_rates: The rates to decide on: published, or computed.
        snapshot: Today's inputs, which give the series' titles and the earlier offers.
        ledger: The workspace's record of publications.
        template: A Word file whose styles and letterhead to use.
    """
    period, source = period_rates.period, period_rates.provenance_source
    if not period_rates.rates:
        raise FeedinError(f"No method is in force in {period}.")
    entry = None
    if isinstance(source, SealedPublication):
        entry = publications.entry_named(ledger, f"{period}-r{source.publication.revision}")
    effective_from = entry.effective_from if entry else None
    decision = _Decision(
        snapshot=snapshot,
        ledger=Ledger(ledger.chain, ledger.entries[: entry.number - 1]) if entry else ledger,
        period=period,
        day=effective_from or first_day(period),
        rates=period_rates.rates,
    )
    cases = with_upstream(cases_of(decision.rates))
    title = f"Decision on feed-in tariffs, {period}"

    paper = Document(template)
    paper.heading(title, level=0)
    paper.text(
        f"The Commission sets the rates below with effect from {decision.day:%d %B %Y}. They rest "
        f"on the data known on {source.as_of:%d %B %Y}."
    )
    if not entry:
        paper.text("This is a draft. Its rates are estimates, and nobody is offered them yet.")

    paper.heading("1. The rates")
    # Rates with an effective day of their own hold until they are replaced.
    holds_until = None if effective_from else last_day(period)
    rate_sections.write_rates(paper, preview.rate_rows(decision), holds_until)
    paper.heading("2. What has changed, and why")
    _write_changes(paper, decision)
    paper.heading("3. What is assumed")
    evidence_sections.write_assumptions(paper, source, cases)
    paper.heading("4. The index series")
    evidence_sections.write_index_series(paper, source, snapshot.catalogue, cases)
    paper.heading("5. The parameters")
    evidence_sections.write_parameters(paper, cases)

    paper.heading("6. The record")
    methods = "; ".join(dict.fromkeys(case.method.publication for case in cases))
    paper.text(f"Methods: {methods}.", keep_with_next=True)
    if entry and isinstance(source, SealedPublication):
        _mark_as_published(paper, source, entry, publications.state_of(ledger, entry))
    else:
        _mark_as_draft(paper, sample=source.sample)
    paper.text("Signed for the Commission:  ______________________      Date:  ______________")
    return paper.finish(title)


def _write_changes(paper: Document, decision: _Decision) -> None:
    baseline, differences = preview.differences_from_earlier(decision)
    is_published = any(entry.name == baseline for entry in decision.ledger.publications_in_force)
    rate_sections.write_changes(paper, differences, baseline, baseline_is_published=is_published)


def _mark_as_draft(paper: Document, *, sample: bool) -> None:
    paper.text(
        f"Computed by feedin {VERSION}. It gets its fingerprint when it is published.",
        keep_with_next=True,
    )
    paper.stamp_every_page("Draft, on sample data" if sample else "Draft", as_warning=True)


def _mark_as_published(
    paper: Document, sealed: SealedPublication, entry: PublicationEntry, state: str
) -> None:
    publication = sealed.publication
    fingerprint = publications.fingerprint(entry.digest)
    record = (
        f"Published on {publication.published_at:%d %B %Y} as {entry.name}, "
        f"by feedin {publication.version}. "
        f"Its fingerprint is {fingerprint}. Anyone can check its bundle against that."
    )
    if publication.base:
        levels = (
            f"{plain_names.plain_name(name)} {level:.6g}"
            for name, level in publication.base.items()
        )
        record += f" Its base levels are {', '.join(levels)}."
    if publication.reason:
        record += f" Reason for this revision: {publication.reason}"
    paper.text(record, keep_with_next=True)

    stamp = f"{entry.name}, fingerprint {fingerprint}"
    if state == "standing":
        paper.stamp_every_page(stamp, as_warning=False)
    else:
        paper.stamp_every_page(f"{stamp}, {state}", as_warning=True)
