"""The methodologies that are installed, looked up by what they offer."""

from collections import Counter
from collections.abc import Iterable, Iterator

from feedin.basis.filing import Filing
from feedin.basis.methodology import Cadence, Methodology, Showcase, Tariff
from feedin.errors import FeedinError, unknown
from feedin.model.method import Method


class Installed:
    def __init__(self, methodologies: Iterable[Methodology]) -> None:
        self._all = tuple(methodologies)
        self.methods = {method.name: method for owner in self for method in owner.methods}
        self.tariffs = {tariff.method.name: tariff for owner in self for tariff in owner.tariffs}
        self._owners = {method.name: owner for owner in self for method in owner.methods}
        for name, count in Counter(m.name for owner in self for m in owner.methods).items():
            if count > 1:
                raise FeedinError(f"Two installed methods are named {name}. Rename or remove one.")

    def __iter__(self) -> Iterator[Methodology]:
        return iter(self._all)

    def method(self, name: str) -> Method:
        if name not in self.methods:
            raise unknown("method", name, self.methods)
        return self.methods[name]

    def owner(self, method: str) -> Methodology:
        return self._owners[self.method(method).name]

    def filing(self, method: str, order: str = "") -> Filing:
        owner = self.owner(method)
        if method not in owner.filings:
            hint = f" Its inputs go in {owner.folders[0]}/." if owner.folders else ""
            raise FeedinError(f"{method} takes no dated parameters.{hint}")
        if order and not owner.filings[method].orders:
            raise FeedinError(f"{method} has no orders. Remove order, and cite it under source.")
        return owner.filings[method]

    def is_apart(self, method: str) -> bool:
        """Its rates are another regulator's orders, and compete with no offer here."""
        return method in self.tariffs and self.filing(method).orders

    def offered_as(self, method: str, band: str, option: str) -> str:
        tariff = self.tariffs.get(method)
        return tariff.offered_as(band, option) if tariff else option

    def of_cadence(self, cadence: Cadence) -> list[Tariff]:
        return [tariff for tariff in self.tariffs.values() if tariff.cadence == cadence]

    @property
    def lead(self) -> Tariff:
        """The tariff that is shown first."""
        return next(tariff for tariff in self.tariffs.values() if tariff.showcase)

    @property
    def showcase(self) -> Showcase:
        assert self.lead.showcase
        return self.lead.showcase

    @property
    def windowed(self) -> Method:
        """The method whose base costs open the windows of quarterly escalation."""
        filings = (item for owner in self for item in owner.filings.items())
        return next(self.methods[name] for name, filing in filings if filing.windows)

    @property
    def folders(self) -> list[str]:
        own = (folder for owner in self for folder in owner.folders)
        shared = (f"data/{name}" for name in ("published", "decisions", "clauses", "ranges"))
        return ["sources", "data", *shared, *own]
