"""feedin's Dagster project. `build_definitions` is public, and so is `definitions.defs`.

Start at `assets/`, in the order inputs, series, tables, outputs. `resources.py` is what a run
works on, `jobs.py`, `schedules.py` and `sensors.py` start runs, and `launch.py` starts them for
`feedin` commands.
"""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dagster import Definitions

__all__ = ["build_definitions"]


def build_definitions(
    home: str | PathLike[str], key_prefix: str | Sequence[str] | None = None
) -> "Definitions":
    """Return the assets, checks, jobs, schedules and sensors of the workspace at `home`.

    They can be merged into another project. `key_prefix`, such as "lanka" or ["energy", "lanka"],
    goes before every asset key and every name, so that one project can hold several workspaces.
    They load whatever the workspace holds, even if it does not exist yet.
    """
    # `python -m pipelines` imports this package, and most commands never need Dagster.
    from pipelines.assembly import load_definitions

    return load_definitions(home, key_prefix)
