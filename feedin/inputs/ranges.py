"""The plausible values of parameters, by currency, from `data/ranges/`."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from feedin.model.case import Parameter
from feedin.provenance import implausible_value
from feedin.records import Record, parse_record
from feedin.settings_files import SettingsFile

FOLDER = "data/ranges"
_ANY_CURRENCY = "any"


class _RangesFile(Record):
    # By currency, then by a name or a pattern of names: the least and the most.
    plausible: dict[str, dict[str, tuple[float, float]]] = {}
    # By technology: the most that a plant can make in a month, as a share of its capacity.
    most_output: dict[str, float] = {}


class PlausibleParameters:
    """The usual range of each parameter. A value outside it is used, but with a warning."""

    def __init__(self, files: Iterable[SettingsFile]) -> None:
        contents = [parse_record(_RangesFile, file.parse(), file.label) for file in files]
        # The user's files come last, and are asked first.
        self._by_currency = [content.plausible for content in reversed(contents)]
        self.most_output: dict[str, float] = {}
        for content in contents:
            self.most_output |= content.most_output
        self._cached_fault = lru_cache(maxsize=None)(self._fault)

    def of(self, name: str, currency: str) -> tuple[float, float] | None:
        """Return a parameter's least and greatest usual value, or None if no file gives them.

        Within a file, the currency's own table comes before that for any currency, and the first
        pattern that matches is taken.
        """
        for tables in self._by_currency:
            for key in (currency, _ANY_CURRENCY):
                for pattern, ends in tables.get(key, {}).items():
                    if fnmatchcase(name, pattern):
                        return ends
        return None

    def implausible(self, sources: Iterable[object]) -> Sequence[str]:
        """Return a sentence for each parameter among `sources` that is outside its usual range."""
        faults = (self._cached_fault(item) for item in sources if isinstance(item, Parameter))
        return list(dict.fromkeys(fault for fault in faults if fault))

    def _fault(self, parameter: Parameter) -> str | None:
        ends = self.of(parameter.name, parameter.currency)
        if ends is None or not isinstance(parameter.value, float):
            return None
        least, greatest = ends
        if least <= parameter.value <= greatest:
            return None
        name = f"{parameter.scope} {parameter.name}" if parameter.scope else parameter.name
        return implausible_value(
            f"{name} = {parameter.value:,.10g} in {parameter.file}",
            f"{least:,.10g} to {greatest:,.10g} ({parameter.unit})",
        )
