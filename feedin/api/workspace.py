"""A workspace, with every call that the command line can make on one."""

import warnings
from collections.abc import Callable

from feedin.api.home import File
from feedin.api.intake import Intake
from feedin.api.pricing import Pricing
from feedin.api.publishing import Publishing
from feedin.api.reading import Reading
from feedin.api.reporting import Reporting
from feedin.api.review import Review
from feedin.api.running import Running
from feedin.api.studies import Studies
from feedin.progress import Progress, silent


class Workspace(Intake, Running, Reading, Reporting, Publishing, Pricing, Review, Studies):
    """Get one from `open_workspace`. Each method is named after its command."""

    def __repr__(self) -> str:
        return f"<feedin workspace at {self._folder}>"


def open_workspace(
    home: File | None = None,
    *,
    create: bool = False,
    progress: Progress = silent,
    notify: Callable[[str], object] = warnings.warn,
) -> Workspace:
    """The workspace at `home`; by default FEEDIN_HOME, or ./workspace.

    With `create` it need not exist yet, and is started by the first call that brings data in.
    `progress` is told each step of a long call, and `notify` of any repair.
    """
    return Workspace(home, create=create, progress=progress, notify=notify)
