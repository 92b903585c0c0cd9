"""Turns one `Method` into a tariff that every command can use. This is how a plug-in registers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

from feedin.errors import FeedinError
from feedin.inputs.parameter_rules import ParameterRules
from feedin.inputs.parameters import inputs_and_settings, required
from feedin.inputs.snapshot import InputSnapshot, cached_per_snapshot
from feedin.methods.methodology import Methodology, Tariff, parameters_of
from feedin.methods.schedules import Part, Schedule
from feedin.model.case import Case, IndexMean, Source
from feedin.model.method import Method
from feedin.periods import Period, Quarter, add_months, first_day, first_year_from, months_ending


@dataclass(frozen=True)
class Mean:
    """An input that is the mean of a series over some months before each period.

    Args:
        series: The name of a series in the catalogue. A percentage arrives as a fraction.
        months: How many months are averaged.
        lag: How many months are left out between the last of those and the period's start.

    Example:
        For a year's tariff, the mean from July to September of the year before:

        >>> from feedin import Mean
        >>> Mean("awpr", months=3, lag=3)
        Mean(series='awpr', months=3, lag=3)
    """

    series: str
    months: int = 12
    lag: int = 0


def tariff_method(
    method: Method,
    *,
    every: Literal["quarter", "year"] = "year",
    means: Mapping[str, Mean] | None = None,
    term: str = "contract_years",
    technology: str = "",
    unit: str = "currency/kWh",
) -> Methodology:
    """Make a method set a tariff in each period, and return what an entry point must name.

    Args:
        method: The formulas. Its first headline is the rate.
        every: How often the tariff is set.
        means: The inputs that come from series. The files in `data/` give all the others, and
            can override these.
        term: The input or setting that holds the number of years for which the rate is paid.
        technology: The only technology that it covers, if its parameters are given for each
            band. By default they are given for each technology.
        unit: The unit of the rate. The word "currency" stands for that of the parameters.

    Example:
        >>> from dataclasses import dataclass
        >>> from typing import Annotated, Any
        >>> from feedin import Mean, Method, Quantity, tariff_method
        >>> @dataclass(frozen=True, kw_only=True)
        ... class Inputs:
        ...     diesel: Annotated[Any, Quantity("currency/litre", "Price of diesel")]
        ...     contract_years: Annotated[Any, Quantity("years", "Term", whole=True)]
        >>> def avoided_cost(given, sheet):
        ...     sheet.line("tariff", 0.25 * given.diesel, "currency/kWh", "Fuel saved, eq. 1")
        >>> method = Method("avoided-cost", "An example", Inputs, avoided_cost, ("tariff",))
        >>> AVOIDED_COST = tariff_method(
        ...     method, every="quarter", means={"diesel": Mean("diesel", months=3)}
        ... )
        >>> AVOIDED_COST.name
        'avoided_cost'
    """
    means = dict(means or {})
    if every not in ("quarter", "year"):
        raise FeedinError(f"every is 'quarter' or 'year', not {every!r}.")
    quarterly = every == "quarter"
    # `quantity` refuses a name that is not an input.
    for input_name in means:
        method.quantity(input_name)
    if term not in method.settings:
        method.quantity(term)

    @cached_per_snapshot
    def build_case(snapshot: InputSnapshot, period: Period, scope: str) -> Case:
        values = snapshot.parameters.values(method, snapshot.day_of(period), scope)
        parameters, settings = inputs_and_settings(method, values)
        from_series: dict[str, Source] = {
            name: _mean_for(snapshot, period, mean)
            for name, mean in means.items()
            if name not in parameters
        }
        return Case(method, f"{method.name} {period}, {scope}", from_series | parameters, settings)

    def schedules(snapshot: InputSnapshot, period: Period) -> Iterator[Schedule]:
        day = snapshot.day_of(period)
        for scope in snapshot.parameters.scopes(method, day):
            values = snapshot.parameters.values(method, day, scope)
            if term not in values and method.defaults.get(term):
                last_year = int(method.defaults[term])
            else:
                last_year = required(values, term, f"{method.name} {period}").whole
            case = partial(build_case, snapshot, period, scope)
            yield Schedule(
                period=period,
                method=method.name,
                technology=technology or scope,
                band=scope if technology else "all",
                option="standard",
                parts=(Part(method.headline[0], 1, last_year, case, unit=unit),),
                parameters=values,
            )

    def first_periods(snapshot: InputSnapshot) -> Iterator[Period]:
        for day in snapshot.parameters.starts(method):
            yield Quarter.first_from(day) if quarterly else first_year_from(day)

    name = method.name.replace("-", "_")
    rules = ParameterRules(scope="band" if technology else "technology", quarterly=quarterly)
    tariff = Tariff(
        method=method,
        cadence="quarterly" if quarterly else "annual",
        schedules=schedules,
        reads=(parameters_of(name), *(mean.series for mean in means.values())),
    )
    return Methodology(
        name=name,
        methods=(method,),
        parameter_rules={method.name: rules},
        tariffs=(tariff,),
        first_periods=first_periods,
    )


def _mean_for(snapshot: InputSnapshot, period: Period, mean: Mean) -> IndexMean:
    last_month = snapshot.cut_off(period) or add_months(first_day(period), -1 - mean.lag)
    return snapshot.mean(mean.series, months_ending(last_month, mean.months))
