"""The files at the start of the graph: each publisher's, and each set of parameter files."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

from feedin.catalogue import Catalogue
from feedin.contracts import clauses
from feedin.decisions import announced
from feedin.inputs import ranges
from feedin.methods.installed import InstalledMethods
from feedin.methods.methodology import parameters_of
from feedin.settings_files import SettingsFile

PUBLISHED_FIGURES = "published_figures"
DECISION_FILES = "decision_files"
CLAUSE_FILES = "clause_files"

_METHOD_SETTING = re.compile(r"""\bmethod["']?\s*=\s*(\[[^\]]*\]|\S+)""")


def publishers(catalogue: Catalogue) -> dict[str, list[str]]:
    """Return each publisher's series, by the name of its files: `cbsl_files` for cbsl.toml."""
    series_of_publisher: dict[str, list[str]] = {}
    for series, file in catalogue.listed_in.items():
        stem = re.sub("[^a-z0-9]+", "_", PurePosixPath(file.name).stem.lower())
        series_of_publisher.setdefault(f"{stem}_files", []).append(series)
    return series_of_publisher


@dataclass(frozen=True)
class ParameterSet:
    """The files of some folders, and those in `data/` itself that are for some methods."""

    folders: tuple[str, ...]
    methods: tuple[str, ...] = ()

    def holds(self, file: SettingsFile) -> bool:
        """Whether the file belongs to the set. It can tell even if the file is not valid TOML."""
        if file.folder != "data":
            return file.folder in self.folders
        named = re.findall(r"[\w-]+", " ".join(_METHOD_SETTING.findall(file.text)))
        return any(method in named for method in self.methods)


def parameter_sets(installed: InstalledMethods) -> dict[str, ParameterSet]:
    """Return each set of parameter files by name: one for each methodology, and three shared."""
    sets = {
        parameters_of(owner.name): ParameterSet(
            folders=(*owner.folders, ranges.FOLDER),
            methods=tuple(method.name for method in owner.methods),
        )
        for owner in installed
        if owner.tables or owner.tariffs
    }
    return sets | {
        PUBLISHED_FIGURES: ParameterSet(("data/published",)),
        DECISION_FILES: ParameterSet((announced.FOLDER,)),
        CLAUSE_FILES: ParameterSet((clauses.FOLDER,)),
    }
