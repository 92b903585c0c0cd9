"""A method's inputs from a TOML file and from KEY=VALUE settings."""

from collections.abc import Iterable
from pathlib import Path

from feedin.errors import FeedinError, located
from feedin.model.method import Method
from feedin.model.quantity import Value
from feedin.text_files import read_toml


def split_setting(text: str, option: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise FeedinError(f"{option} takes KEY=VALUE, not '{text}'.")
    return name.strip().lower(), value.strip()


def read_inputs(method: Method, path: Path | None, settings: Iterable[str]) -> dict[str, Value]:
    inputs: dict[str, Value] = {}
    if path:
        content = {key.lower(): value for key, value in read_toml(path).items()}
        if str(content.get("method", method.name)).lower() != method.name:
            raise FeedinError(f"{path} is for the method {content['method']}, not {method.name}.")
        if not isinstance(content.get("inputs"), dict):
            raise FeedinError(f"{path} has no [inputs] table. Put the values under that heading.")
        for stray in content.keys() & method.quantities.keys():
            raise FeedinError(f"{path}: {stray} would be ignored. Move it under [inputs].")
        for spelt, given in content["inputs"].items():
            name = spelt.strip().lower()
            with located(path):
                if name in inputs:
                    raise FeedinError(f"{name} is given twice. Keep one.")
                inputs[name] = method.quantity(name).parse(name, given)
    for name, text in (split_setting(setting, "--set") for setting in settings):
        inputs[name] = method.quantity(name).parse(name, text)
    return inputs
