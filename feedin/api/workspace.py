"""`Workspace`: the list of all that Python can do with a workspace, and where each is written."""

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

import feedin.api
from feedin.api.arguments import File
from feedin.api.handle import WorkspaceHandle, home_folder
from feedin.api.lazy_method import LazyMethod
from feedin.progress import Progress, silent
from feedin.store.workspace import WorkspaceFolder

if TYPE_CHECKING:
    import feedin.api.alerts
    import feedin.api.caveats
    import feedin.api.contracts
    import feedin.api.deliveries
    import feedin.api.demo
    import feedin.api.designs
    import feedin.api.differences
    import feedin.api.downloads
    import feedin.api.explanations
    import feedin.api.exports
    import feedin.api.frames
    import feedin.api.ingest
    import feedin.api.offers
    import feedin.api.outlook
    import feedin.api.paper
    import feedin.api.parameters
    import feedin.api.payments
    import feedin.api.publications
    import feedin.api.reconciliation
    import feedin.api.refresh
    import feedin.api.series
    import feedin.api.status
    import feedin.api.template
    import feedin.api.verification
    import feedin.api.warehouse
    import feedin.api.what_if


class Workspace:
    """A folder of stored series, results and publications. Get one from `open_workspace`.

    Each method does what the command of the same name does, and takes its options as keywords.
    A day is a `datetime.date` or text such as "2026-09-01". A file is text or a path.

    Args:
        home: The workspace's folder. By default FEEDIN_HOME, or else ./workspace.
        create: Allow a folder that holds no workspace yet.
        progress: Called with a line of text at each step of a long call.
        notify: Called with a line of text when the workspace is repaired or a file is ignored.

    Raises:
        FeedinError: If there is no workspace in the folder, and `create` is not set.

    Example:
        >>> feedin.Workspace("workspace")
        <feedin workspace at ...workspace>
    """

    def __init__(
        self,
        home: File | None = None,
        *,
        create: bool = False,
        progress: Progress = silent,
        notify: Callable[[str], object] = warnings.warn,
    ) -> None:
        path = home_folder(home)
        if not create:
            WorkspaceFolder.open(path)
            # A notebook may change its working folder later. Commands pass `create`, so their
            # messages name the folder as the user typed it.
            if not path.is_absolute():
                path = path.resolve()
        self._handle = WorkspaceHandle(path, progress, notify)

    def __repr__(self) -> str:
        return f"<feedin workspace at {self._handle.path}>"

    # Run the pipeline
    demo = LazyMethod(lambda: feedin.api.demo.demo)
    refresh = LazyMethod(lambda: feedin.api.refresh.refresh)
    test_alert = LazyMethod(lambda: feedin.api.alerts.test_alert)

    # Look at rates, series and tables
    rate = LazyMethod(lambda: feedin.api.offers.rate)
    status = LazyMethod(lambda: feedin.api.status.status)
    caveats = LazyMethod(lambda: feedin.api.caveats.caveats)
    series = LazyMethod(lambda: feedin.api.series.series)
    observations = LazyMethod(lambda: feedin.api.series.observations)
    tables = LazyMethod(lambda: feedin.api.warehouse.tables)
    show = LazyMethod(lambda: feedin.api.warehouse.show)
    query = LazyMethod(lambda: feedin.api.warehouse.query)
    table = LazyMethod(lambda: feedin.api.frames.table)
    sql = LazyMethod(lambda: feedin.api.frames.sql)

    # Bring data in
    fetch = LazyMethod(lambda: feedin.api.downloads.fetch)
    ingest = LazyMethod(lambda: feedin.api.ingest.ingest)
    template = LazyMethod(lambda: feedin.api.template.template)
    deliveries = LazyMethod(lambda: feedin.api.deliveries.deliveries)
    accept = LazyMethod(lambda: feedin.api.deliveries.accept)
    withdraw_delivery = LazyMethod(lambda: feedin.api.deliveries.withdraw_delivery)
    reread = LazyMethod(lambda: feedin.api.deliveries.reread)

    # Review a tariff
    parameters = LazyMethod(lambda: feedin.api.parameters.parameters)
    periods = LazyMethod(lambda: feedin.api.what_if.periods)
    what_if = LazyMethod(lambda: feedin.api.what_if.what_if)
    outlook = LazyMethod(lambda: feedin.api.outlook.outlook)
    paper = LazyMethod(lambda: feedin.api.paper.paper)

    # Price signed agreements
    contracts = LazyMethod(lambda: feedin.api.contracts.contracts)
    explain_contract = LazyMethod(lambda: feedin.api.contracts.explain_contract)
    payments = LazyMethod(lambda: feedin.api.payments.payments)

    # Check and hand over
    explain = LazyMethod(lambda: feedin.api.explanations.explain)
    reconcile = LazyMethod(lambda: feedin.api.reconciliation.reconcile)
    export = LazyMethod(lambda: feedin.api.exports.export)
    report = LazyMethod(lambda: feedin.api.exports.report)

    # Publish
    publish = LazyMethod(lambda: feedin.api.publications.publish)
    withdraw_publication = LazyMethod(lambda: feedin.api.publications.withdraw_publication)
    bundle = LazyMethod(lambda: feedin.api.publications.bundle)
    verify = LazyMethod(lambda: feedin.api.verification.verify)
    diff = LazyMethod(lambda: feedin.api.differences.diff)

    # Plant designs
    compare = LazyMethod(lambda: feedin.api.designs.compare)
    energy_yield = LazyMethod(lambda: feedin.api.designs.energy_yield)
    grid_check = LazyMethod(lambda: feedin.api.designs.grid_check)


def open_workspace(
    home: File | None = None,
    *,
    create: bool = False,
    progress: Progress = silent,
    notify: Callable[[str], object] = warnings.warn,
) -> Workspace:
    """Open a workspace: the folder that holds the series, the results and the publications.

    Args:
        home: The workspace's folder. By default FEEDIN_HOME, or else ./workspace.
        create: Allow a folder that holds no workspace yet. The first call that brings data in
            then starts one.
        progress: Called with a line of text at each step of a long call. Pass `print` to see them.
        notify: Called with a line of text when the workspace is repaired or a settings file is
            ignored. By default each becomes a Python warning.

    Returns:
        The workspace, whose methods match the commands.

    Raises:
        FeedinError: If there is no workspace in the folder, and `create` is not set.

    Example:
        >>> workspace = feedin.open_workspace("workspace")
        >>> workspace.series("usd_lkr").columns.tolist()
        ['period', 'value', 'known_on']
    """
    return Workspace(home, create=create, progress=progress, notify=notify)
