"""The methodologies that are installed, looked up by what they offer."""

from collections import Counter
from collections.abc import Iterable, Iterator

from feedin.errors import FeedinError
from feedin.inputs.parameter_rules import ParameterSchema
from feedin.methods.methodology import Cadence, HeadlineTariff, Methodology, Tariff
from feedin.model.method import Method


class InstalledMethods:
    def __init__(self, methodologies: Iterable[Methodology]) -> None:
        self._all = tuple(methodologies)
        self.methods = {method.name: method for owner in self for method in owner.methods}
        self.tariffs = {tariff.method.name: tariff for owner in self for tariff in owner.tariffs}
        self._owners = {method.name: owner for owner in self for method in owner.methods}
        for name, count in Counter(m.name for owner in self for m in owner.methods).items():
            if count > 1:
                raise FeedinError(f"Two installed methods are named {name}. Rename or remove one.")
        self.parameter_schema = ParameterSchema(
            self.methods,
            {name: rules for owner in self for name, rules in owner.parameter_rules.items()},
            {name: owner.folders[0] for name, owner in self._owners.items() if owner.folders},
        )

    def __iter__(self) -> Iterator[Methodology]:
        return iter(self._all)

    def method(self, name: str) -> Method:
        return self.parameter_schema.method(name)

    def owner(self, method: str) -> Methodology:
        return self._owners[self.method(method).name]

    def is_apart(self, method: str) -> bool:
        """Its rates are another regulator's orders, and compete with no offer here."""
        return method in self.tariffs and self.parameter_schema.rules(method).orders

    def offered_as(self, method: str, band: str, option: str) -> str:
        tariff = self.tariffs.get(method)
        return tariff.offered_as(band, option) if tariff else option

    def of_cadence(self, cadence: Cadence) -> list[Tariff]:
        return [tariff for tariff in self.tariffs.values() if tariff.cadence == cadence]

    @property
    def lead(self) -> Tariff:
        """The tariff that is shown first."""
        return next(tariff for tariff in self.tariffs.values() if tariff.headline)

    @property
    def headline(self) -> HeadlineTariff:
        assert self.lead.headline
        return self.lead.headline

    @property
    def folders(self) -> list[str]:
        own = (folder for owner in self for folder in owner.folders)
        shared = (f"data/{name}" for name in ("published", "decisions", "clauses", "ranges"))
        return ["sources", "data", *shared, *own]
