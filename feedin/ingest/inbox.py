"""Takes the files that people have dropped in the workspace's `inbox/`."""

from collections.abc import Collection
from pathlib import Path

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.ingest import intake, local_files
from feedin.progress import Progress, silent
from feedin.store.files import write_whole
from feedin.store.ledger import ReadOptions
from feedin.store.workspace import WorkspaceFolder

# Browsers and copy tools use these while a file is still arriving.
_UNFINISHED_SUFFIXES = (".part", ".partial", ".crdownload", ".tmp")


def waiting_files(workspace: WorkspaceFolder) -> list[Path]:
    """Return the files in the inbox that have finished arriving."""
    if not workspace.inbox.is_dir():
        return []
    paths = local_files.files_in(workspace.inbox)
    return [path for path in paths if path.suffix.lower() not in _UNFINISHED_SUFFIXES]


def take_inbox(
    workspace: WorkspaceFolder, progress: Progress = silent, only: Collection[str] | None = None
) -> intake.IntakeResults:
    """Ingest each waiting file. It moves to `taken/`, or with its reason to `refused/`.

    No file is deleted. With `only`, a file that holds none of those series is left waiting.
    """
    results = intake.IntakeResults()
    with workspace.writing(progress):
        for path in waiting_files(workspace):
            try:
                _take_file(workspace, path, results, progress, only)
            except PermissionError as error:
                # Windows cannot move a file that is open in a spreadsheet.
                results.failures[_label(path)] = f"{error}. Close it, if it is open."
    return results


def _take_file(
    workspace: WorkspaceFolder,
    path: Path,
    results: intake.IntakeResults,
    progress: Progress,
    only: Collection[str] | None,
) -> None:
    catalogue = Catalogue.load(workspace.home)
    try:
        workspace.require_kind(sample=False)
        parsed_files = local_files.parse_file(
            path,
            catalogue,
            periods.today(),
            ReadOptions(),
            notes=results.notes,
            stored=local_files.stored_values_lookup(workspace, catalogue),
        )
    except FeedinError as error:
        moved = _move_to_subfolder(path, "refused")
        write_whole(moved.with_name(f"{moved.name}.reason.txt"), str(error).encode())
        results.failures[_label(path)] = f"{error}\nIt is now in inbox/refused/."
        if series := local_files.series_named_by(path, catalogue):
            results.series_of[_label(path)] = {series.name}
        return
    series_in_file = {parsed.series.name for parsed in parsed_files}
    if only is not None and series_in_file and series_in_file.isdisjoint(only):
        return
    results.receipts += intake.take(workspace, catalogue, parsed_files, progress)
    _move_to_subfolder(path, "taken")


def _label(path: Path) -> str:
    return f"inbox/{path.name}"


def _move_to_subfolder(path: Path, subfolder: str) -> Path:
    target = path.parent / subfolder / f"{periods.now():%Y%m%d-%H%M%S}-{path.name}"
    target.parent.mkdir(exist_ok=True)
    while target.exists():
        target = target.with_stem(f"{target.stem}+")
    return path.rename(target)
