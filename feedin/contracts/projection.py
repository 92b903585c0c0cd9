"""What a contract would earn over its life, by its clause, if its indices took a stated path."""

from datetime import date
from statistics import fmean

from feedin.contracts.agreement import Agreement, Choice
from feedin.contracts.market import Market, NoOfferError
from feedin.contracts.pricing import IN_FORCE, Price, prices
from feedin.contracts.terms import Terms, terms_of
from feedin.decisions.offers import ESTIMATE
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.loading import snapshot_of
from feedin.methods.methodology import PlannedContract, ProjectedRates
from feedin.methods.registry import installed
from feedin.periods import add_months, months_between, months_from
from feedin.store.database import create_small_table
from feedin.store.ledger import Ledger
from feedin.store.vintages import stored_readings

# A year's escalation looks back over six.
_YEARS_BEFORE = 8


def earned(snapshot: InputSnapshot, ledger: Ledger, deal: PlannedContract) -> ProjectedRates:
    choice = Choice("", deal.technology, "", deal.option, "", "")
    agreement = Agreement("", 0, choice, deal.kw, deal.signed_on, deal.commissioned_on)
    market = Market(snapshot, ledger)
    try:
        terms = terms_of(market, agreement)
    except NoOfferError:
        raise FeedinError(
            f"No known offer covers that technology, option and size on {deal.signed_on}. "
            f"See `feedin rate --technology {deal.technology} --on {deal.signed_on}`, "
            "or give tariff."
        ) from None
    except FeedinError as error:
        if "signed_" not in str(error):
            raise
        raise FeedinError("That offer adds to a rate signed before. Give tariff_by_year.") from None
    found, notes = terms.found, list[str]()
    assert found
    notes += [f"Doubts: {found.note}"] * bool(found.note)
    if found.standing == ESTIMATE or any(
        term.rule.follows and term.rule.follows.tariff == "always" for term in terms.parts
    ):
        raise FeedinError("That rate follows tariffs that are not yet set. Give tariff_by_year.")
    if any(move.basket or move.figure for move in terms.moves):
        market = Market(_on_paths(snapshot, ledger, deal, terms, notes), ledger)
        terms = terms_of(market, agreement)
    start = deal.commissioned_on
    # From the first whole month, so that each year's twelve lie within one contract year.
    months = [add_months(start, n + (start.day > 1)) for n in range(12 * deal.life)]
    rates = [_rate(prices(market, terms, agreement, month), deal, notes) for month in months]
    yearly = [fmean(rates[first : first + 12]) for first in range(0, len(rates), 12)]
    return ProjectedRates(
        (*yearly, *yearly[-1:] * (deal.years - deal.life)),
        _burns_fuel(snapshot, found.technology, deal.signed_on),
        f"{found.decision} ({found.standing}), from {deal.commissioned_on}. "
        f"Its clause, {terms.clause.name}: {terms.clause.title}.",
        list(dict.fromkeys(notes)),
    )


def _burns_fuel(snapshot: InputSnapshot, technology: str, day: date) -> bool:
    methods = (tariff.method for tariff in installed().tariffs.values())
    return any("fuel_per_kwh" in snapshot.parameters.values(m, day, technology) for m in methods)


def _rate(due: list[Price], deal: PlannedContract, notes: list[str]) -> float:
    if due[0].error:
        raise FeedinError(due[0].error)
    if due[0].status != IN_FORCE:
        if deal.rate_after is None:
            raise FeedinError(
                "The contract ends before the plant does. Give tariff_after_contract, or a "
                "shorter life_years."
            )
        return deal.rate_after
    if not str(due[0].unit).endswith("/kWh"):
        raise FeedinError(f"That offer pays in {due[0].unit}, not for energy. Give tariff.")
    if any(price.working.late for price in due):
        notes.append(
            "A part that follows later tariffs, such as fuel, is held at its last known rate."
        )
    by_hours = {price.hours: float(price.rate() or 0) for price in due}
    if len(by_hours) == 1 and "all" in by_hours:
        return by_hours["all"]
    if deal.priority_share is None or by_hours.keys() != {"priority", "other"}:
        raise FeedinError("That offer pays by hours. Give priority_share.")
    return (
        deal.priority_share * by_hours["priority"] + (1 - deal.priority_share) * by_hours["other"]
    )


def _on_paths(
    snapshot: InputSnapshot, ledger: Ledger, deal: PlannedContract, terms: Terms, notes: list[str]
) -> InputSnapshot:
    """The stored series, each carried on from its last month; or else from the offer's level."""
    assert terms.found
    stated, rows = terms.found.base, list[list[object]]()
    for name in {s for move in terms.moves for s in move.basket} - deal.rises.keys():
        raise FeedinError(
            f"Its clause follows {name}, which has no path here. Give tariff_by_year."
        )
    for name, (option, rise) in deal.rises.items():
        if rise is None:
            needed = " and ".join(option for option, _ in deal.rises.values())
            raise FeedinError(f"The offer is indexed, so {option} has no default. Give {needed}.")
        if levels := snapshot.monthly.get(name):
            since, level = max(levels.items())
            series, first = [*snapshot.vintages.link_factors(name)][-1], add_months(since, 1)
            notes.append(
                f"{name} rises {rise:.1%} a year from {level:.6g}, its level of {since:%Y-%m}."
            )
        else:
            newest = snapshot.catalogue.chains.get(name, [snapshot.catalogue.get(name)])[-1]
            series = (
                next(
                    iter(snapshot.catalogue.sources_of(name) & stated.keys()),
                    newest and newest.name,
                )
                or name
            )
            since, level = deal.signed_on.replace(day=1), stated.get(series, 100.0)
            first = date(since.year - _YEARS_BEFORE, 1, 1)
            notes.append(
                f"{name} is not stored, so it rises {rise:.1%} a year "
                "through the offer's own level at signing."
            )
        last = add_months(deal.commissioned_on, 12 * deal.life + 1)
        rows += (
            [series, m, level * (1 + rise) ** (months_between(since, m) / 12)]
            for m in months_from(first, last)
        )
    readings = stored_readings(ledger, snapshot.deliveries)
    create_small_table(
        readings, "path", {"series": "VARCHAR", "period": "DATE", "value": "DOUBLE"}, rows
    )
    readings.execute(
        "INSERT INTO readings BY NAME SELECT *, DATE '1900-01-01' AS known_on, "
        "'monthly' AS frequency, 0 AS arrival FROM path"
    )
    return snapshot_of(snapshot.files, snapshot.as_of, snapshot.deliveries, readings)
