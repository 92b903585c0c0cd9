"""Makes publications without the pipeline run that `feedin publish` ends with."""

from datetime import UTC, datetime

from feedin.decisions import publishing
from feedin.decisions.draft import PublishRequest
from feedin.decisions.seal_writer import write_seal
from feedin.estimates.rates import rates_of
from feedin.periods import parse_period, today
from feedin.store.files import sha256
from feedin.store.ledger import Ledger
from feedin.store.publications import Publication
from feedin.store.workspace import WorkspaceFolder


def workspace_of(cli):
    return WorkspaceFolder.open(cli.home)


def ledger_of(cli):
    return Ledger.read(workspace_of(cli))


def request_for(period, **options):
    """Return a request to publish today, which accepts estimates unless told otherwise."""
    return PublishRequest(parse_period(period), today(), **{"accept_estimates": True, **options})


def publish(cli, period, **options):
    """Publish in a workspace, and return the ledger entry. The warehouse is not updated."""
    return publishing.publish(workspace_of(cli), request_for(period, **options))


def publish_in_memory(snapshot, period, method=None):
    """Return a publication of a snapshot's rates, and its seal. Nothing is stored."""
    rates = rates_of(snapshot, parse_period(period), method)
    seal = write_seal(rates, snapshot)
    publication = Publication(
        period=period,
        revision=1,
        reason=None,
        published_at=datetime(2026, 12, 1, tzinfo=UTC),
        by="a test",
        version="0",
        as_of=snapshot.as_of,
        accepted_estimates=True,
        rates=[publishing.freeze_rate(snapshot, rate) for rate in rates],
        files=[],
        deliveries=snapshot.deliveries,
        seal=sha256(seal),
    )
    return publication, seal
