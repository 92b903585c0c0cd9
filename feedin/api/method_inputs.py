"""Gathers the inputs of a calculation outside any period, as for `calc` and `sweep`."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path

from feedin import parameter_sheets
from feedin.api.arguments import File, optional_path
from feedin.api.handle import WorkspaceHandle, home_folder
from feedin.errors import FeedinError, errors_prefixed
from feedin.inputs.parameter_rows import inputs_in
from feedin.inputs.parameters import Parameters
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.methodology import PlannedContract, ProjectedRates
from feedin.methods.registry import installed
from feedin.model.case import Case, Parameter, Source
from feedin.model.input_files import read_inputs
from feedin.model.method import Method
from feedin.model.quantity import Quantity, Value
from feedin.model.worksheet import Worksheet
from feedin.settings_files import SettingsFile, settings_files, settings_text
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder


def method_with_currency(name: str) -> Method:
    """Return the method of that name, with its units in the currency of its shipped parameters."""
    method = installed().method(name.lower())
    # Only files that mention the method can hold its parameters, so the rest are not parsed.
    files = (file for file in settings_files("data", None) if method.name in file.text)
    return method.priced_in(Parameters(files, installed().parameter_schema).currency(method))


def fraction_lines(sheet: Worksheet) -> set[str]:
    """Return the names of the lines that are fractions, which people are shown as per cents."""
    return {name for name, line in sheet.lines.items() if line.unit == "fraction"}


def settings_of(method: Method) -> Mapping[str, Quantity]:
    """Return a method's settings: values, such as a signing day, that choose some of its inputs."""
    return method.settings if installed().methodology_of(method.name).chosen_inputs else {}


class WorkspaceContext:
    """The `CalcContext` of a workspace. Nothing is read from it until a setting needs that."""

    def __init__(self, home: File | None) -> None:
        self._workspace = WorkspaceHandle(home_folder(home))

    @cached_property
    def snapshot(self) -> InputSnapshot:
        """Today's series and parameters or, if there is no workspace, the parameters alone."""
        return self._workspace.snapshot_or_settings()

    def projected_rates(self, deal: PlannedContract) -> ProjectedRates:
        """Return the rate in each year of a contract that is not yet signed."""
        # It loads all of contract pricing, which most calculations do not need.
        from feedin.contracts.projection import project_rates

        if self._workspace.exists():
            ledger = self._workspace.ledger()
        else:
            ledger = Ledger.read(WorkspaceFolder(self._workspace.path))
        return project_rates(self.snapshot, ledger, deal)

    def design_yield(self, name: str) -> Mapping[str, Source]:
        """Return the inputs that give the energy of the plant design with that name."""
        (yield_of,) = (owner.design_yield for owner in installed() if owner.design_yield)
        return yield_of(self.snapshot, name)


def read_values(method: Method, file: File | None, assignments: Sequence[str]) -> dict[str, Value]:
    """Return the inputs and settings in a TOML file or a sheet, overridden by the assignments."""
    path = optional_path(file)
    if path and path.name.lower().endswith(parameter_sheets.SUFFIXES):
        from_sheet = _read_sheet(method, path)
        return from_sheet | read_inputs(method, None, assignments, settings_of(method))
    return read_inputs(method, path, assignments, settings_of(method))


def _read_sheet(method: Method, path: Path) -> dict[str, Value]:
    text = settings_text(path)
    if text is None:
        raise FeedinError(f"{path} is not a sheet like that of `feedin parameters --out`.")
    sheet = SettingsFile(path.name, text, is_users=True)
    values = {}
    for name, (value, cell) in inputs_in(sheet, method.name).items():
        if name not in method.settings:
            with errors_prefixed(f"{path}, {cell}"):
                values[name] = method.quantity(name).parse(name, value)
    return values


def build_case(
    method: Method, values: Mapping[str, Value], context: WorkspaceContext, file: File | None = None
) -> Case:
    """Return the method with the user's inputs, and those that the settings among them choose.

    `file` is where the values were read, which an explanation names as their origin.
    """
    settings = settings_of(method)
    origin = Path(file).name if file else "given"
    inputs: dict[str, Source] = {}
    for name, value in values.items():
        if name not in settings:
            inputs[name] = Parameter(
                name=name,
                value=value,
                unit=method.quantity(name).unit,
                start=date.min,
                status="given",
                source="Your input",
                file=origin,
            )
    notes: list[str] = []
    choose_inputs = installed().methodology_of(method.name).chosen_inputs
    if choose_inputs and values.keys() & settings.keys():
        chosen, notes = choose_inputs(context, values)
        inputs |= chosen
    return Case(method, method.name, inputs, notes=tuple(notes))
