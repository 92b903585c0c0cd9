"""Fills a workspace with generated sample series, so that everything can be tried offline."""

from feedin import periods
from feedin.api.answer import Answer
from feedin.api.handle import WorkspaceHandle
from feedin.api.refresh import bring_up_to_date, latest_rates_answer
from feedin.catalogue import Catalogue
from feedin.ingest import intake, sample


def demo(workspace: WorkspaceHandle) -> Answer:
    """Run the whole pipeline on generated sample series, offline.

    Sample and real data never share a workspace, so give it a folder of its own.

    Returns:
        The newest quarter's tariffs on the sample, as `refresh` does.

    Raises:
        FeedinError: If the workspace holds real data.

    Example:
        >>> latest = feedin.open_workspace("demo-workspace", create=True).demo()
        >>> latest[0]["sample"]
        True
    """
    folder = workspace.open_or_create(sample=True)
    catalogue = Catalogue.load(folder.home)
    workspace.progress("Generating the sample and loading Great Expectations")
    sample_files = sample.sample_files(catalogue, periods.today())
    intake.take(folder, catalogue, sample_files, workspace.progress)
    notes = bring_up_to_date(workspace, periods.Window(), periods.today(), offline=True)
    hint = f"Next: `feedin status --home {workspace.path}` or `feedin ui --home {workspace.path}`."
    return latest_rates_answer(folder, notes, hint)
