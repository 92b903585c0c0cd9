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
_UNFINISHED = (".part", ".partial", ".crdownload", ".tmp")


def waiting_files(workspace: WorkspaceFolder) -> list[Path]:
    found = local_files.files_in(workspace.inbox) if workspace.inbox.is_dir() else []
    return [path for path in found if path.suffix.lower() not in _UNFINISHED]


def take_inbox(
    workspace: WorkspaceFolder, progress: Progress = silent, only: Collection[str] | None = None
) -> intake.Collected:
    """Each file moves to `taken/`, or to `refused/` beside its reason. None is deleted.

    With `only`, a file that holds none of those series is left waiting.
    """
    collected = intake.Collected()
    with workspace.writing(progress):
        for path in waiting_files(workspace):
            try:
                _take(workspace, path, collected, progress, only)
            except PermissionError as error:
                # Windows cannot move a file that is open in a spreadsheet.
                collected.failures[f"inbox/{path.name}"] = f"{error}. Close it, if it is open."
    return collected


def _take(
    workspace: WorkspaceFolder,
    path: Path,
    collected: intake.Collected,
    progress: Progress,
    only: Collection[str] | None,
) -> None:
    catalogue = Catalogue.load(workspace.home)
    try:
        workspace.require_kind(sample=False)
        offers = local_files.offers_from(
            path,
            catalogue,
            periods.today(),
            ReadOptions(),
            notes=collected.notes,
            stored=local_files.stored_in(workspace, catalogue),
        )
    except FeedinError as error:
        moved = _move(path, "refused")
        write_whole(moved.with_name(f"{moved.name}.reason.txt"), str(error).encode())
        source = f"inbox/{path.name}"
        collected.failures[source] = f"{error}\nIt is now in inbox/refused/."
        if series := local_files.series_named_by(path, catalogue):
            collected.series_of[source] = {series.name}
        return
    if only is not None and offers and not any(offer.series.name in only for offer in offers):
        return
    collected.receipts += intake.take(workspace, catalogue, offers, progress)
    _move(path, "taken")


def _move(path: Path, folder: str) -> Path:
    target = path.parent / folder / f"{periods.now():%Y%m%d-%H%M%S}-{path.name}"
    target.parent.mkdir(exist_ok=True)
    while target.exists():
        target = target.with_stem(f"{target.stem}+")
    return path.rename(target)
