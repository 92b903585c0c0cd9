"""Every node of the pipeline, from the source files to the report, and what each reads."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter

from feedin.catalogue import Catalogue
from feedin.errors import FeedinError, unknown_name
from feedin.methods.installed import InstalledMethods
from feedin.tables.input_files import parameter_sets, publishers
from feedin.tables.registry import table_specs

WAREHOUSE = "warehouse"
REPORT = "report"


class Graph:
    """The nodes for these methods and series. Raises if a name is taken twice or is unknown."""

    def __init__(self, installed: InstalledMethods, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self.publishers = publishers(catalogue)
        self.parameter_sets = parameter_sets(installed)
        self.series = catalogue.index_names
        self.tables = table_specs(installed, catalogue)
        self.input_files = [*self.publishers, *self.parameter_sets]

        every_name = [*self.input_files, *self.series, *self.tables, WAREHOUSE, REPORT]
        for name, count in Counter(every_name).items():
            if count > 1:
                raise FeedinError(f"The name {name} is already taken. Rename it in sources/.")
        self.reads: dict[str, list[str]] = {name: [] for name in self.input_files}
        self.reads |= self._reads_of_series()
        self.reads |= {name: list(spec.reads) for name, spec in self.tables.items()}
        self.reads |= {WAREHOUSE: list(self.tables), REPORT: [WAREHOUSE]}
        for reader, names in self.reads.items():
            for name in names:
                if name not in self.reads:
                    raise unknown_name("series", name, self.series, reader)
        try:
            self.in_order = list(TopologicalSorter(self.reads).static_order())
        except CycleError as error:
            circle = ", ".join(error.args[1])
            raise FeedinError(f"These read each other in a circle: {circle}.") from None

    def _reads_of_series(self) -> dict[str, list[str]]:
        files_of = {name: files for files, names in self.publishers.items() for name in names}
        reads = {name: [files] for name, files in files_of.items()}
        for chain, bases in self.catalogue.chains.items():
            # One base may have the name of the chain itself.
            reads[chain] = [files_of[chain] if base.name == chain else base.name for base in bases]
        return reads

    def downstream(self, name: str) -> list[str]:
        """Return the node and all that read it, directly or not."""
        reached = [name]
        for node in self.in_order:
            if any(upstream in reached for upstream in self.reads[node]):
                reached.append(node)
        return reached
