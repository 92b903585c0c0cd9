"""The plausible values of parameters, by currency, from `data/ranges/`."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from feedin.model.case import Parameter
from feedin.provenance import implausible_value
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile

FOLDER = "data/ranges"
ANY = "any"


class _File(Record):
    # By currency, then by a name or a pattern of names: the least and the most.
    plausible: dict[str, dict[str, tuple[float, float]]] = {}
    # By technology: the most that a plant can make in a month, as a share of its capacity.
    most_output: dict[str, float] = {}


class Ranges:
    def __init__(self, files: Iterable[SettingsFile]) -> None:
        read = [parse_record(_File, file.parse(), file.label) for file in files]
        self._tables = [content.plausible for content in reversed(read)]
        self.most_output = {
            n: share for content in read for n, share in content.most_output.items()
        }
        self.doubt = lru_cache(maxsize=None)(self._doubt)

    def of(self, name: str, currency: str) -> tuple[float, float] | None:
        """The user's files first; in each, the currency's own table, and its first match."""
        tables = (table.get(key, {}) for table in self._tables for key in (currency, ANY))
        matches = (
            ends for t in tables for pattern, ends in t.items() if fnmatchcase(name, pattern)
        )
        return next(matches, None)

    def _doubt(self, parameter: Parameter) -> str:
        ends, value = self.of(parameter.name, parameter.currency), parameter.value
        if not ends or not isinstance(value, float) or ends[0] <= value <= ends[1]:
            return ""
        name = " ".join(filter(None, (parameter.scope, parameter.name)))
        return implausible_value(
            f"{name} = {value:,.10g} in {parameter.file}",
            f"{ends[0]:,.10g} to {ends[1]:,.10g} ({parameter.unit})",
        )

    def doubts(self, leaves: Iterable[object]) -> Sequence[str]:
        found = (self.doubt(leaf) for leaf in leaves if isinstance(leaf, Parameter))
        return list(dict.fromkeys(filter(None, found)))
