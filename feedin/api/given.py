"""One method with the inputs that a user gave it, and those that its settings choose."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from feedin import parameter_sheets
from feedin.api.home import File, Home
from feedin.errors import FeedinError, located
from feedin.inputs.parameter_rows import inputs_in
from feedin.methods.methodology import PlannedContract, ProjectedRates
from feedin.methods.registry import installed
from feedin.model.case import Case, Parameter, Source
from feedin.model.input_files import read_inputs
from feedin.model.method import Method
from feedin.model.quantity import Value
from feedin.settings_files import SettingsFile, settings_text
from feedin.store.workspace import WorkspaceFolder, exists

if TYPE_CHECKING:
    from feedin.inputs.snapshot import InputSnapshot


class Given(Home):
    """Nothing is read from the workspace, if there is one, until a setting needs it."""

    def __init__(self, method: Method, home: File | None) -> None:
        super().__init__(home, create=True)
        self.method, self._choose = method, installed().owner(method.name).chosen_inputs
        self.settings = method.settings if self._choose else {}

    @cached_property
    def snapshot(self) -> "InputSnapshot":
        return self._snapshot_if_any(quiet=True)

    def offered(self, deal: PlannedContract) -> ProjectedRates:
        from feedin.contracts.projection import earned
        from feedin.store.ledger import Ledger

        ledger = (
            self._ledger() if exists(self._folder) else Ledger.read(WorkspaceFolder(self._folder))
        )
        return earned(self.snapshot, ledger, deal)

    def design_yield(self, name: str) -> Mapping[str, Source]:
        (of_design,) = (owner.design_yield for owner in installed() if owner.design_yield)
        return of_design(self.snapshot, name)

    def read(self, file: File | None, settings: Sequence[str]) -> dict[str, Value]:
        path = Path(file) if file else None
        if path is None or not path.name.lower().endswith(parameter_sheets.SUFFIXES):
            return read_inputs(self.method, path, settings, self.settings)
        if (text := settings_text(path)) is None:
            raise FeedinError(f"{path} is not a sheet like that of `feedin parameters --out`.")
        found = {}
        for name, (value, cell) in inputs_in(
            SettingsFile(path.name, text, True), self.method.name
        ).items():
            with located(f"{path}, {cell}"):
                if name not in self.method.settings:
                    found[name] = self.method.quantity(name).parse(name, value)
        return found | read_inputs(self.method, None, settings, self.settings)

    def case(self, values: Mapping[str, Value], file: File | None = None) -> Case:
        method, origin = self.method, Path(file).name if file else "given"
        inputs: dict[str, Source] = {
            name: Parameter(
                name, value, method.quantity(name).unit, date.min, "given", "Your input", origin
            )
            for name, value in values.items()
            if name not in self.settings
        }
        notes: list[str] = []
        if self._choose and values.keys() & self.settings.keys():
            chosen, notes = self._choose(self, values)
            inputs |= chosen
        return Case(method, method.name, inputs, notes=tuple(notes))
