"""What a file in `data/` may say about each method. The rest would be ignored, so is refused."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

from feedin.errors import FeedinError, unknown_name
from feedin.model.case import Parameter
from feedin.model.method import Method
from feedin.periods import Quarter, first_year_from


@dataclass(frozen=True)
class ParameterRules:
    """Where and from when one method's parameters may be set."""

    # "band", "technology", or empty where every value is general.
    scope: str = ""
    # Whether its periods are quarters, and not years.
    quarterly: bool = False
    # Whether several regulators' orders share the method, each with parameters of its own.
    orders: bool = False
    # Values that every band shares.
    general: Collection[str] = ()
    # Inputs that always come from a series, a contract or another method.
    supplied: Collection[str] = ()
    # Figures that belong to one calendar year.
    of_one_year: Collection[str] = ()
    # Each date of these opens a window, which the next date closes.
    windows: Collection[str] = ()

    def first_use(self, day: date) -> date:
        """Return the first day of the first period that a value dated `day` applies to."""
        return Quarter.first_from(day).start if self.quarterly else date(first_year_from(day), 1, 1)

    def check(self, parameter: Parameter, scope_kind: str, until: date) -> None:
        """Refuse a value that no period would use.

        Args:
            parameter: The value, with its date and any band or technology.
            scope_kind: "band" or "technology", if the file sets it under one.
            until: The last day on which the file says that it holds.
        """
        name, start = parameter.name, parameter.start
        can_be_scoped = bool(self.scope) and name not in self.general
        if parameter.scope and (scope_kind != self.scope or not can_be_scoped):
            hint = f", or under {self.scope}.NAME" if can_be_scoped else ""
            raise FeedinError(f"{name} cannot be set by {scope_kind}. Set it by itself{hint}.")
        if name in self.supplied:
            raise FeedinError(
                f"{name} comes from a series, a contract or another tariff. Remove it, or try it "
                "with `feedin calc`."
            )
        if name in self.of_one_year and start != self.first_use(start):
            raise FeedinError(f"{name} is a year's figure. Date it from 1 January of that year.")
        if until < self.first_use(start):
            period = "quarter" if self.quarterly else "year"
            raise FeedinError(
                f"{name} from {start} until {until} would never apply. A {period} uses what holds "
                "on its first day, so include that day."
            )


@dataclass(frozen=True, eq=False)
class ParameterSchema:
    """The methods that a file in `data/` may name, and the rules for each one's parameters."""

    methods: Mapping[str, Method]
    # A method that is absent here takes no dated parameters.
    rules_by_method: Mapping[str, ParameterRules]
    # Where such a method's inputs go instead, such as data/designs.
    other_folders: Mapping[str, str]

    def method(self, name: str) -> Method:
        """Return the method of that name, or raise an error that lists the choices."""
        if name not in self.methods:
            raise unknown_name("method", name, self.methods)
        return self.methods[name]

    def rules(self, method: str, order: str = "") -> ParameterRules:
        """Return a method's rules, or raise if it takes no dated parameters or no such order."""
        self.method(method)
        if method not in self.rules_by_method:
            message = f"{method} takes no dated parameters."
            if method in self.other_folders:
                message += f" Its inputs go in {self.other_folders[method]}/."
            raise FeedinError(message)
        rules = self.rules_by_method[method]
        if order and not rules.orders:
            raise FeedinError(f"{method} has no orders. Remove order, and cite it under source.")
        return rules

    @property
    def windowed_method(self) -> Method:
        """The method whose base costs open the windows of quarterly escalation."""
        name = next(name for name, rules in self.rules_by_method.items() if rules.windows)
        return self.methods[name]
