"""Which asset reads which, and the version that each has on a given basis. No Dagster is needed."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import PurePosixPath

from feedin.basis import ranges
from feedin.basis.basis import Basis, once
from feedin.basis.methodology import WINDOWS, Product, parameters_of
from feedin.basis.products import GATHERED, periods_of, products
from feedin.basis.status import series_status
from feedin.contracts import clauses
from feedin.decisions import announced
from feedin.errors import unknown
from feedin.ingest.quality import verdict_rows
from feedin.periods import Quarter
from feedin.records import Row
from feedin.store import changes
from feedin.store.files import sha256
from feedin.store.ledger import Ledger
from feedin.store.workspace import Workspace
from feedin.text_files import SettingsFile

PUBLISHED_FIGURES, DECISION_FILES = "published_figures", "decision_files"
CLAUSE_FILES = "clause_files"
# The store's own tables, which come straight from the files.
RECORDS = ("observations", "index_monthly", "quality_results")
# Tables that are made of the results, and are passed over if those have not changed.
DERIVED = ("reconciliation", "outlook", "decisions", "estimate_gaps")
# These read the ledger, which has no asset of its own, so they are made at every refresh.
OF_THE_LEDGER = (
    "publications",
    "settings_changes",
    "offers",
    "current_offers",
    "contract_rates",
    "alerts",
)
OUTPUTS = (*DERIVED, *OF_THE_LEDGER, "warehouse", "report")


def digest(*facts: object) -> str:
    return sha256(repr(facts).encode())[:16]


@dataclass(frozen=True)
class Lineage:
    basis: Basis

    @cached_property
    def products(self) -> dict[str, Product]:
        return products(self.basis.installed)

    @cached_property
    def publishers(self) -> dict[str, list[str]]:
        """The asset of each publisher's files, with the series that they hold."""
        found: dict[str, list[str]] = {}
        for name, file in self.basis.catalogue.listed_in.items():
            stem = re.sub("[^a-z0-9]+", "_", PurePosixPath(file.name).stem.lower())
            found.setdefault(f"{stem}_files", []).append(name)
        return found

    @cached_property
    def parameter_sets(self) -> dict[str, list[SettingsFile]]:
        found = {
            parameters_of(owner.name): [
                *self.basis.parameters.files_of(method.name for method in owner.methods),
                *(file for folder in owner.folders for file in self.basis.files_in(folder)),
            ]
            for owner in self.basis.installed
            if owner.products or owner.tariffs
        }
        others = {
            PUBLISHED_FIGURES: "data/published",
            DECISION_FILES: announced.FOLDER,
            CLAUSE_FILES: clauses.FOLDER,
        }
        return found | {name: self.basis.files_in(folder) for name, folder in others.items()}

    @property
    def inputs(self) -> list[str]:
        return [*self.publishers, *self.parameter_sets, *self.basis.catalogue.index_names]

    @cached_property
    def reads(self) -> dict[str, list[str]]:
        catalogue, installed = self.basis.catalogue, self.basis.installed
        files = {name: files for files, names in self.publishers.items() for name in names}
        timeless = [name for name, product in self.products.items() if not product.cadence]
        found: dict[str, list[str]] = {
            **{name: [] for name in (*self.publishers, *self.parameter_sets)},
            **{name: [listed] for name, listed in files.items()},
            **{
                chain: [files[chain] if base.name == chain else base.name for base in bases]
                for chain, bases in catalogue.chains.items()
            },
            **{name: self._declared(product) for name, product in self.products.items()},
            "observations": [*self.publishers],
            "index_monthly": ["observations"],
            "quality_results": ["observations"],
            "outlook": [installed.lead.asset],
            "reconciliation": [PUBLISHED_FIGURES, *GATHERED.values(), *timeless],
            "publications": [],
            "settings_changes": [],
            "decisions": [DECISION_FILES],
            "offers": ["decisions", "publications"],
            "estimate_gaps": ["decisions", *GATHERED.values()],
            "contract_rates": ["offers", CLAUSE_FILES, *GATHERED.values()],
            "current_offers": ["offers", "estimate_gaps"],
            "alerts": ["quality_results", "publications", *GATHERED.values()],
        }
        tables = [name for name in found if name not in self.inputs]
        return found | {"warehouse": tables, "report": ["warehouse"]}

    def _declared(self, product: Product) -> list[str]:
        catalogue, installed = self.basis.catalogue, self.basis.installed
        windows = parameters_of(installed.owner(installed.windowed.name).name)
        names = [windows if name == WINDOWS else name for name in product.reads]
        for name in (name for name in names if name not in (*self.inputs, *self.products)):
            raise unknown("series", name, catalogue.index_names, product.name)
        stand_ins = (catalogue[name].stand_in for name in names if name in catalogue)
        return list(dict.fromkeys([*names, *filter(None, stand_ins)]))

    def upstream(self, name: str) -> set[str]:
        return {far for near in self.reads[name] for far in (near, *self.upstream(near))}

    def edges(self, name: str) -> list[str]:
        """What it reads, less the results that it also reaches through another."""
        implied = {far for near in self.reads[name] for far in self.upstream(near)}
        return [near for near in self.reads[name] if near in self.inputs or near not in implied]

    def versions(self, ledger: Ledger) -> dict[str, str]:
        """An input's is of its content. A result's is of the code and of all that it reads."""
        basis = self.basis
        known = {name: digest(files) for name, files in self.parameter_sets.items()}
        for name, held in self.publishers.items():
            deliveries = [
                (d.number, ledger.state(d)) for d in ledger.deliveries if d.series in held
            ]
            known[name] = digest(deliveries, [basis.catalogue[series] for series in held])
        states = {row["series"]: row["state"] for row in series_status(basis, ledger)}
        for name in basis.catalogue.index_names:
            entry, latest = basis.catalogue.get(name), ledger.latest(name)
            irregular = entry and entry.frequency == "irregular"
            known[name] = digest(
                monthly_rows(basis, name),
                (entry, states.get(name), irregular and basis.vintages.seen_until(name)),
                latest and list(verdict_rows(ledger, latest)),
            )

        firsts = [periods_of(basis, cadence)[0] for cadence in GATHERED]
        newer = basis.newer_files and (basis.newer_files, basis.as_of)
        shared = (
            Quarter.of(basis.as_of),
            firsts,
            basis.chosen,
            basis.files_in(ranges.FOLDER),
            newer,
        )

        @cache
        def version(name: str) -> str:
            if name in known:
                return known[name]
            when = basis.as_of if name in RECORDS else shared
            return digest(name, changes.code_version(), when, [*map(version, self.reads[name])])

        return {name: version(name) for name in self.reads}


@once
def lineage_of(basis: Basis) -> Lineage:
    return Lineage(basis)


def versions_of(basis: Basis, workspace: Workspace) -> dict[str, str]:
    ledger = Ledger.read(workspace)
    # A quarantined file changes a verdict, and leaves the basis as it was.
    key = (versions_of, ledger.chain.head, len(ledger.entries))
    if key not in basis.cache:
        basis.cache[key] = lineage_of(basis).versions(ledger)
    return dict(basis.cache[key])


def monthly_rows(basis: Basis, name: str) -> list[Row]:
    return [row for row in basis.vintages.index_monthly if row["series"] == name]
