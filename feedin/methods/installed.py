"""The methodologies that are installed, looked up by what they offer."""

from collections.abc import Iterable, Iterator

from feedin.errors import FeedinError
from feedin.inputs.parameter_rules import ParameterRules, ParameterSchema
from feedin.methods.methodology import Cadence, HeadlineTariff, Methodology, Tariff
from feedin.model.method import Method

_SHARED_FOLDERS = (
    "sources",
    "data",
    "data/published",
    "data/decisions",
    "data/clauses",
    "data/ranges",
)


class InstalledMethods:
    """Every shipped and plug-in methodology. Iterating gives them in the registry's order.

    Attributes:
        methods: Every method that `calc` and `sweep` can run, by name.
        tariffs: The methods that set rates period by period, by the method's name.
        parameter_schema: What the files in `data/` may say about each method.
    """

    def __init__(self, methodologies: Iterable[Methodology]) -> None:
        self._methodologies = tuple(methodologies)
        self.methods: dict[str, Method] = {}
        self.tariffs: dict[str, Tariff] = {}
        self._methodology_by_method: dict[str, Methodology] = {}
        parameter_rules: dict[str, ParameterRules] = {}
        input_folders: dict[str, str] = {}
        for methodology in self._methodologies:
            for method in methodology.methods:
                if method.name in self.methods:
                    raise FeedinError(
                        f"Two installed methods are named {method.name}. Rename or remove one."
                    )
                self.methods[method.name] = method
                self._methodology_by_method[method.name] = methodology
                if methodology.folders:
                    input_folders[method.name] = methodology.folders[0]
            self.tariffs |= {tariff.method.name: tariff for tariff in methodology.tariffs}
            parameter_rules.update(methodology.parameter_rules)
        self.parameter_schema = ParameterSchema(self.methods, parameter_rules, input_folders)

    def __iter__(self) -> Iterator[Methodology]:
        return iter(self._methodologies)

    def method(self, name: str) -> Method:
        """Return the method of that name, or raise an error that lists the choices."""
        return self.parameter_schema.method(name)

    def methodology_of(self, method: str) -> Methodology:
        """Return the methodology that declares the method of that name."""
        return self._methodology_by_method[self.method(method).name]

    def is_other_regulators(self, method: str) -> bool:
        """Return whether a method's rates are another regulator's orders, not offers made here."""
        return method in self.tariffs and self.parameter_schema.rules(method).orders

    def offered_as(self, method: str, band: str, option: str) -> str:
        """Return the name under which a decision would offer a method's band and option."""
        tariff = self.tariffs.get(method)
        return tariff.offered_as(band, option) if tariff else option

    def of_cadence(self, cadence: Cadence) -> list[Tariff]:
        """Return the quarterly tariffs, or the annual ones."""
        return [tariff for tariff in self.tariffs.values() if tariff.cadence == cadence]

    @property
    def headline_tariff(self) -> Tariff:
        """The tariff that the terminal and the reports show first."""
        return next(tariff for tariff in self.tariffs.values() if tariff.headline)

    @property
    def headline(self) -> HeadlineTariff:
        """How the tariff that comes first is shown."""
        assert self.headline_tariff.headline
        return self.headline_tariff.headline

    @property
    def folders(self) -> list[str]:
        """Every folder of settings files, relative to a workspace."""
        of_methods = [folder for methodology in self for folder in methodology.folders]
        return [*_SHARED_FOLDERS, *of_methods]
