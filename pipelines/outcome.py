"""What a run tells the command that launched it. Dagster's own log has the same facts."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from feedin.progress import Progress, silent

if TYPE_CHECKING:
    from feedin.ingest.intake import Receipt
    from feedin.tables.spec import Problem


@dataclass
class Outcome:
    """The files that a run took, and all that went wrong or must wait."""

    progress: Progress = silent
    downloaded: list["Receipt"] = field(default_factory=list)
    dropped: list["Receipt"] = field(default_factory=list)
    # About the files and the workspace.
    notes: list[str] = field(default_factory=list)
    # What opening the workspace migrated or repaired. Each is shown as it is.
    repair_notices: list[str] = field(default_factory=list)
    # Faults that the run went on past.
    errors: list[str] = field(default_factory=list)
    # Why steps failed.
    failures: list[Exception] = field(default_factory=list)
    # The tables that share each warning.
    warned_tables: dict["Problem", list[str]] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        """One sentence for all the tables that have the same warning."""
        return [
            problem.sentence(", ".join(sorted(tables)))
            for problem, tables in self.warned_tables.items()
        ]
